//! A diagram that answers the pointer, in a view or in the side panel.

use super::boundary_plots::{boundary_menu, number_menus, point_along_wall, point_at_sweep};
use super::stage::Stages;
use crate::adapt::{Abscissa, Level, MarkingRule, Measure};
use crate::post::fields::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::diagram::options::PlotOptions;
use crate::render::diagram::{Diagrams, Dot, Drawn, Placed, Table};
use crate::render::theme::Palette;
use crate::render::typeset::{count, number};
use crate::render::view::View;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::Model;
use crate::ui::model::hover::Hover;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::viewport::theta::hold_theta;
use crate::ui::widgets::button;
use egui::{Align2, FontId, Rect, Response, Sense, Ui, vec2};

pub(crate) struct DiagramView<'a> {
    diagrams: Diagrams,
    scenes: Vec<&'a Scene>,
    view: &'a View,
    hover: Hover,
}

impl<'a> DiagramView<'a> {
    pub fn new(model: &'a Model, stages: &'a Stages) -> Self {
        Self {
            diagrams: model.diagrams(),
            scenes: stages.scenes().collect(),
            view: &model.view,
            hover: model.hover,
        }
    }

    /// Across the panel, with this height.
    pub fn show_row(
        &self,
        ui: &mut Ui,
        commands: &mut Commands,
        quantity: Quantity,
        height: f32,
    ) -> Vec<Dot> {
        let (_, area) = ui.allocate_space(vec2(ui.available_width(), height));
        self.show(ui, commands, quantity, area).1
    }

