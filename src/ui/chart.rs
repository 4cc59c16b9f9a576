//! The marking chart: the cells in the order of marking, their running sum, and the line at θ.

use super::app::App;
use super::phases::share_held;
use super::widgets::section;
use crate::post::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::theme::Palette;
use crate::render::typeset::{count, number, percent, with_subscripts};
use egui::{Align2, FontId, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

impl App {
    pub fn chart_ui(&mut self, ui: &mut Ui, scene: &Scene, height: f32) {
        let (level, palette) = (scene.level(), Palette::of(ui.ctx()));
        let (marking, cells) = (&level.marking, level.marking.order.len());
        if level.marked().is_none() || cells == 0 {
            return;
        }
        section(ui, "Marking");
        let (outer, response) = ui.allocate_exact_size(
            vec2(ui.available_width(), height + 16.0),
            Sense::CLICK | Sense::DRAG,
        );
        response.widget_info(|| {
            egui::WidgetInfo::labeled(egui::accesskit::Role::Image, true, "Marking chart")
        });
        let (frame, painter) = (
            Rect::from_min_max(outer.min + vec2(34.0, 4.0), outer.max - vec2(4.0, 16.0)),
            ui.painter(),
        );
        // A square root, since the few cells that matter would be a sliver on an even axis.
        let x_of = |rank: usize| frame.left() + frame.width() * (rank as f32 / cells as f32).sqrt();
        let rank_at = |x: f32| {
            ((((x - frame.left()) / frame.width()).powi(2) * cells as f32) as usize).min(cells - 1)
        };
        let y_of = |share: f64| frame.bottom() - frame.height() * share as f32;
        if let Some(pointer) = response.interact_pointer_pos() {
            self.hold_theta(
                &response,
                (f64::from((frame.bottom() - pointer.y) / frame.height()) * 100.0)
                    .round()
                    .clamp(1.0, 100.0)
                    / 100.0,
            );
        }
        let (theta, marked) = (
            self.view.preview.unwrap_or(level.settings.theta),
            self.view.marked(level),
        );

        painter.rect(
            frame,
            2.0,
            palette.paper,
            (1.0, palette.rule),
            egui::StrokeKind::Outside,
        );
        let square = |rank: usize| {
            level
                .settings
                .indicator
                .of(level.solution.indicators[marking.order[rank] as usize])
        };
        let largest = (0..cells.min(64))
            .map(square)
            .fold(f64::MIN_POSITIVE, f64::max);
        let (mut rank, mut sums) = (0, vec![frame.left_bottom()]);
        while rank < cells {
            let next = rank_at(x_of(rank) + 1.0).max(rank + 1);
            let gap = if x_of(next) - x_of(rank) > 6.0 {
                1.0
            } else {
                -0.3
            };
            let bar = Rect::from_min_max(
                pos2(x_of(rank), y_of(0.9 * (square(rank) / largest).min(1.0))),
                pos2(x_of(next) - gap, frame.bottom()),
            );
            painter.rect_filled(
                bar,
                0.0,
                if rank < marked {
                    palette.marked
                } else {
                    palette.rule.lerp_to_gamma(palette.faint, 0.3)
                },
            );
            sums.push(pos2(x_of(next), y_of(marking.sums[next - 1])));
            rank = next;
        }
        painter.line(sums, Stroke::new(2.0, palette.accent));
        painter.extend(Shape::dashed_line(
            &[
                pos2(frame.left(), y_of(theta)),
                pos2(frame.right(), y_of(theta)),
            ],
            (1.3, palette.ink),
            5.0,
            3.0,
        ));
        let label = |at, anchor, text: String, colour| {
            painter.text(at, anchor, text, FontId::proportional(11.5), colour)
        };
        let side = if theta > 0.8 {
            Align2::RIGHT_TOP
        } else {
            Align2::RIGHT_BOTTOM
        };
        label(
            pos2(
                frame.right() - 3.0,
                y_of(theta) + if theta > 0.8 { 4.0 } else { -1.0 },
            ),
            side,
            format!("θ = {}", number(theta, 3)),
            palette.ink,
        );
        for share in [0.0, 0.5, 1.0] {
            label(
                pos2(frame.left() - 5.0, y_of(share)),
                Align2::RIGHT_CENTER,
                number(share, 2),
                palette.faint,
            );
        }
        for (share, anchor) in [
            (0.01, Align2::CENTER_TOP),
            (0.1, Align2::CENTER_TOP),
            (0.3, Align2::CENTER_TOP),
            (1.0, Align2::RIGHT_TOP),
        ] {
            let text = if share < 1.0 {
                percent(share)
            } else {
                "all cells".into()
            };
            label(
                pos2(
                    frame.left() + frame.width() * share.sqrt() as f32,
                    frame.bottom() + 2.0,
                ),
                anchor,
                text,
                palette.faint,
            );
        }

        if let Some(pointer) = response
            .hover_pos()
            .filter(|&pointer| frame.contains(pointer))
        {
            self.hover.found_cell = Some(marking.order[rank_at(pointer.x)] as usize);
        }
        let rank_of = |cell: usize| {
            scene
                .layer(Quantity::Mesh)?
                .values
                .nodal
                .get(cell)
                .map(|value| value[0] as usize)
                .filter(|&rank| rank < cells)
        };
        if let Some(rank) = self.hover.found_cell.or(self.hover.cell).and_then(rank_of) {
            painter.vline(
                (x_of(rank) + x_of(rank + 1)) / 2.0,
                frame.y_range(),
                (1.0, palette.accent),
            );
            label(
                frame.left_top() + vec2(4.0, 2.0),
                Align2::LEFT_TOP,
                format!("number {} of {}", count(rank + 1), count(cells)),
                palette.accent,
            );
        }
        response
            .on_hover_text("Point at a bar to find its cell in the mesh. Drag up or down to set θ");
        ui.label(format!("{}.", share_held(level, theta)));
        ui.label(with_subscripts(
            match level.settings.focus {
                None => "Bars: each cell's E_K², in order. Curve: their running sum.",
                Some(_) => {
                    "Bars: each cell's E_K². Each ring round the focus is sorted by itself, \
                     so large and small take turns."
                }
            },
            FontId::proportional(11.5),
            palette.faint,
        ));
    }
}
