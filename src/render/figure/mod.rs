//! Views with their titles, colour bars and scale bars, painted for the window or for a file.

mod bodies;
mod colour_bar;
mod conditions;
pub(crate) mod dye;
mod layers;
mod overlay;

use super::colours::Colouring;
use crate::adapt::{Level, Settings};

use crate::post::fields::quantity::Quantity;
use crate::render::camera::Lens;
use crate::render::figure::colour_bar::{colour_bar, legend};
use crate::render::figure::layers::Stack;
use crate::render::figure::overlay::{SCALE_BAR, axis_marker, axis_of_revolution, scale_bar};
use crate::render::gpu::Gpu;
use crate::render::gpu::canvas::Canvases;
use crate::render::layout::Slot;
use crate::render::pane::Pane;
use crate::render::theme::{Palette, bold};
use crate::render::typeset::{count, number, with_subscripts};
use crate::render::view::{View, spread};
use crate::stokes::{Norm, in_words};
use egui::{Align2, Color32, FontId, Painter, Rect, pos2, vec2};

/// The settings and the size of a level, in one line.
pub(crate) fn caption(level: &Level) -> String {
    let label = Settings {
        norm: shown_norm(level),
        ..level.settings.clone()
    }
    .title();
    format!(
        "{label} · level {} · {} unknowns",
        level.number,
        count(level.trial_dofs())
    )
}

/// The paper's norm goes without saying, unless it was asked for.
fn shown_norm(level: &Level) -> Norm {
    if level.norm() == Norm::Slender && level.estimator().is_some() {
        Norm::Slender
    } else {
        level.settings.norm
    }
}

pub(crate) struct Figure {
    canvases: Canvases,
}

impl Figure {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            canvases: Canvases::new(gpu),
        }
    }

    /// Returns the rectangle of each pane's title, where the window puts a menu.
    pub fn paint(
        &mut self,
        painter: &Painter,
        view: &View,
        panes: &[Pane],
        slots: &[Slot],
    ) -> Vec<Rect> {
        let palette = &Palette::of(painter.ctx());
        let pixels_per_point = painter.pixels_per_point();
        self.canvases.release_from(panes.len());
        let mut needs_scale = true;
        let paint_one = |(number, (pane, slot)): (usize, (&Pane, &Slot))| {
            let level = pane.scene.level();
            let lens = &Lens::new(&view.camera, level.domain().bounds(), slot.field);
            let texture = self.canvases.draw(
                number,
                Stack {
                    pane,
                    view,
                    lens,
                    palette,
                    pixels_per_point,
                    pressure_rise: 0.0,
                }
                .drawing(),
            );
            if let Some(texture) = texture {
                painter.image(
                    texture,
                    slot.field,
                    Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                    Color32::WHITE,
                );
            }
            if level.problem.axisymmetric {
                axis_of_revolution(painter, lens, view.thickness, palette);
            }
            for half in lens.halves(level.domain()) {
                conditions::paint(painter, pane, view, &half, palette);
            }
            bodies::paint(painter, pane, view, lens, palette);
            match (
                pane.quantity.missing(level),
                pane.colouring.zip(spread(pane.scene, pane.quantity)),
            ) {
                (Some(reason), _) => {
                    let text = painter.layout(
                        reason.into(),
                        FontId::proportional(13.5),
                        palette.faint,
                        (0.7 * slot.field.width()).min(220.0),
                    );
                    let place = Align2::CENTER_CENTER.anchor_size(slot.field.center(), text.size());
                    painter.rect_filled(place.expand(6.0), 4.0, palette.paper);
                    painter.galley(place.min, text, palette.faint);
                }
                _ if pane.quantity.is_mesh() => {
                    legend(painter, slot, &mesh_legend(pane, view, palette), palette)
                }
                (_, Some((colouring, spread))) => {
                    colour_bar(painter, slot, &colouring, &spread, origin(pane), palette)
                }
                _ => {}
            }
            let (name, free) = title(painter, pane, view, slot, palette);
            if lens.is_spatial() {
                axis_marker(painter, lens, palette);
            } else if needs_scale && let Some(area) = room_for_scale(pane, slot, free) {
                scale_bar(painter, lens, area, palette);
                needs_scale = false;
            }
            name
        };
        let titles = panes.iter().zip(slots).enumerate().map(paint_one).collect();
        self.canvases.submit();
        titles
    }
}

/// Beside a mesh, or else at the end of what is `free` of the title: never over the picture.
fn room_for_scale(pane: &Pane, slot: &Slot, free: Rect) -> Option<Rect> {
    /// With less room than these, in points, the legend is in the way.
    const UPRIGHT: f32 = 200.0;
    const LYING: f32 = 420.0;
    let roomy = match slot.has_upright_bar() {
        true => slot.bar.height() > UPRIGHT,
        false => slot.bar.width() > LYING,
    };
    if pane.quantity.is_mesh() && roomy && !pane.quantity.shows_orders(pane.scene.level()) {
        return Some(slot.bar);
    }
    (free.width() >= SCALE_BAR.x).then(|| free.with_min_x(free.right() - SCALE_BAR.x))
}

/// What the numbers on the colour bar are measured from.
fn origin(pane: &Pane) -> f64 {
    let linear = pane
        .colouring
        .is_some_and(|colouring| !colouring.range.logarithmic);
    pane.scene
        .layer(pane.quantity)
        .filter(|_| linear)
        .map_or(0.0, |layer| layer.values.origin)
}

