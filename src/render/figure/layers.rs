//! What is drawn in one view, from the back to the front.

use crate::post::Same;
use crate::post::clip_box::Lines;
use crate::post::quantity::Quantity;
use crate::post::scene::Layer;
use crate::render::camera::Lens;
use crate::render::colours::round_step;
use crate::render::gpu::canvas::{Draw, Drawing};
use crate::render::gpu::uniforms::{
    LENGTH, MAPPED, MARKING, ROUND, SOLID, Uniforms, flag_if, tint,
};
use crate::render::pane::Pane;
use crate::render::theme::Palette;
use crate::render::view::View;
use egui::Color32;
use std::sync::Arc;

pub(super) struct Stack<'a> {
    pub pane: &'a Pane<'a>,
    pub view: &'a View,
    pub lens: &'a Lens,
    pub palette: &'a Palette,
    pub pixels_per_point: f32,
    /// For tracer particles.
    pub seconds: f64,
}

impl Stack<'_> {
    pub fn drawing(&self) -> Drawing {
        let Pane {
            scene, quantity, ..
        } = *self.pane;
        let palette = self.palette;
        let spatial = self.lens.is_spatial();
        let mut draws: Vec<Draw> = scene
            .layer(quantity)
            .map(|layer| self.surface(layer))
            .into_iter()
            .collect();
        if let Some(refined) = scene
            .refinement
            .as_ref()
            .filter(|_| quantity == Quantity::Refinement)
        {
            draws.push(self.lines(&refined.new_edges, 2.0, tint(palette.ink, 1.0), |_| {}));
        }
        draws.push(self.lines(
            &scene.outline,
            1.3,
            tint(if spatial { palette.faint } else { palette.edge }, 1.0),
            |_| {},
        ));
        if let Some(lines) = self
            .pane
            .streamlines
            .filter(|_| quantity == Quantity::Speed)
        {
            let tubes = |uniforms: &mut Uniforms| {
                if let Some(colouring) = &self.pane.colouring {
                    uniforms.colour_by(*colouring, 0.0, lines.fastest);
                }
                uniforms.flags |= MAPPED;
            };
            match spatial {
                _ if !self.view.streamlines => {}
                true => draws.push(self.lines(
                    &lines.drawn,
                    (self.lens.rect.height() / 100.0).clamp(3.4, 6.5),
                    [1.0; 4],
                    tubes,
                )),
                false => draws.push(self.lines(
                    &lines.drawn,
                    1.15,
                    [1.0, 1.0, 1.0, 0.85],
                    |uniforms| uniforms.flags &= !ROUND,
                )),
            }
            if self.view.particles {
                let dots = Arc::new(lines.particles(self.seconds));
                draws.extend(
                    [(6.5, Color32::BLACK, 0.55), (4.5, Color32::WHITE, 1.0)].map(
                        |(width, colour, alpha)| {
                            self.lines(&dots, width, tint(colour, alpha), |_| {})
                        },
                    ),
                );
            }
        }
        draws.extend(scene.highlight.iter().map(|lines| {
            self.lines(
                lines,
                if spatial { 1.6 } else { 5.0 },
                tint(palette.curves[2], 1.0),
                |_| {},
            )
        }));
        let size = (self.lens.rect.size() * self.pixels_per_point).round();
        Drawing {
            size: [size.x as u32, size.y as u32],
            spatial,
            background: palette.paper,
            draws,
        }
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
        u.flags |= flag_if(values.is_length, LENGTH)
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
            u.edge_colour = tint(palette.edge, 0.9);
            u.marked_colour = tint(palette.marked, 1.0);
            u.closure_colour = tint(
                palette.closure,
                f32::from(u8::from(quantity == Quantity::Refinement)),
            );
            u.marked = match quantity {
                Quantity::PlainMesh => 0.0,
                Quantity::Refinement => level
                    .marked()
                    .map_or(f32::MAX, |marked| marked.len() as f32),
                _ => view.marked(level) as f32,
            };
        } else if let Some(colouring) = colouring {
            u.colour_by(colouring, values.origin, values.unit);
            let edges = view.edges || quantity.is_per_cell() || self.lens.is_spatial();
            u.edge_colour = tint(Color32::BLACK, if edges { 0.3 } else { 0.0 });
            if quantity == Quantity::Pressure && view.contours && !colouring.range.logarithmic {
                // At least 14 contours over the range.
                u.contour_step = (round_step(colouring.range.width() / 14.0) / values.unit) as f32;
            }
        }
        Draw::Surface(Same(surface.clone()), Same(values.clone()), u)
    }
}
