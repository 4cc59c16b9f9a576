//! What a link says of the view. It is part of a stored format: a key keeps its meaning, and any may be missing.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Sight {
    /// As for `--field`.
    pub fields: Option<String>,
    /// The place among them of the one that fills the window.
    pub enlarged: Option<usize>,
    pub level: Option<usize>,
    pub phase: Option<String>,
    /// As for `--view`.
    pub view: Option<String>,
    /// Whether a long domain is fitted whole.
    pub whole: bool,
    /// In 3D: the camera's azimuth and elevation; a point of the cutting plane, and its normal.
    pub angles: Option<[f64; 2]>,
    pub plane: Option<[[f64; 3]; 2]>,
    /// The lines and marks that are on or off, by their names.
    pub switches: Vec<(String, bool)>,
    /// A field's name, the ends of its locked colour scale, and whether that is logarithmic.
    pub ranges: Vec<(String, [f64; 2], bool)>,
    pub seeds: Vec<[f64; 3]>,
    /// The ends of the profile's line, and its field.
    pub profile: Option<([[f64; 3]; 2], String)>,
    /// What the plots show: as for `--number` and `--boundary`, and a parameter's place.
    pub number: Option<String>,
    pub boundary: Option<String>,
    pub parameter: usize,
    /// The sweep's: whether its two axes are logarithmic, and the formula that is laid over it.
    pub logarithmic: [bool; 2],
    pub theory: String,
    /// Options that differ from those of a lesson's step.
    pub options: Vec<(String, String)>,
    pub theme: Option<String>,
    /// As for `--dye`.
    pub dye: Option<String>,
}
