//! The controls in a view's title.

use crate::post::fields::quantity::Quantity;
use crate::render::layout::Slot;
use crate::render::theme::Palette;
use crate::render::typeset::with_subscripts;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::Model;
use crate::ui::widgets::icons::{Icon, icon_button};
use crate::ui::widgets::section;
use egui::{FontId, Rect, Sense, Ui, UiBuilder, vec2};

/// Right of a title, for the arrow of its menu.
pub const ROOM_FOR_MENU: f32 = 26.0;

/// A slide shows a view's controls only while the pointer is on that view.
pub fn are_wanted(ui: &Ui, model: &Model, slot: &Slot) -> bool {
    !model.presenting || ui.rect_contains_pointer(slot.title.union(slot.field))
}

/// The menu on a view's title, and the button that makes it fill the window.
pub struct PaneControls<'a> {
    pub model: &'a Model,
    /// Among the views that are shown, and in the arrangement.
    pub number: usize,
    pub index: usize,
    pub title: Rect,
    pub slot: &'a Slot,
}

impl PaneControls<'_> {
    /// One that does not apply is grey, and says why.
    fn item_ui(&self, ui: &mut Ui, commands: &mut Commands, quantity: Quantity) {
        let model = self.model;
        let missing = match &model.session.shown {
            _ if quantity == Quantity::Sweep && model.document.parameters.is_empty() => {
                Some("This case has no parameter. Add one under Problem.")
            }
            Some((_, level)) => quantity.missing(level),
            None => None,
        };
        let label = with_subscripts(
            quantity.title(),
            FontId::proportional(13.5),
            Palette::of(ui.ctx()).ink,
        );
        let item =
            egui::Button::selectable(model.arrangement.quantities[self.index] == quantity, label);
        let response = ui
            .add_enabled(missing.is_none(), item)
            .on_hover_text(quantity.meaning());
        if response
            .on_disabled_hover_text(missing.unwrap_or_default())
            .clicked()
        {
            commands.push(Command::ShowQuantity(self.index, quantity));
        }
    }

    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let Self {
            model,
            number,
            index,
            title,
            slot,
        } = *self;
        if !are_wanted(ui, model, slot) && !egui::Popup::is_any_open(ui.ctx()) {
            return;
        }
        let palette = Palette::of(ui.ctx());
        let name = format!("Field of view {}", number + 1);
        let area = Rect::from_min_max(title.min - vec2(4.0, 2.0), title.max + vec2(16.0, 2.0));
        let response = ui
            .interact(area, ui.scope_id().with(&name), Sense::click())
            .on_hover_text(format!(
                "{}. Click to show another field",
                model.arrangement.quantities[index].meaning()
            ));
        response
            .widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Button, true, &name));
        let arrow = [vec2(-4.0, -1.5), vec2(4.0, -1.5), vec2(0.0, 3.0)]
            .map(|corner| area.right_center() - vec2(8.0, 0.0) + corner);
        ui.painter().add(egui::Shape::convex_polygon(
            arrow.to_vec(),
            palette.faint,
            egui::Stroke::NONE,
        ));
        if response.hovered() || response.has_focus() {
            ui.painter()
                .rect_stroke(area, 5.0, (1.0, palette.accent), egui::StrokeKind::Middle);
        }
        egui::Popup::menu(&response).show(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            // Three columns, since fewer would be taller than a small window.
            ui.horizontal_top(|ui| {
                for column in Quantity::GROUPS.chunks(2) {
                    ui.vertical(|ui| {
                        for (heading, quantities) in column {
                            section(ui, heading);
                            for &quantity in *quantities {
                                self.item_ui(ui, commands, quantity);
                            }
                        }
                    });
                }
            });
        });
        let corner = Rect::from_center_size(
            slot.title.right_center() - vec2(12.0, 0.0),
            vec2(22.0, 22.0),
        );
        let (icon, verb) = if model.arrangement.enlarged.is_some() {
            (Icon::Restore, "Restore")
        } else {
            (Icon::Enlarge, "Enlarge")
        };
        let tip = format!(
            "Fill the window with this view, or go back to all ({}, or a double click)",
            index + 1
        );
        if icon_button(
            &mut ui.new_child(UiBuilder::new().max_rect(corner)),
            icon,
            false,
            &format!("{verb} view {}", number + 1),
            &tip,
        )
        .clicked()
        {
            commands.push(Command::ToggleEnlarged(index));
        }
    }
}