    /// Returns the levels that it has plotted, too.
    pub fn show(
        &self,
        ui: &mut Ui,
        commands: &mut Commands,
        quantity: Quantity,
        area: Rect,
    ) -> (Response, Vec<Dot>) {
        let id = ui
            .scope_id()
            .with((quantity, area.left() as i32, area.top() as i32));
        let response = ui.interact(area, id, Sense::CLICK | Sense::DRAG);
        let Drawn {
            placed,
            dots,
            wall,
            swept,
            summary,
            table,
        } = self
            .diagrams
            .paint(ui.painter(), area, quantity, &self.scenes, self.view);
        let name = if summary.is_empty() {
            quantity.title()
        } else {
            &summary
        };
        response
            .widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Image, true, name));
        match placed {
            Some(placed) if quantity == Quantity::Marking => {
                self.point_at_bars(ui, commands, &response, &placed)
            }
            _ => {
                // There the levels differ in their later digits.
                let digits = if quantity == Quantity::BoundaryNumber {
                    10
                } else {
                    3
                };
                self.point_at_levels(ui, commands, &response, &dots, digits)
            }
        }
        point_at_sweep(ui, commands, &response, &swept);
        if !matches!(table, Table::None) {
            numbers_menu(ui, commands, &response, &table);
        }
        if let Some((plots, pieces)) = wall {
            let level = self.scenes[0].level();
            point_along_wall(ui, &response, &plots, &pieces, level.mesh.bounds.extent());
        }
        (response, dots)
    }

    fn point_at_levels(
        &self,
        ui: &Ui,
        commands: &mut Commands,
        response: &Response,
        dots: &[Dot],
        digits: usize,
    ) {
        /// In points.
        const REACH: f32 = 24.0;
        let Some(pointer) = response.hover_pos() else {
            return;
        };
        let near = dots.iter().filter(|dot| dot.at.distance(pointer) < REACH);
        let Some(dot) =
            near.min_by(|a, b| a.at.distance(pointer).total_cmp(&b.at.distance(pointer)))
        else {
            return;
        };
        let Some(place) = self.diagrams.runs.iter().position(|run| run.id == dot.run) else {
            return;
        };
        let run = &self.diagrams.runs[place];
        ui.painter()
            .circle_stroke(dot.at, 6.0, (1.5, Palette::of(ui.ctx()).ink));
        let tip = format!(
            "{}\nLevel {}, {} unknowns: {}\nClick to go there",
            run.label,
            dot.level,
            count(run.levels[dot.level].trial_dofs()),
            number(dot.value, digits)
        );
        // Under the plot, where it hides no curve.
        if response.clone().on_hover_text(tip).clicked() {
            commands.push(match place {
                0 => Command::GoTo(dot.level),
                _ => Command::ReturnTo {
                    id: run.id,
                    level: Some(dot.level),
                },
            });
        }
    }

    fn point_at_bars(
        &self,
        ui: &Ui,
        commands: &mut Commands,
        response: &Response,
        placed: &Placed,
    ) {
        let scene = self.scenes[0];
        let order = &scene.level().marking.order;
        let inner = placed.inner;
        let has_line = scene.level().settings.marking == MarkingRule::Dorfler
            && !scene.level().marking.strides();
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| has_line) {
            // In whole percent, as on the slider.
            let height = f64::from((inner.bottom() - pointer.y) / inner.height());
            hold_theta(
                response,
                (height * 100.0).round().clamp(1.0, 100.0) / 100.0,
                commands,
            );
        }
        let mut hovered = self.hover.found_cell.or(self.hover.cell);
        if let Some(pointer) = response
            .hover_pos()
            .filter(|&pointer| inner.contains(pointer))
        {
            let fraction = ((pointer.x - inner.left()) / inner.width()).powi(2);
            let cell =
                order[((fraction * order.len() as f32) as usize).min(order.len() - 1)] as usize;
            commands.push(Command::HoverCell(cell));
            hovered = Some(cell);
        }
        // The mesh's layer holds each cell's rank.
        let rank_of =
            |cell: usize| Some(scene.layer(Quantity::Mesh)?.values.nodal.get(cell)?[0] as usize);
        if let Some(rank) = hovered.and_then(rank_of).filter(|&rank| rank < order.len()) {
            let colour = Palette::of(ui.ctx()).accent;
            let x = placed.at([(rank as f64 + 0.5) / order.len() as f64, 0.0]).x;
            ui.painter().vline(x, inner.y_range(), (1.0, colour));
            let text = format!("number {} of {}", count(rank + 1), count(order.len()));
            // The bars are tall on the left, and the running sum is high on the right.
            let corner = inner.right_bottom() - vec2(4.0, 0.1 * inner.height());
            ui.painter().text(
                corner,
                Align2::RIGHT_BOTTOM,
                text,
                FontId::proportional(placed.font.size),
                colour,
            );
        }
        response.clone().on_hover_text(
            "Point at a bar to find its cell in the mesh. Drag the dashed line to set θ",
        );
    }

    /// The menus that choose what a plot shows, if it has any.
    pub fn options_ui(&self, ui: &mut Ui, commands: &mut Commands, quantity: Quantity) {
        let Some(level) = self.scenes.first().map(|scene| scene.level()) else {
            return;
        };
        let mesh = &level.mesh;
        match quantity {
            Quantity::Convergence => self.axes_ui(ui, commands, level),
            Quantity::WallStress if mesh.dim == 2 => {
                let shown = self.diagrams.boundary(level);
                let chosen = shown
                    .and_then(|shown| boundary_menu(ui, "Boundary of the stress", mesh, shown));
                commands.extend(chosen.map(Command::PlotWallStress));
            }
            Quantity::BoundaryNumber | Quantity::Sweep => {
                let shown = self.diagrams.number(level);
                let chosen = shown.and_then(|shown| number_menus(ui, level, shown));
                let options = |target| PlotOptions {
                    number: Some(target),
                    ..self.diagrams.options
                };
                commands.extend(chosen.map(options).map(Command::SetPlot));
            }
            _ => {}
        }
    }

    /// The two menus that choose the axes of the convergence plot.
    fn axes_ui(&self, ui: &mut Ui, commands: &mut Commands, level: &Level) {
        const ABSCISSAS: [(Abscissa, &str, &str); 4] = [
            (Abscissa::Unknowns, "by unknowns", "The size of each level"),
            (
                Abscissa::CellSize,
                "by h",
                "The size of the cells, in which orders are stated",
            ),
            (
                Abscissa::Seconds,
                "by time",
                "The seconds spent up to each level",
            ),
            (
                Abscissa::CubeRoot,
                "by cube root",
                "The cube root of the unknowns. Against it, the exponential convergence of hp is a straight line",
            ),
        ];
        let mut options: PlotOptions = self.diagrams.options;
        let name = |norm: Option<Measure>| norm.map_or("Estimator and error", Measure::title);
        let shown = match options.norms(level)[..] {
            [] => Some(Measure::Estimator),
            [only] => Some(only),
            _ => None,
        };
        let norms = egui::ComboBox::from_id_salt("norm")
            .width(90.0)
            .selected_text(name(shown))
            .show_ui(ui, |ui| {
                let both = level.errors.map(|_| None);
                let known = Measure::ALL
                    .into_iter()
                    .filter(|norm| norm.of(level).is_some());
                for norm in both.into_iter().chain(known.map(Some)) {
                    ui.selectable_value(&mut options.norm, norm, name(norm))
                        .on_hover_text("Plot this; true errors need an exact solution");
                }
            });
        norms
            .response
            .accessible_name("Norm")
            .on_hover_text("What the plot shows");
        let chosen = ABSCISSAS[options.abscissa as usize].1;
        let axes = egui::ComboBox::from_id_salt("axis")
            .width(60.0)
            .selected_text(chosen)
            .show_ui(ui, |ui| {
                for (abscissa, label, tip) in ABSCISSAS {
                    ui.selectable_value(&mut options.abscissa, abscissa, label)
                        .on_hover_text(tip);
                }
            });
        axes.response
            .accessible_name("Horizontal axis")
            .on_hover_text("What the error is plotted against");
        if options != self.diagrams.options {
            commands.push(Command::SetPlot(options));
        }
    }
}

/// On a right click, and on a button that shows while the pointer is on the plot.
fn numbers_menu(ui: &mut Ui, commands: &mut Commands, plot: &Response, table: &Table) {
    let mut items = |ui: &mut Ui| {
        if button(ui, "Copy numbers", "As CSV, to paste into a spreadsheet") {
            commands.push(Command::CopyText(table.csv()));
        }
        if button(ui, "Export numbers…", "As a CSV file") {
            commands.push(Command::AskForFile(FileQuestion {
                contents: table.csv(),
                ..FileQuestion::new(Purpose::Numbers, true)
            }));
        }
    };
    plot.context_menu(&mut items);
    let menu = plot.id.with("numbers");
    if ui.rect_contains_pointer(plot.rect) || egui::Popup::is_id_open(ui.ctx(), menu) {
        let corner = Rect::from_min_size(
            plot.rect.right_bottom() - vec2(80.0, 20.0),
            vec2(80.0, 20.0),
        );
        let options = egui::UiBuilder::new().max_rect(corner).id_salt(menu);
        let response = ui
            .new_child(options)
            .small_button("Numbers")
            .on_hover_text("Copy or export what is plotted");
        egui::Popup::menu(&response).id(menu).show(items);
    }
}
