//! What can take a view's place without being a picture of the domain: the plots, and one cell's nodes.

mod drawn;
mod graph;
mod levels;
mod marking;
pub(crate) mod nodes;
pub(crate) mod number;
pub(crate) mod options;
mod profile;
pub(crate) mod runs;
pub(crate) mod slope;
pub(crate) mod sweep;
pub(crate) mod wall_stress;

pub(crate) use drawn::{Dot, Drawn, Pieces, Table};
pub(crate) use graph::Placed;

use super::theme::{Palette, bold};
use super::view::View;
use crate::adapt::{Level, Settings, likeliest};
use crate::post::fields::quantity::Quantity;
use crate::post::profile::Profile;
use crate::post::scene::Scene;
use crate::stokes::Element;
use crate::stokes::Target;
use egui::{Align2, FontId, Painter, Rect, vec2};
use options::PlotOptions;
use runs::PlottedRun;
use std::sync::Arc;
use sweep::PlottedSweep;

const NO_NAMES: &str = "This mesh has no named boundaries.";

/// What the diagrams need besides the levels that are shown.
#[derive(Clone, Default)]
pub(crate) struct Diagrams {
    /// The current one first.
    pub runs: Vec<PlottedRun>,
    pub options: PlotOptions,
    pub profile: Option<Profile>,
    pub sweep: Option<PlottedSweep>,
}

impl Diagrams {
    /// The field that a scene must hold for the profile.
    pub fn profiled(&self) -> Quantity {
        self.profile
            .as_ref()
            .map_or(Quantity::Speed, |profile| profile.quantity)
    }

    /// The boundary whose stress is plotted for this level. None if it has no named one.
    pub fn boundary(&self, level: &Arc<Level>) -> Option<usize> {
        let chosen = self
            .options
            .boundary
            .filter(|&boundary| boundary < level.boundaries().len());
        chosen.or_else(|| likeliest::boundary(self.first_of_run(level)))
    }

    /// Likewise, the number that is plotted against the level.
    pub fn number(&self, level: &Arc<Level>) -> Option<Target> {
        let chosen = level
            .targets()
            .find(|&target| Some(target) == self.options.number);
        let guide = if level.goal().is_some() {
            level
        } else {
            self.first_of_run(level)
        };
        chosen.or_else(|| likeliest::number(guide))
    }

    /// What is chosen by it stays the same on every level.
    fn first_of_run<'a>(&'a self, level: &'a Arc<Level>) -> &'a Level {
        let run = self.runs.iter().find(|run| run.has(level));
        run.map_or(level, |run| &run.levels[0])
    }

    /// `scenes` are those of the current run and of any beside it.
    pub fn paint(
        &self,
        painter: &Painter,
        area: Rect,
        quantity: Quantity,
        scenes: &[&Scene],
        view: &View,
    ) -> Drawn {
        let Some(level) = scenes.first().map(|scene| scene.level()) else {
            return Drawn::default();
        };
        let painter = &painter.with_clip_rect(area.intersect(painter.clip_rect()));
        let history = levels::History {
            runs: &self.runs,
            options: self.options,
            scenes,
        };
        let drawn = match quantity {
            Quantity::Convergence => Ok(history.paint_convergence(painter, area)),
            Quantity::Effectivity => history.paint_effectivity(painter, area),
            Quantity::Marking => marking::paint(painter, area, level, view),
            Quantity::Profile => Ok(profile::paint(
                painter,
                area,
                self.profile.as_ref(),
                scenes,
                &self.runs,
            )),
            Quantity::WallStress if level.mesh.dim == 3 => Err(wall_stress::IN_SPACE),
            Quantity::WallStress => self
                .boundary(level)
                .ok_or(NO_NAMES)
                .map(|boundary| wall_stress::paint(painter, area, boundary, scenes, &self.runs)),
            Quantity::BoundaryNumber if let Some(truth) = self.options.truth => self
                .number(level)
                .ok_or(NO_NAMES)
                .map(|target| history.paint_error(painter, area, target, truth)),
            Quantity::BoundaryNumber => self.number(level).ok_or(NO_NAMES).map(|target| {
                let plot = number::NumberPlot {
                    target,
                    runs: &self.runs,
                    scenes,
                };
                plot.paint(painter, area)
            }),
            Quantity::Sweep => match (&self.sweep, self.number(level)) {
                (None, _) => Err(sweep::NO_PARAMETERS),
                (_, None) => Err(NO_NAMES),
                (Some(sweep), Some(target)) => {
                    Ok(sweep.paint(painter, area, target, level, self.options.logarithmic))
                }
            },
            _ => {
                // With `hp`, it shows a cell of the highest order.
                let order = level.solution.flow.reference.basis.degree;
                let element = Some(level.settings.element).filter(|element| !element.is_hp());
                let settings = Settings {
                    element: element.unwrap_or(Element::continuous(order, order)),
                    ..level.settings.clone()
                };
                nodes::paint(painter, area, &settings, level.mesh.dim);
                Ok(Drawn::default())
            }
        };
        drawn.unwrap_or_else(|reason| explain(painter, area, reason))
    }
}

/// In the place of a plot that this run does not have.
fn explain(painter: &Painter, area: Rect, reason: &str) -> Drawn {
    let colour = Palette::of(painter.ctx()).faint;
    let text = painter.layout(
        reason.into(),
        FontId::proportional(13.5),
        colour,
        0.8 * area.width(),
    );
    let place = Align2::CENTER_CENTER.anchor_size(area.center(), text.size());
    painter.galley(place.min, text, colour);
    Drawn {
        summary: reason.into(),
        ..Drawn::default()
    }
}

/// Returns where the title stands.
pub(crate) fn paint_title(painter: &Painter, area: Rect, quantity: Quantity) -> Rect {
    let start = area.left_center() + vec2(6.0, 0.0);
    painter.text(
        start,
        Align2::LEFT_CENTER,
        quantity.title(),
        bold(14.0),
        Palette::of(painter.ctx()).ink,
    )
}
