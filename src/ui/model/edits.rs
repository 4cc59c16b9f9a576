//! Unsaved edits as data, from which another window can go on.

use crate::adapt::Settings;
use crate::case::Case;
use crate::case::editing::draft::{Draft, Kind, More};
use crate::case::options::Options;
use crate::case::parameters::Assignment;
use crate::io::Opened;
use crate::platform::files::StoredPath;
use crate::worker::Loading;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

/// One entry of a draft, as it was typed. It need not be valid.
#[derive(Serialize, Deserialize)]
pub(crate) enum Edit {
    /// A shape or a parameter was changed, so this is the whole case.
    Text {
        before: String,
        after: String,
        names: Vec<String>,
    },
    Viscosity(String),
    Axisymmetric(bool),
    Force(Vec<String>),
    Boundary {
        name: String,
        kind: Kind,
        components: Vec<String>,
        /// Earlier releases wrote none.
        #[serde(default)]
        value: String,
        #[serde(default)]
        more: Option<More>,
    },
}

/// Only what was changed, so that later changes to the case's file are kept too.
#[derive(Serialize, Deserialize)]
pub(crate) struct Edits {
    pub title: String,
    pub entries: Vec<Edit>,
    /// What opens the case: a whole path, a link, or a built-in name.
    pub(super) source: StoredPath,
    pub(super) mesh_file: Option<StoredPath>,
    pub(super) mesh_replaced: bool,
    /// The case's text, for when its file is gone.
    pub(super) text: String,
    /// Where the settings differ from the case's own.
    pub(super) options: Vec<(String, String)>,
    /// What `--set` said.
    #[serde(default)]
    pub(super) set: Vec<String>,
}

impl Edits {
    /// The case as its file is now, or else as it was.
    pub fn loading(&self) -> Loading {
        let mesh = self.mesh_file.clone().map(PathBuf::from);
        Loading {
            source: self.source.clone().into(),
            mesh: mesh.clone().filter(|_| self.mesh_replaced),
            set: self
                .set
                .iter()
                .flat_map(|text| Assignment::parse(text))
                .collect(),
            remembered: Some((self.text.clone(), mesh)),
        }
    }

    /// Those of the window that made the edits, unless they no longer suit the case.
    pub fn settings(&self, opened: &Opened) -> Settings {
        let mut options = Options::default();
        let read = (self.options.iter()).try_for_each(|(key, value)| options.add(key, value));
        let settings = options.applied_to(opened.case.settings());
        match read.and_then(|()| settings.check(opened.case.mesh.dim)) {
            Ok(()) => opened.case.suited(&settings),
            Err(_) => opened.settings(),
        }
    }

    /// The case's draft with these edits, and those for which it has no place any more.
    pub fn draft(&self, case: &Case) -> (Draft, Vec<&Edit>) {
        let mut draft = Draft::of(case);
        let entries = self.entries.iter();
        let left_over = entries.filter(|edit| !edit.put(&mut draft, case)).collect();
        (draft, left_over)
    }
}

impl Edit {
    /// Returns whether it fits the case.
    fn put(&self, draft: &mut Draft, case: &Case) -> bool {
        match self {
            Self::Text { .. } => {}
            Self::Viscosity(text) => draft.viscosity.clone_from(text),
            Self::Axisymmetric(_) if case.mesh.dim == 3 => return false,
            Self::Axisymmetric(axisymmetric) => draft.axisymmetric = *axisymmetric,
            Self::Force(components) | Self::Boundary { components, .. }
                if components.len() != case.mesh.dim && !draft.axisymmetric =>
            {
                return false;
            }
            Self::Force(components) => draft.force.clone_from(components),
            Self::Boundary {
                name,
                kind,
                components,
                value,
                more,
            } => {
                let names = &case.mesh.boundaries.names;
                let Some(index) = names.iter().position(|known| known == name) else {
                    return false;
                };
                draft.boundaries[index].kind = *kind;
                draft.boundaries[index].components.clone_from(components);
                draft.boundaries[index].value.clone_from(value);
                if let Some(more) = more {
                    draft.boundaries[index].more.clone_from(more);
                }
            }
        }
        true
    }
}

impl Display for Edit {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let scalar = |text: &String| match text.trim() {
            "" => "0".to_owned(),
            text => text.to_owned(),
        };
        let vector = |components: &[String]| {
            let texts = components.iter().map(scalar);
            format!("({})", texts.collect::<Vec<_>>().join(", "))
        };
        match self {
            Self::Text { .. } => write!(f, "a changed shape or parameter"),
            Self::Viscosity(text) if text.trim().is_empty() => write!(f, "the default viscosity"),
            Self::Viscosity(text) => write!(f, "viscosity {text}"),
            Self::Axisymmetric(true) => write!(f, "a body of revolution"),
            Self::Axisymmetric(false) => write!(f, "a plane flow"),
            Self::Force(components) => write!(f, "force {}", vector(components)),
            Self::Boundary {
                name,
                kind,
                components,
                value,
                more,
            } => match kind {
                Kind::Default => write!(f, "{name}: the default condition"),
                Kind::Velocity => write!(f, "{name}: velocity {}", vector(components)),
                Kind::Traction => write!(f, "{name}: traction {}", vector(components)),
                Kind::Stress => write!(f, "{name}: stress {}", vector(components)),
                Kind::Pressure => write!(f, "{name}: pressure {}", scalar(value)),
                Kind::Inflow => write!(f, "{name}: inflow {}", scalar(value)),
                Kind::NormalFlow => write!(f, "{name}: normal flow at pressure {}", scalar(value)),
                Kind::Periodic => write!(
                    f,
                    "{name}: periodic with {}",
                    more.as_ref().map_or("", |more| &more.partner)
                ),
                Kind::Free => write!(f, "{name}: a free body"),
                Kind::Slip => write!(f, "{name}: slip"),
                Kind::SlipLength => write!(f, "{name}: slip length {}", scalar(value)),
            },
        }
    }
}
