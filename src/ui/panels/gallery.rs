//! The Cases menu: a small picture of each built-in case, grouped by what it teaches.

use crate::case::builtin::{self, heading};
use crate::render::theme::{Palette, bold};
use crate::ui::commands::{Command, Commands};
use crate::ui::model::document::Action;
use egui::{Color32, FontId, Rect, Sense, TextureHandle, Ui, Vec2, vec2};
use std::sync::Arc;

/// Pairs of a case's name and its picture, which `scripts/gallery` draws.
macro_rules! pictures {
    ($($name:literal),*) => {
        &[$(($name, include_bytes!(concat!("../../../assets/gallery/", $name, ".png")))),*]
    };
}

type Pictures = &'static [(&'static str, &'static [u8])];

pub(crate) const GROUPS: [(&str, Pictures); 9] = [
    ("Corners and eddies", pictures!("cavity", "wedge", "step")),
    (
        "Orders of convergence",
        pictures!("smooth", "lshape", "sector"),
    ),
    ("Drag on a body", pictures!("stokes", "sphere", "bubble")),
    (
        "Curved walls and torque",
        pictures!("couette", "viscometer", "bearing"),
    ),
    (
        "Flow through channels",
        pictures!("cylinder", "t-junction", "slit"),
    ),
    (
        "Three dimensions",
        pictures!("cavity-3d", "smooth-3d", "chip"),
    ),
    (
        "More than one fluid",
        pictures!("drop", "inclusion", "mantle"),
    ),
    (
        "Porous media, and goals",
        pictures!("plug", "posts", "trap"),
    ),
    (
        "Bodies that the flow moves",
        pictures!("ellipse", "swimmer"),
    ),
];

/// In points.
pub(crate) const PICTURE: Vec2 = vec2(126.0, 84.0);
const MARGIN: f32 = 4.0;
/// A picture, and two lines of its title.
const TILE: Vec2 = vec2(PICTURE.x + 2.0 * MARGIN, PICTURE.y + 42.0);
const TILES_IN_A_ROW: usize = 3;
const BETWEEN_GROUPS: f32 = 18.0;

struct Tile {
    name: &'static str,
    title: String,
    description: String,
    picture: Option<TextureHandle>,
}

pub(super) fn show(ui: &mut Ui, commands: &mut Commands) {
    let room = ui.ctx().content_rect().size() - vec2(40.0, 70.0);
    let group_width = TILES_IN_A_ROW as f32 * TILE.x;
    let columns = if room.x > 2.0 * group_width + BETWEEN_GROUPS {
        2
    } else {
        1
    };
    let groups = groups(ui.ctx());
    ui.set_max_size(room);
    egui::ScrollArea::vertical()
        .max_height(room.y)
        .min_scrolled_height(room.y)
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing = vec2(BETWEEN_GROUPS, 2.0);
            for row in groups.chunks(columns) {
                ui.horizontal_top(|ui| {
                    for (title, tiles) in row {
                        ui.vertical(|ui| {
                            ui.set_width(group_width);
                            group_ui(ui, commands, title, tiles);
                        });
                    }
                });
            }
        });
}

fn group_ui(ui: &mut Ui, commands: &mut Commands, title: &str, tiles: &[Tile]) {
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.horizontal(|ui| {
        ui.add_space(MARGIN);
        ui.label(egui::RichText::new(title).font(bold(13.5)));
    });
    for row in tiles.chunks(TILES_IN_A_ROW) {
        ui.horizontal(|ui| {
            for tile in row {
                if tile.show(ui) {
                    commands.push(Command::Request(Action::Open(tile.name.into())));
                    ui.close();
                }
            }
        });
    }
}

/// They are made when the menu is first opened, and then kept.
fn groups(context: &egui::Context) -> Arc<[(&'static str, Vec<Tile>)]> {
    let id = egui::Id::unique("gallery");
    context.data(|data| data.get_temp(id)).unwrap_or_else(|| {
        let tile = |&(name, png): &(&'static str, &[u8])| Tile::new(context, name, png);
        let groups: Arc<[_]> = GROUPS
            .map(|(title, cases)| (title, cases.iter().map(tile).collect()))
            .into();
        context.data_mut(|data| data.insert_temp(id, groups.clone()));
        groups
    })
}

pub(crate) fn decode(png: &[u8]) -> Option<egui::ColorImage> {
    let image = image::load_from_memory(png).ok()?.into_rgba8();
    let size = [image.width() as usize, image.height() as usize];
    Some(egui::ColorImage::from_rgba_unmultiplied(size, &image))
}

impl Tile {
    fn new(context: &egui::Context, name: &'static str, png: &[u8]) -> Self {
        let text = builtin::case(name).unwrap_or_default();
        Self {
            name,
            title: heading(text, "title"),
            description: heading(text, "description"),
            picture: decode(png)
                .map(|image| context.load_texture(name, image, egui::TextureOptions::LINEAR)),
        }
    }

    /// Returns whether it was clicked.
    fn show(&self, ui: &mut Ui) -> bool {
        let palette = Palette::of(ui.ctx());
        let (area, response) = ui.allocate_exact_size(TILE, Sense::click());
        response.widget_info(|| {
            egui::WidgetInfo::labeled(egui::accesskit::Role::Button, true, &self.title)
        });
        if response.gained_focus() {
            response.scroll_to_me(None);
        }
        if response.hovered() || response.has_focus() {
            ui.painter()
                .rect_filled(area, 6.0, ui.visuals().widgets.hovered.bg_fill);
        }
        let frame = Rect::from_min_size(area.min + Vec2::splat(MARGIN), PICTURE);
        if let Some(picture) = &self.picture {
            ui.painter().rect_filled(frame, 4.0, Color32::WHITE);
            egui::Image::new(picture)
                .corner_radius(4)
                .paint_at(ui, frame);
        }
        ui.painter()
            .rect_stroke(frame, 4.0, (1.0, palette.rule), egui::StrokeKind::Outside);
        let title = ui.painter().layout(
            self.title.clone(),
            FontId::proportional(12.0),
            palette.ink,
            PICTURE.x,
        );
        ui.painter()
            .galley(frame.left_bottom() + vec2(0.0, MARGIN), title, palette.ink);
        response.on_hover_text(&self.description).clicked()
    }
}
