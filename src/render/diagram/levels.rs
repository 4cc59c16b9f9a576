//! The plots with a point for each level: convergence and effectivity.

use super::drawn::{Dot, Drawn, Table};
use super::graph::{Curve, Graph, Placed};
use super::options::PlotOptions;
use super::runs::{PlottedRun, names};
use super::slope;
use crate::adapt::{Abscissa, Level, Measure};
use crate::axis::{Axis, Scale};
use crate::post::scene::Scene;
use crate::render::theme::Palette;
use crate::stokes::{Target, in_words};
use egui::{Painter, Rect};

pub(super) struct History<'a> {
    pub runs: &'a [PlottedRun],
    pub options: PlotOptions,
    /// One or more.
    pub scenes: &'a [&'a Scene],
}

/// A curve, with the run and the level of each of its points.
struct Series {
    curve: Curve,
    run: usize,
    levels: Vec<usize>,
}

impl History<'_> {
    pub fn paint_convergence(&self, painter: &Painter, area: Rect) -> Drawn {
        let palette = Palette::of(painter.ctx());
        let shown = self.scenes[0].level();
        let norms = self.options.norms(shown);
        // Runs are compared by the true error if it is known.
        let shared = norms.last().copied().unwrap_or(Measure::Estimator);
        let mut all = Vec::new();
        for (run, name) in self.runs.iter().zip(names(self.runs)) {
            let name = if norms.len() > 1 && run.has(shown) {
                name + "\ntrue error"
            } else {
                name
            };
            let mut series = self.series(run, name, &palette, |level| shared.of(level));
            if let Some(slope) = self.observed_slope(&series) {
                series.curve.name +=
                    &format!("\nslope\u{a0}{}", format!("{slope:.2}").replace('-', "−"));
            }
            all.push(series);
        }
        if let Some(run) = self
            .runs
            .iter()
            .find(|run| run.has(shown))
            .filter(|_| norms.len() > 1)
        {
            let mut series = self.series(run, "estimator".into(), &palette, Level::estimator);
            series.curve.dashed = true;
            all.push(series);
        }
        let values = all
            .iter()
            .flat_map(|series| &series.curve.points)
            .map(|point| point[1]);
        let y = Axis::around(shared.title(), Scale::Logarithmic, values);
        let order = shared.optimal_order(&shown.settings);
        let optimal = match self.options.abscissa {
            _ if shown.settings.element.is_hp() => None,
            Abscissa::Unknowns => Some(-order / shown.mesh.dim as f64),
            Abscissa::CellSize => Some(order),
            Abscissa::Seconds | Abscissa::CubeRoot => None,
        };
        self.paint(painter, area, y, all, |graph, placed| {
            if let Some(optimal) = optimal {
                slope::paint_triangle(painter, placed, &graph.curves, optimal);
            }
        })
    }

    /// How far one number is from its true value.
    pub fn paint_error(&self, painter: &Painter, area: Rect, target: Target, truth: f64) -> Drawn {
        let palette = Palette::of(painter.ctx());
        let error = |level: &Level| {
            (target.boundary < level.boundaries().len())
                .then(|| (level.reading(target).value - truth).abs())
        };
        let all = self.of_each_run(&palette, error);
        let errors = all
            .iter()
            .flat_map(|series| &series.curve.points)
            .map(|point| point[1]);
        let title = format!(
            "Error in {}",
            in_words(&target.name(&self.scenes[0].level().mesh))
        );
        let y = Axis::around(&title, Scale::Logarithmic, errors);
        self.paint(painter, area, y, all, |_, _| {})
    }

    pub fn paint_effectivity(&self, painter: &Painter, area: Rect) -> Result<Drawn, &'static str> {
        let palette = Palette::of(painter.ctx());
        let ratio = |level: &Level| Some(level.estimator()? / level.errors?.dg);
        let all = self.of_each_run(&palette, ratio);
        let ratios = all
            .iter()
            .flat_map(|series| &series.curve.points)
            .map(|point| point[1]);
        let Some(largest) = ratios.reduce(f64::max) else {
            return Err(
                "The effectivity needs an estimator, and an exact solution to compare it with.",
            );
        };
        // From zero to past one, which would be a perfect estimate.
        let y = Axis {
            title: "Estimator / true error".into(),
            scale: Scale::Linear,
            ends: [0.0, 1.08 * largest.max(1.0)],
        };
        Ok(self.paint(painter, area, y, all, |_, _| {}))
    }

    fn paint(
        &self,
        painter: &Painter,
        area: Rect,
        y: Axis,
        all: Vec<Series>,
        under: impl Fn(&Graph, &Placed),
    ) -> Drawn {
        let title = match self.options.abscissa {
            Abscissa::Unknowns => "Unknowns",
            Abscissa::CellSize if self.all_uniform() => "Largest cell size h",
            Abscissa::CellSize => "Equivalent cell size h",
            Abscissa::Seconds => "Seconds",
            Abscissa::CubeRoot => "Cube root of the unknowns",
        };
        let abscissas = all
            .iter()
            .flat_map(|series| &series.curve.points)
            .map(|point| point[0]);
        let scale = if self.options.abscissa == Abscissa::CubeRoot {
            Scale::Linear
        } else {
            Scale::Logarithmic
        };
        let x = Axis::around(title, scale, abscissas);
        let (curves, origins): (Vec<_>, Vec<_>) = all
            .into_iter()
            .map(|series| (series.curve, (series.run, series.levels)))
            .unzip();
        let graph = Graph { x, y, curves };
        let placed = graph.paint_axes(painter, area);
        under(&graph, &placed);
        graph.paint_curves(painter, area, &placed);

        let mut dots = Vec::new();
        for (curve, (run, levels)) in graph.curves.iter().zip(origins) {
            let dot = |(&point, level): (&[f64; 2], usize)| Dot {
                run,
                level,
                value: point[1],
                at: placed.at(point),
            };
            dots.extend(curve.points.iter().zip(levels).map(dot));
        }
        let names: Vec<&str> = graph
            .curves
            .iter()
            .map(|curve| curve.name.as_str())
            .collect();
        let summary = format!(
            "{} against {}: {}",
            graph.y.title,
            graph.x.title,
            names.join("; ")
        );
        Drawn {
            placed: Some(placed),
            dots,
            summary,
            table: Table::Graphs(vec![graph]),
            ..Drawn::default()
        }
    }

    fn of_each_run(&self, palette: &Palette, value: impl Fn(&Level) -> Option<f64>) -> Vec<Series> {
        let named = self.runs.iter().zip(names(self.runs));
        named
            .map(|(run, name)| self.series(run, name, palette, &value))
            .collect()
    }

    fn all_uniform(&self) -> bool {
        self.runs
            .iter()
            .flat_map(|run| &run.levels)
            .all(|level| !level.settings.is_adaptive())
    }

    fn series(
        &self,
        run: &PlottedRun,
        name: String,
        palette: &Palette,
        value: impl Fn(&Level) -> Option<f64>,
    ) -> Series {
        let all_uniform = self.all_uniform();
        let mut seconds = 0.0;
        let mut points = Vec::new();
        let mut levels = Vec::new();
        for level in &run.levels {
            seconds += level.seconds();
            let x = match self.options.abscissa {
                Abscissa::Unknowns => level.trial_dofs() as f64,
                Abscissa::CellSize if all_uniform => level.diameters[1],
                // An adaptive mesh has no one h. This is that of a uniform mesh with as many cells.
                Abscissa::CellSize => {
                    let growth = level.cells() as f64 / run.levels[0].cells() as f64;
                    run.levels[0].diameters[1] * growth.powf(-1.0 / level.mesh.dim as f64)
                }
                Abscissa::Seconds => seconds,
                Abscissa::CubeRoot => (level.trial_dofs() as f64).cbrt(),
            };
            if let Some(y) = value(level).filter(|y| y.is_normal() && x.is_normal()) {
                points.push([x, y]);
                levels.push(level.number);
            }
        }
        let shown = self
            .scenes
            .iter()
            .map(|scene| scene.level())
            .find(|level| run.has(level));
        let curve = Curve {
            name,
            colour: palette.run_colour(run.colour),
            dashed: false,
            prominent: shown.is_some(),
            dotted: true,
            points,
            marker: shown.and_then(|shown| levels.iter().position(|&level| level == shown.number)),
        };
        Series {
            curve,
            run: run.id,
            levels,
        }
    }

    /// Of the whole run's end, so that the name stays as it is while the levels are stepped through.
    fn observed_slope(&self, series: &Series) -> Option<f64> {
        let wanted = series.curve.prominent
            && matches!(
                self.options.abscissa,
                Abscissa::Unknowns | Abscissa::CellSize
            );
        slope::observed(&series.curve.points).filter(|_| wanted)
    }
}
