//! The marking chart: the cells in the order of marking, their running sum, and the line at θ.

use crate::post::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::theme::Palette;
use crate::render::typeset::{count, number, percent, with_subscripts};
use crate::render::view::View;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::hover::Hover;
use crate::ui::panels::theta::{hold_theta, share_held};
use crate::ui::widgets::section;
use egui::{Align2, FontId, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

/// As a fraction of the chart's height.
const TALLEST_BAR: f64 = 0.9;
/// Above this θ, its label has room only below the line.
const LABEL_BELOW: f64 = 0.8;

pub(crate) struct MarkingChart<'a> {
    pub scene: &'a Scene,
    pub view: &'a View,
    pub hover: &'a Hover,
}

impl MarkingChart<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands, height: f32) {
        let scene = self.scene;
        let level = scene.level();
        let palette = Palette::of(ui.ctx());
        let marking = &level.marking;
        let cells = level.marking.order.len();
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
        let area = Rect::from_min_max(outer.min + vec2(34.0, 4.0), outer.max - vec2(4.0, 16.0));
        let painter = ui.painter();
        // A square root, since the few cells that matter would be a sliver on an even axis.
        let x_of = |rank: usize| area.left() + area.width() * (rank as f32 / cells as f32).sqrt();
        let rank_at = |x: f32| {
            ((((x - area.left()) / area.width()).powi(2) * cells as f32) as usize).min(cells - 1)
        };
        let y_of = |fraction: f64| area.bottom() - area.height() * fraction as f32;
        let mut view = self.view.clone();
        if let Some(pointer) = response.interact_pointer_pos() {
            // In whole percent, as on the slider.
            let position = f64::from((area.bottom() - pointer.y) / area.height());
            let theta = (position * 100.0).round().clamp(1.0, 100.0) / 100.0;
            if hold_theta(&response, theta, commands) {
                view.preview = Some(theta);
            }
        }
        let theta = view.preview.unwrap_or(level.settings.theta);
        let marked = view.marked(level);

        painter.rect(
            area,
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
        // With a focus each ring is sorted by itself, so the largest is near the front but need not be first.
        let largest = (0..cells.min(64))
            .map(square)
            .fold(f64::MIN_POSITIVE, f64::max);
        let mut rank = 0;
        let mut sums = vec![area.left_bottom()];
        while rank < cells {
            let next = rank_at(x_of(rank) + 1.0).max(rank + 1);
            // Wide bars stand a point apart; narrow ones overlap, so that no seam shows.
            let gap = if x_of(next) - x_of(rank) > 6.0 {
                1.0
            } else {
                -0.3
            };
            let bar = Rect::from_min_max(
                pos2(
                    x_of(rank),
                    y_of(TALLEST_BAR * (square(rank) / largest).min(1.0)),
                ),
                pos2(x_of(next) - gap, area.bottom()),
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
                pos2(area.left(), y_of(theta)),
                pos2(area.right(), y_of(theta)),
            ],
            (1.3, palette.ink),
            5.0,
            3.0,
        ));
        let label = |at, anchor, text: String, colour| {
            painter.text(at, anchor, text, FontId::proportional(11.5), colour)
        };
        let side = if theta > LABEL_BELOW {
            Align2::RIGHT_TOP
        } else {
            Align2::RIGHT_BOTTOM
        };
        label(
            pos2(
                area.right() - 3.0,
                y_of(theta) + if theta > LABEL_BELOW { 4.0 } else { -1.0 },
            ),
            side,
            format!("θ = {}", number(theta, 3)),
            palette.ink,
        );
        for fraction in [0.0, 0.5, 1.0] {
            label(
                pos2(area.left() - 5.0, y_of(fraction)),
                Align2::RIGHT_CENTER,
                number(fraction, 2),
                palette.faint,
            );
        }
        for (fraction, anchor) in [
            (0.01, Align2::CENTER_TOP),
            (0.1, Align2::CENTER_TOP),
            (0.3, Align2::CENTER_TOP),
            (1.0, Align2::RIGHT_TOP),
        ] {
            let text = if fraction < 1.0 {
                percent(fraction)
            } else {
                "all cells".into()
            };
            label(
                pos2(
                    area.left() + area.width() * fraction.sqrt() as f32,
                    area.bottom() + 2.0,
                ),
                anchor,
                text,
                palette.faint,
            );
        }

        let mut hovered = self.hover.found_cell.or(self.hover.cell);
        if let Some(pointer) = response
            .hover_pos()
            .filter(|&pointer| area.contains(pointer))
        {
            let cell = marking.order[rank_at(pointer.x)] as usize;
            commands.push(Command::HoverCell(cell));
            hovered = Some(cell);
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
        if let Some(rank) = hovered.and_then(rank_of) {
            painter.vline(
                (x_of(rank) + x_of(rank + 1)) / 2.0,
                area.y_range(),
                (1.0, palette.accent),
            );
            label(
                area.left_top() + vec2(4.0, 2.0),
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
