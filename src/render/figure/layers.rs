//! What is drawn in one view, from the back to the front.

use super::dye::{DYES, filling, strokes};
use crate::digits::round_step;
use crate::post::Same;
use crate::post::dye::{self, Form, Frame};
use crate::post::fields::quantity::Quantity;
use crate::post::scene::Layer;
use crate::post::streamlines::Streamlines;
use crate::post::surfaces::clip_box::{ClipBox, Lines};
use crate::post::surfaces::shell::Shell;
use crate::render::camera::Lens;
use crate::render::colours::Colouring;
use crate::render::gpu::canvas::{Draw, Drawing};
use crate::render::gpu::uniforms::{
    CONTRASTING, DASHED, EDGES, LENGTH, MAPPED, MARKING, NEGATED, ORDERS, ROUND, SHELL, SOLID,
    Uniforms, flag_if, tint,
};
use crate::render::pane::Pane;
use crate::render::theme::Palette;
use crate::render::view::View;
use egui::Color32;
use std::sync::Arc;

/// Of the streamlines that the user seeded. No map of the speed has it.
const SEEDED: Color32 = Color32::from_rgb(255, 84, 60);

pub(super) struct Stack<'a> {
    pub pane: &'a Pane<'a>,
    pub view: &'a View,
    pub lens: &'a Lens,
    pub palette: &'a Palette,
    pub pixels_per_point: f32,
    /// What a copy of a periodic cell adds to the pressure.
    pub pressure_rise: f64,
}

