//! The View tab: lines, colour ranges, and the cut through a spatial domain.

use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::Range;
use crate::post::scene::Scene;
use crate::post::surfaces::surface::Plane;
use crate::render::camera::{angles, direction};
use crate::render::theme::Palette;
use crate::render::typeset::with_subscripts;
use crate::render::view::{Filter, View, spread};
use crate::ui::commands::{Command, Commands, DyeCommand};
use crate::ui::model::preferences::PACES;
use crate::ui::model::track::Track;
use crate::ui::widgets::{button, checkbox, choice, number_field, section};
use egui::{Slider, SliderClamping, Ui};

pub(crate) struct ViewTab<'a> {
    pub view: &'a View,
    pub track: &'a Track,
    pub scene: Option<&'a Scene>,
    pub quantities: &'a [Quantity],
    pub levels_a_second: f64,
}

impl ViewTab<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        ui.spacing_mut().slider_width = 110.0;
        // The controls edit a copy.
        let mut edited = self.view.clone();
        let view = &mut edited;
        self.cut_ui(ui, view);
        ui.horizontal(|ui| {
            if button(
                ui,
                "Paint dye",
                "Paint blobs and lines, and watch the flow carry them (T)",
            ) {
                commands.push(Command::Dye(DyeCommand::ToggleView));
            }
            if button(
                ui,
                "Reset views",
                "Back to the mesh, the speed, the pressure and the estimator, as at first",
            ) {
                commands.push(Command::ResetViews);
            }
        });
        section(ui, "Lines");

        checkbox(
            ui,
            &mut view.streamlines,
            "Streamlines",
            "The paths of the fluid, over the speed",
        );

        checkbox(
            ui,
            &mut view.contours,
            "Pressure contours",
            "Lines of equal pressure, at equal steps",
        );
        checkbox(
            ui,
            &mut view.edges,
            "Mesh over every field",
            "Draw the edges of the cells in all views",
        );
        checkbox(
            ui,
            &mut view.conditions,
            "Boundary conditions",
            "Hatch the walls, draw given velocities as arrows, and mark open boundaries",
        );
        if !view.seeds.is_empty()
            && button(
                ui,
                "Clear my seeds",
                "Remove the streamlines that you started",
            )
        {
            view.seeds.clear();
        }

        section(ui, "Colours");
        checkbox(
            ui,
            &mut view.fit_each_level,
            "Fit each level",
            "Give each level its own scale. Otherwise one scale holds for the whole run",
        );
        checkbox(
            ui,
            &mut view.fit_colours,
            "Fit to the view",
            "Spread the colours over the values that are in view, as you pan and zoom",
        );
        let mut quantities = self.quantities.to_vec();
        quantities.sort_by_key(|&quantity| quantity as usize);
        quantities.dedup();
        quantities.retain(|quantity| !quantity.is_mesh());
        let ranges = ui.collapsing("Ranges", |ui| {
            for quantity in quantities {
                ui.push_id(quantity, |ui| self.range_ui(ui, view, quantity));
            }
        });
        ranges.header_response.on_hover_text(
            "Type the ends of each colour bar, lock them, or make the scale logarithmic",
        );
        if edited != *self.view {
            commands.push(Command::SetView(Box::new(edited)));
        }

        section(ui, "Playback");
        let mut pace = self.levels_a_second;
        let slider = Slider::new(&mut pace, PACES)
            .logarithmic(true)
            .max_decimals(1)
            .text("levels a second");
        ui.add(slider)
            .on_hover_text("How fast Play goes through the levels");
        if pace != self.levels_a_second {
            commands.push(Command::SetPace(pace));
        }
    }

    fn range_ui(&self, ui: &mut Ui, view: &mut View, quantity: Quantity) {
        let Some(scene) = self.scene else {
            return;
        };
        let Some(colouring) = view.colouring(quantity, &[scene]) else {
            return;
        };
        let Some(spread) = spread(scene, quantity) else {
            return;
        };
        let Range {
            low,
            high,
            mut logarithmic,
        } = colouring.range;
        let mut locked = view.ranges.contains_key(&quantity);
        ui.label(with_subscripts(
            quantity.title(),
            egui::FontId::proportional(13.5),
            Palette::of(ui.ctx()).ink,
        ));
        // The ends are typed as the colour bar shows them.
        let layer = scene.layer(quantity).filter(|_| !logarithmic);
        let origin = layer.map_or(0.0, |layer| layer.values.origin);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let mut end = |name: &str, value: f64| {
                number_field(
                    ui,
                    &format!("{name} {}", quantity.name()),
                    Some(value - origin),
                    "",
                    "Type this end of the colour bar",
                )
                .flatten()
                .map(|typed| typed + origin)
            };
            let typed_low = end("Lowest", low);
            let typed_high = end("Highest", high);
            let toggled = checkbox(
                ui,
                &mut locked,
                "Lock",
                "Keep this range in every run and view",
            );
            let rescaled = spread.least >= 0.0
                && origin == 0.0
                && checkbox(
                    ui,
                    &mut logarithmic,
                    "Log",
                    "A logarithmic scale, which shows weak and strong together",
                );
            let low = typed_low.unwrap_or(if rescaled && !logarithmic { 0.0 } else { low });
            if toggled && !locked {
                view.ranges.remove(&quantity);
            } else if toggled || rescaled || typed_low.or(typed_high).is_some() {
                view.ranges.insert(
                    quantity,
                    Range::new(low, typed_high.unwrap_or(high), logarithmic),
                );
            }
        });
    }

    fn cut_ui(&self, ui: &mut Ui, view: &mut View) {
        let Some(plane) = &mut view.plane else {
            return;
        };
        let track = self.track;
        let centre = track.case.mesh.bounds.centre();
        let reach = track.case.mesh.bounds.size().dot(plane.normal.abs()) / 2.0;
        section(ui, "Cutting plane");
        let (azimuth, elevation) = angles(plane.normal);
        let mut values = [
            0.0 - plane.height(centre) / reach,
            azimuth.to_degrees(),
            elevation.to_degrees(),
        ];
        let sliders = [
            (1.0, 2, "Position", "Move the plane along its normal"),
            (180.0, 0, "Turn", "Degrees about the z axis"),
            (90.0, 0, "Tilt", "Degrees from upright"),
        ];
        let [moved, turned, tilted] = std::array::from_fn(|i| {
            let (limit, decimals, label, tip) = sliders[i];
            let slider = Slider::new(&mut values[i], -limit..=limit)
                .clamping(SliderClamping::Edits)
                .fixed_decimals(decimals)
                .text(label);
            ui.add(slider).on_hover_text(tip).changed()
        });
        if moved {
            // Just short of the side, where the plane would cut nothing.
            plane.point = centre + plane.normal * (0.995 * values[0] * reach);
        }
        if turned || tilted {
            // Just short of the pole, where the turn would be lost.
            plane.normal = direction(
                values[1].to_radians(),
                values[2].clamp(-89.99, 89.99).to_radians(),
            );
        }
        ui.horizontal(|ui| {
            for (label, normal) in [("Across x", Point::X), ("y", -Point::Y), ("z", Point::Z)] {
                if button(ui, label, "Turn the plane square to this axis") {
                    plane.normal = normal;
                }
            }
            if let Some(first) = track.levels.first().filter(|_| {
                button(
                    ui,
                    "Main vortex",
                    "Back to the plane in which the flow turns",
                )
            }) {
                *plane = Plane::across_main_vortex(first);
            }
        });

        section(ui, "Visible cells");
        let largest = if let Filter::Largest(_) = view.filter {
            view.filter
        } else {
            Filter::Largest(0.2)
        };
        choice(
            ui,
            &mut view.filter,
            &[
                (
                    Filter::CutAway,
                    "Cut-away",
                    "The tetrahedra behind the plane",
                ),
                (
                    Filter::Marked,
                    "Marked",
                    "Only the cells that are marked for splitting",
                ),
                (
                    largest,
                    "Largest estimates",
                    "Only the cells with the largest estimated error",
                ),
            ],
        );
        if let Filter::Largest(fraction) = &mut view.filter {
            ui.add(
                Slider::new(fraction, 0.005..=1.0)
                    .logarithmic(true)
                    .text("of the cells"),
            )
            .on_hover_text("The share of the cells that is shown");
        }
    }
}
