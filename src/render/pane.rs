//! What one view shows: a quantity of a level, with its colours.

use super::colours::Colouring;
use super::view::View;
use crate::post::fields::quantity::Quantity;
use crate::post::scene::Scene;
use crate::post::streamlines::Streamlines;

/// What the background has made of one level.
#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    pub scene: &'a Scene,
    pub streamlines: Option<&'a Streamlines>,
}

#[derive(Clone, Copy)]
pub(crate) struct Pane<'a> {
    pub scene: &'a Scene,
    pub streamlines: Option<&'a Streamlines>,
    pub quantity: Quantity,
    pub colouring: Option<Colouring>,
    /// Whether the title must say which run this is.
    pub compared: bool,
    /// Whether any of the runs in the picture is plain Galerkin.
    pub beside_galerkin: bool,
}

impl Pane<'_> {
    /// Residual minimization goes without saying in a run's label, except beside plain Galerkin.
    pub fn with_method(&self, label: String) -> String {
        let settings = &self.scene.level().settings;
        if !self.beside_galerkin || !settings.minimizes() {
            return label;
        }
        let element = settings.element.to_string();
        label.replacen(&element, &format!("{element} residual minimization"), 1)
    }
}

/// Each quantity for each side in turn.
pub(crate) fn panes<'a>(view: &View, quantities: &[Quantity], sides: &[Side<'a>]) -> Vec<Pane<'a>> {
    let scenes: Vec<&Scene> = sides.iter().map(|side| side.scene).collect();
    let beside_galerkin = scenes
        .iter()
        .any(|scene| scene.level().settings.is_galerkin());
    let of = |&quantity: &Quantity| {
        let colouring = view.colouring(quantity, &scenes);
        let compared = sides.len() > 1;
        sides.iter().map(move |&Side { scene, streamlines }| Pane {
            scene,
            streamlines,
            quantity,
            colouring,
            compared,
            beside_galerkin,
        })
    };
    quantities.iter().flat_map(of).collect()
}