impl Stack<'_> {
    pub fn drawing(&self) -> Drawing {
        let halves = self.lens.halves(self.pane.scene.level().domain());
        let of_half = |lens| Stack { lens, ..*self }.draws();
        let mut draws: Vec<Draw> = halves.iter().flat_map(of_half).collect();
        if halves.len() > 1 {
            // The cells of one half must not hide the other's lines along the axis.
            draws.sort_by_key(|draw| matches!(draw, Draw::Lines(..)));
        }
        let copies = self.copies(&halves);
        let draws = copies.into_iter().chain(draws).collect();
        let size = (self.lens.rect.size() * self.pixels_per_point).round();
        Drawing {
            size: [size.x as u32, size.y as u32],
            spatial: self.lens.is_spatial(),
            background: self.palette.paper,
            draws,
        }
    }

    /// The neighbours of a periodic cell, under a veil.
    fn copies(&self, halves: &[Lens]) -> Vec<Draw> {
        const VEIL: f32 = 0.62;
        let level = self.pane.scene.level();
        let mut draws = Vec::new();
        for half in halves {
            for copy in level.domain().copies_in(half.visible()) {
                draws.extend(
                    Stack {
                        lens: &half.shifted(copy.shift),
                        pressure_rise: level.problem.pressure_rise(&level.mesh, &copy.steps),
                        ..*self
                    }
                    .draws(),
                );
            }
        }
        if !draws.is_empty() {
            let view = self.lens.visible();
            let across = [view.min, view.max].map(|corner| corner.with_y(view.centre().y));
            let veil = Arc::new(Lines::unclipped(ClipBox(view), vec![across]));
            draws.push(self.lines(
                &veil,
                2.0 * self.lens.rect.height(),
                tint(self.palette.paper, VEIL),
                |_| {},
            ));
        }
        draws
    }

    fn draws(&self) -> Vec<Draw> {
        let Pane {
            scene, quantity, ..
        } = *self.pane;
        let palette = self.palette;
        let spatial = self.lens.is_spatial();
        let mut draws: Vec<Draw> = scene
            .layer(quantity)
            // The plane would hide the dye behind it.
            .filter(|_| !spatial || quantity != Quantity::Dye)
            .map(|layer| self.surface(layer))
            .into_iter()
            .collect();
        if let Some(refined) = scene
            .refinement
            .as_ref()
            .filter(|_| quantity == Quantity::Refinement)
        {
            draws.push(
                self.lines(&refined.new_edges, 2.0, tint(palette.ink, 1.0), |u| {
                    u.flags |= EDGES
                }),
            );
        }
        if let Some(shell) = &scene.shell {
            draws.extend(self.shell(shell));
        }
        draws.push(self.outline());
        if let Some(lines) = self
            .pane
            .streamlines
            .filter(|_| quantity == Quantity::Speed && self.view.streamlines)
        {
            draws.extend(self.streamlines(lines));
        }
        if let Some(frame) = self
            .view
            .dye_on(scene.level())
            .filter(|_| quantity == Quantity::Dye)
        {
            draws.extend(self.dye(frame));
        }
        draws.extend(scene.highlight.iter().map(|lines| {
            self.lines(
                lines,
                if spatial { 1.6 } else { 5.0 },
                tint(palette.curves[2], 1.0),
                |_| {},
            )
        }));
        draws
    }

    /// In space, the edges before the plane are dashed, as those of a part that is cut away.
    fn outline(&self) -> Draw {
        let scene = self.pane.scene;
        let Some((plane, _)) = scene.request.cut else {
            return self.lines(&scene.outline, 1.3, tint(self.palette.edge, 1.0), |_| {});
        };
        self.lines(&scene.outline, 1.0, tint(self.palette.faint, 1.0), |u| {
            u.cut_by(plane, -self.lens.scale, scene.outline.clip_box);
            u.flags |= DASHED;
        })
    }

    /// The far walls and the bodies, tinted by their conditions, and the arrows of those that move.
    fn shell(&self, shell: &Shell) -> Vec<Draw> {
        let Pane {
            scene, quantity, ..
        } = *self.pane;
        let palette = self.palette;
        let strength = if self.view.conditions { 0.3 } else { 0.0 };
        let mut u = Uniforms::new(self.lens, shell.faces.clip_box, 1.0, self.pixels_per_point);
        u.flags |= SHELL;
        u.colour = tint(palette.control.lerp_to_gamma(Color32::WHITE, 0.18), 1.0);
        u.marked_colour = tint(palette.accent, strength);
        u.closure_colour = tint(palette.curves[1], strength);
        u.edge_colour = tint(palette.curves[3], 1.5 * strength);
        let mut draws = Vec::new();
        // The pipeline wants some values, although the shell reads none.
        if let Some(layer) = scene.layers.first() {
            draws.push(Draw::Surface(
                Same(shell.faces.clone()),
                Same(layer.values.clone()),
                u,
            ));
        }
        if self.view.conditions && (quantity.is_mesh() || quantity == Quantity::Speed) {
            draws.push(self.lines(&shell.arrows, 2.6, tint(palette.accent, 1.0), |_| {}));
        }
        draws
    }

    fn streamlines(&self, lines: &Streamlines) -> Vec<Draw> {
        let by_speed = |u: &mut Uniforms| {
            if let Some(colouring) = self.pane.colouring {
                u.colour_by(colouring, 0.0, lines.fastest);
            }
        };
        let Some((plane, _)) = self.pane.scene.request.cut else {
            let plain = |u: &mut Uniforms| {
                by_speed(u);
                u.flags = (u.flags | CONTRASTING) & !ROUND;
            };
            return vec![
                self.lines(&lines.drawn, 1.15, tint(Color32::WHITE, 0.85), plain),
                self.lines(&lines.seeded, 4.6, tint(Color32::WHITE, 1.0), |_| {}),
                self.lines(&lines.seeded, 2.6, tint(SEEDED, 1.0), |_| {}),
            ];
        };
        // Tubes must leave the plane in sight, even in a thin duct.
        const THINNEST_TUBE: f32 = 3.0;
        let narrowest = (self.lens.domain.size().min_element() / self.lens.scale) as f32;
        let width = (narrowest / 55.0).clamp(1.6, 6.0);
        let radius = f64::from(width * self.view.thickness) * self.lens.scale / 2.0;
        let tubes = |drawn: &Arc<Lines>| {
            self.lines(drawn, width, [1.0; 4], |u| {
                by_speed(u);
                u.cut_by(plane, radius, drawn.clip_box);
                u.lift = (8.0 * radius / drawn.clip_box.0.extent()) as f32;
                // A thin tube has no room for a rim, and would vanish against a plane of its own colour.
                u.flags |= if width < THINNEST_TUBE {
                    CONTRASTING
                } else {
                    MAPPED
                };
            })
        };
        vec![tubes(&lines.drawn), tubes(&lines.seeded)]
    }

    fn dye(&self, frame: &Frame) -> Vec<Draw> {
        let clip_box = dye::clip_box(self.pane.scene.level());
        let pixel = 1.0 / self.pixels_per_point;
        let mut draws = Vec::new();
        for patch in &frame.patches {
            let colour = tint(DYES[patch.colour], 1.0);
            if patch.form == Form::Area {
                let rows = Arc::new(filling(patch, clip_box, self.lens, pixel));
                draws.push(self.lines(&rows, 2.0 * pixel, colour, |u| u.flags &= !ROUND));
            }
            let width = match patch.form {
                Form::Area => 1.2,
                Form::Thread => 1.8,
                Form::Cloud | Form::Feed => 2.4,
            };
            draws.push(self.lines(&Arc::new(strokes(patch, clip_box)), width, colour, |_| {}));
        }
        draws
    }

    fn lines(
        &self,
        lines: &Arc<Lines>,
        width: f32,
        colour: [f32; 4],
        adjust: impl FnOnce(&mut Uniforms),
    ) -> Draw {
        let mut uniforms = Uniforms::new(
            self.lens,
            lines.clip_box,
            width * self.view.thickness,
            self.pixels_per_point,
        );
        uniforms.colour = colour;
        uniforms.flags |= ROUND;
        adjust(&mut uniforms);
        Draw::Lines(Same(lines.clone()), uniforms)
    }

    fn surface(&self, layer: &Layer) -> Draw {
        let Pane {
            scene,
            quantity,
            colouring,
            ..
        } = *self.pane;
        let view = self.view;
        let palette = self.palette;
        let values = &layer.values;
        let level = scene.level();
        let solid = scene
            .solid
            .as_ref()
            .filter(|_| view.shows_whole_cells(quantity));
        let surface = solid.unwrap_or(&scene.surface);
        let mut u = Uniforms::new(
            self.lens,
            surface.clip_box,
            0.9 * view.thickness,
            self.pixels_per_point,
        );
        u.degree = values.reference.basis.degree as i32;
        u.nodes = values.reference.len() as i32;
        u.second_half = values.second_half.unwrap_or(0) as u32;
        u.flags |= flag_if(values.is_length, LENGTH)
            | flag_if(values.is_odd && self.lens.is_mirrored(), NEGATED)
            | flag_if(solid.is_some(), SOLID)
            | flag_if(quantity.is_mesh(), MARKING);
        if quantity.is_mesh() {
            // Shading needs a light surface, in either theme.
            let solid_colours = Palette {
                cell: Color32::from_rgb(214, 224, 238),
                ..Palette::LIGHT
            };
            let palette = if solid.is_some() {
                &solid_colours
            } else {
                palette
            };
            u.colour = tint(palette.cell, 1.0);
            let has_edges = quantity != Quantity::Dye || view.edges;
            u.edge_colour = tint(palette.edge, if has_edges { 0.9 } else { 0.0 });
            u.marked_colour = tint(palette.marked, 1.0);
            u.raised_colour = tint(palette.raised, 1.0);
            if quantity.shows_orders(level) {
                u.colour_by(Colouring::of_orders(), 0.0, 1.0);
                u.flags |= ORDERS;
                u.edge_colour = tint(Color32::BLACK, 0.6);
            }
            u.closure_colour = tint(
                palette.closure,
                f32::from(u8::from(quantity == Quantity::Refinement)),
            );
            u.marked = match quantity {
                Quantity::PlainMesh | Quantity::Order | Quantity::Dye => 0.0,
                Quantity::Refinement => level
                    .marked()
                    .map_or(f32::MAX, |marked| marked.len() as f32),
                _ => view.marked(level) as f32,
            };
        } else if let Some(colouring) = colouring {
            let rise = if quantity == Quantity::Pressure {
                self.pressure_rise
            } else {
                0.0
            };
            u.colour_by(colouring, values.origin + rise, values.unit);
            let edges = view.edges || quantity.is_per_cell();
            u.edge_colour = tint(Color32::BLACK, if edges { 0.3 } else { 0.0 });
            let has_contours = quantity == Quantity::Pressure && view.contours && !values.is_even();
            if has_contours && !colouring.range.logarithmic {
                // At least 14 contours over the range.
                u.contour_step = (round_step(colouring.range.width() / 14.0) / values.unit) as f32;
            }
        }
        Draw::Surface(Same(surface.clone()), Same(values.clone()), u)
    }
}