fn mesh_legend(pane: &Pane, view: &View, palette: &Palette) -> Vec<(Color32, String)> {
    let level = pane.scene.level();
    let palette = if pane.scene.solid.is_some() {
        &Palette::LIGHT
    } else {
        palette
    };
    let marks = |marked: usize| {
        let raised = level.marking.raised_among(marked);
        match level.settings.element.is_hp() {
            true => vec![
                (
                    palette.marked,
                    format!("{} to split", count(marked - raised)),
                ),
                (palette.raised, format!("{} to raise", count(raised))),
            ],
            false => vec![(palette.marked, format!("{} marked", count(marked)))],
        }
    };
    let mut entries = Vec::new();
    if pane.quantity.shows_orders(level) {
        let colouring = Colouring::of_orders();
        let chip = |order: usize| {
            (
                colouring.colour(colouring.range.position(order as f64)),
                order.to_string(),
            )
        };
        entries.extend(level.orders().into_keys().map(chip));
    }
    match (pane.quantity, level.marked(), &pane.scene.refinement) {
        (Quantity::Mesh, Some(_), _) => entries.extend(marks(view.marked(level))),
        (Quantity::Refinement, Some(marked), Some(refined)) => {
            entries.extend(marks(marked.len()));
            entries.push((
                palette.closure,
                format!("{} split for conformity", count(refined.for_conformity)),
            ));
        }
        _ => {}
    }
    entries
}

/// A remark on a field's total over the domain, and a shorter one for a narrow view.
fn with_total(name: &str, total: f64) -> Vec<String> {
    let total = number(total, 3);
    vec![format!("{name} {total}"), format!("total {total}")]
}

fn clock(time: f64, is_reversed: bool) -> String {
    format!(
        "t = {}{}",
        number(time, 5),
        if is_reversed { ", reversed" } else { "" }
    )
}

/// From the longest to the shortest, which still tells it from the run beside it.
fn names_of_run(pane: &Pane) -> Vec<String> {
    let level = pane.scene.level();
    let label = level.settings.title();
    let with_size = format!("{label} · {} unknowns", count(level.trial_dofs()));
    // Beside plain Galerkin the method is the difference, and the rest would fit for one run only.
    let shortest = match label.split_once(", ") {
        Some((method, _)) if pane.beside_galerkin => method.to_owned(),
        _ => label,
    };
    [caption(level), with_size, shortest]
        .into_iter()
        .map(|name| pane.with_method(name))
        .collect()
}

/// Returns where the name stands, and the room that is left after the remark.
fn title(
    painter: &Painter,
    pane: &Pane,
    view: &View,
    slot: &Slot,
    palette: &Palette,
) -> (Rect, Rect) {
    let level = pane.scene.level();
    let painter = painter.with_clip_rect(slot.title);
    let name = match origin(pane) {
        0.0 => pane.quantity.title().to_owned(),
        origin => {
            format!(
                "{} {} {}",
                pane.quantity.title(),
                if origin > 0.0 { '−' } else { '+' },
                number(origin.abs(), 14)
            )
        }
    };
    let name = painter.layout_job(with_subscripts(&name, bold(14.0), palette.ink));
    let place =
        Align2::LEFT_CENTER.anchor_size(slot.title.left_center() + vec2(6.0, 0.0), name.size());
    painter.galley(place.min, name, palette.ink);
    let remarks = match (pane.quantity, &pane.scene.refinement) {
        _ if pane.compared => names_of_run(pane),
        _ if let Some(paths) = &view.paths => vec![clock(paths.time, level.problem.is_reversed)],
        (Quantity::Dye, _) => view
            .dye_on(level)
            .map(|frame| clock(frame.time, frame.is_reversed))
            .into_iter()
            .collect(),
        (Quantity::Refinement, Some(refined)) => {
            vec![format!(
                "{} → {} cells",
                count(level.cells()),
                count(refined.cells)
            )]
        }
        (quantity, _) if quantity.shows_orders(level) => {
            let cells = format!("{} cells", count(level.cells()));
            vec![format!("{cells}, coloured by order"), cells]
        }
        (quantity, _) if quantity.is_mesh() => vec![format!("{} cells", count(level.cells()))],
        (quantity, _) if view.ranges.contains_key(&quantity) => vec!["colours locked".into()],
        (Quantity::Estimator | Quantity::EstimatorDensity, _) if let Some(goal) = level.goal() => {
            vec![
                format!("for the flow and for the {}", in_words(&goal.name)),
                "for the goal".into(),
            ]
        }
        (Quantity::Influence, _) if let Some(goal) = level.goal() => {
            vec![format!("on {}", in_words(&goal.name))]
        }
        (Quantity::Estimator | Quantity::EstimatorDensity, _) => level
            .estimator()
            .map_or(Vec::new(), |total| with_total("global estimate", total)),
        (Quantity::Error | Quantity::ErrorDensity, _) => level
            .errors
            .map_or(Vec::new(), |errors| with_total("DG-norm error", errors.dg)),
        _ => Vec::new(),
    };
    // The gaps leave room for the window's menu arrow and its button.
    let start = place.right_center() + vec2(20.0, 0.5);
    let colour = if pane.compared {
        palette.ink
    } else {
        palette.faint
    };
    let room = slot.title.right() - 24.0 - start.x;
    let mut free = slot.title.with_min_x(start.x).with_max_x(start.x + room);
    let mut remarks: Vec<_> = remarks
        .into_iter()
        .map(|text| painter.layout_no_wrap(text, FontId::proportional(12.5), colour))
        .collect();
    let shortest = remarks
        .pop()
        .filter(|remark| pane.compared || remark.size().x <= room);
    if let Some(remark) = remarks
        .into_iter()
        .find(|remark| remark.size().x <= room)
        .or(shortest)
    {
        free.min.x += remark.size().x;
        painter.galley(
            Align2::LEFT_CENTER.anchor_size(start, remark.size()).min,
            remark,
            colour,
        );
    }
    (place, free)
}
