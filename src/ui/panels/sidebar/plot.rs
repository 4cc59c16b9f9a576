//! The log-log plot of convergence.

use super::runs::colour_of;
use crate::adapt::Measure;
use crate::render::theme::Palette;
use crate::render::typeset::{count, grouped, number};
use crate::ui::commands::{Command, Commands};
use crate::ui::model::plot_options::PlotOptions;
use crate::ui::model::session::Session;
use crate::ui::model::track::Track;
use crate::ui::widgets::swatch;
use egui::{RichText, Ui};
use egui_plot::{GridInput, GridMark, Line, LineStyle, Plot, PlotPoint, Points};
use std::sync::Arc;

/// Logarithms, each with its level.
fn curve(track: &Track, norm: Measure, against_time: bool) -> Vec<(usize, [f64; 2])> {
    let mut seconds = 0.0;
    let point = |level: &Arc<crate::Level>| {
        seconds += level.seconds();
        let point = [
            if against_time {
                seconds
            } else {
                level.trial_dofs() as f64
            },
            norm.of(level)?,
        ]
        .map(f64::log10);
        (point[0] + point[1])
            .is_finite()
            .then_some((level.number, point))
    };
    track.levels.iter().filter_map(point).collect()
}

/// By least squares, over the last half decade of unknowns, and at least the last step.
pub(crate) fn observed_slope(points: &[[f64; 2]]) -> Option<f64> {
    let last = points.last()?[0];
    let recent = &points[points
        .partition_point(|p| p[0] < last - 0.5)
        .min(points.len().checked_sub(2)?)..];
    let mean = [0, 1].map(|axis| recent.iter().map(|p| p[axis]).sum::<f64>() / recent.len() as f64);
    let moment = |axis: usize| {
        recent
            .iter()
            .map(|p| (p[0] - mean[0]) * (p[axis] - mean[axis]))
            .sum::<f64>()
    };
    Some(moment(1) / moment(0)).filter(|slope| slope.is_finite())
}

/// At powers of ten, and at more round numbers if there are few of those.
fn decades(
    GridInput {
        bounds: (low, high),
        ..
    }: GridInput,
) -> Vec<GridMark> {
    let digits: &[f64] = match high - low {
        2.2.. => &[1.0],
        1.5.. => &[1.0, 3.0],
        0.75.. => &[1.0, 2.0, 5.0],
        0.3.. => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
        _ => &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0],
    };
    // About six labels at most, and within the range of an `f64`.
    let powers = (low.floor().max(-300.0) as i32..=high.min(300.0) as i32)
        .step_by(((high - low) / 6.0).ceil().max(1.0) as usize);
    powers
        .flat_map(|power| {
            digits.iter().map(move |digit| GridMark {
                value: f64::from(power) + digit.log10(),
                step_size: high - low,
            })
        })
        // A number at the very end would run into those of the other axis.
        .filter(|mark| (low + 0.04 * (high - low)..=high).contains(&mark.value))
        .collect()
}

/// The line of the optimal slope beside a curve that runs from `first` to `last`.
fn guide(
    own: &[(usize, [f64; 2])],
    first: &[f64; 2],
    last: &[f64; 2],
    optimal: f64,
) -> Vec<[f64; 2]> {
    let fall = (first[1] - last[1]).abs();
    // It spans at most half of the curve's width and 60 % of its fall, and lies 7 % of the fall below it.
    let start = (0.5 * (first[0] + last[0])).max(last[0] + 0.6 * fall / optimal);
    let drop = 0.07 * fall;
    // It touches the curve from below, wherever that is, before the drop.
    let from_start = |pair: &[(usize, [f64; 2])]| {
        let [x, y] = pair[0].1;
        let [next_x, next_y] = pair[1].1;
        (next_x > start).then(|| {
            if x < start {
                [start, y + (next_y - y) * (start - x) / (next_x - x)]
            } else {
                [x, y]
            }
        })
    };
    let beside = own.windows(2).filter_map(from_start);
    let height = beside
        .map(|[x, y]| y - optimal * x)
        .fold(last[1] - optimal * last[0], f64::min)
        - drop;
    [start, last[0]].map(|x| [x, height + optimal * x]).to_vec()
}

fn options_ui(ui: &mut Ui, options: &mut PlotOptions, track: &Track, norms: &[Measure]) {
    let name = |norm: Option<Measure>| norm.map_or("Estimator and error", Measure::title);
    let shown = if norms.len() > 1 {
        name(None)
    } else {
        norms.first().map_or("Estimator", |norm| norm.title())
    };
    let level = track.levels.last().cloned();
    let norm = egui::ComboBox::from_id_salt("norm")
        .width(90.0)
        .selected_text(shown)
        .show_ui(ui, |ui| {
            let known = Measure::ALL
                .into_iter()
                .filter(|norm| level.as_ref().is_some_and(|level| norm.of(level).is_some()));
            for norm in level
                .iter()
                .filter(|level| level.errors.is_some())
                .map(|_| None)
                .chain(known.map(Some))
            {
                ui.selectable_value(&mut options.norm, norm, name(norm))
                    .on_hover_text("Plot this; true errors need an exact solution");
            }
        });
    norm.response
        .accessible_name("Norm")
        .on_hover_text("What the plot shows");
    let axes = ["by unknowns", "by time"];
    let axis = egui::ComboBox::from_id_salt("axis")
        .width(60.0)
        .selected_text(axes[usize::from(options.against_time)])
        .show_ui(ui, |ui| {
            ui.selectable_value(&mut options.against_time, false, axes[0])
                .on_hover_text("The size of each level");
            ui.selectable_value(&mut options.against_time, true, axes[1])
                .on_hover_text("The seconds spent up to each level");
        });
    axis.response
        .accessible_name("Horizontal axis")
        .on_hover_text("What the error is plotted against");
}

/// How near a point the pointer must come to pick it, in points.
const REACH: f32 = 24.0;

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Current,
    Earlier,
}

#[derive(Default)]
pub(crate) struct ConvergencePlot {
    /// The current run's points on the screen, as last drawn.
    #[cfg(test)]
    pub places: Vec<egui::Pos2>,
}

impl ConvergencePlot {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        commands: &mut Commands,
        session: &Session,
        before: PlotOptions,
        height: f32,
    ) {
        let palette = Palette::of(ui.ctx());
        let norms = before.norms(&session.current);
        let mut options = before;
        ui.horizontal(|ui| options_ui(ui, &mut options, &session.current, &norms));
        if options != before {
            commands.push(Command::SetPlot(options));
        }
        let against_time = options.against_time;
        let main = norms.first().copied().unwrap_or(Measure::Estimator);
        // Other runs show the true error if this one does, or if they have no estimator, as with DG.
        let common = norms.last().copied().unwrap_or(main);
        let of_earlier = |track| {
            Some(curve(track, common, against_time))
                .filter(|points| !points.is_empty())
                .unwrap_or_else(|| curve(track, Measure::Dg, against_time))
        };
        let earlier = session.earlier.iter().map(|track| {
            (
                track,
                of_earlier(track),
                colour_of(track, &palette),
                Origin::Earlier,
            )
        });
        let current = norms.iter().enumerate().map(|(i, &norm)| {
            (
                &session.current,
                curve(&session.current, norm, against_time),
                [palette.accent, palette.ink][i],
                Origin::Current,
            )
        });
        let curves: Vec<_> = earlier.chain(current).collect();
        let own = curve(&session.current, main, against_time);
        let so_far: Vec<[f64; 2]> = own
            .iter()
            .filter(|point| point.0 <= session.cursor)
            .map(|point| point.1)
            .collect();
        let optimal =
            -main.optimal_order(&session.current.settings) / session.current.case.mesh.dim as f64;

        let axis = |mark: GridMark, _: &_| grouped(10f64.powf(mark.value), 2);
        let plot = Plot::new("convergence")
            .height(height)
            .x_grid_spacer(decades)
            .y_grid_spacer(decades)
            .x_axis_formatter(axis)
            .y_axis_formatter(axis);
        let plot = plot
            .allow_drag(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag(false)
            .show_x(false)
            .show_y(false);
        let plot = plot
            .x_axis_label(if against_time { "seconds" } else { "unknowns" })
            .y_axis_min_width(34.0)
            .grid_color(palette.rule);
        let drawn = plot
            .set_margin_fraction(egui::vec2(0.06, 0.08))
            .sense(egui::Sense::CLICK)
            .show(ui, |plot| {
                if let (Some((_, first)), Some((_, last)), false) =
                    (own.first(), own.last(), against_time)
                {
                    plot.line(
                        Line::new("", guide(&own, first, last, optimal))
                            .color(palette.faint)
                            .style(LineStyle::dashed_dense())
                            .width(1.3),
                    );
                }
                for (track, points, colour, origin) in &curves {
                    let colour = if *origin == Origin::Earlier
                        && !track.pinned
                        && session.compared != Some(track.id)
                    {
                        colour.gamma_multiply(0.6)
                    } else {
                        *colour
                    };
                    let places: Vec<[f64; 2]> = points.iter().map(|point| point.1).collect();
                    plot.line(
                        Line::new("", places.clone())
                            .color(colour)
                            .width(if *origin == Origin::Earlier { 1.5 } else { 2.0 }),
                    );
                    plot.points(
                        Points::new("", places)
                            .color(colour)
                            .radius(if points.len() > 25 { 1.3 } else { 2.3 }),
                    );
                    for (_, here) in points
                        .iter()
                        .filter(|point| *origin == Origin::Current && point.0 == session.cursor)
                    {
                        plot.points(
                            Points::new("", vec![*here])
                                .color(palette.marked)
                                .radius(6.0),
                        );
                        plot.points(Points::new("", vec![*here]).color(colour).radius(3.0));
                    }
                }
            });
        let place = |point: [f64; 2]| drawn.transform.position_from_point(&PlotPoint::from(point));
        let all = curves.iter().flat_map(|(track, points, ..)| {
            points
                .iter()
                .map(move |&(level, point)| (*track, level, point))
        });
        let nearest = drawn.response.hover_pos().and_then(|pointer| {
            let near = all.filter(|found| place(found.2).distance(pointer) < REACH);
            near.min_by(|a, b| {
                place(a.2)
                    .distance(pointer)
                    .total_cmp(&place(b.2).distance(pointer))
            })
        });
        let chosen = nearest.and_then(|(track, level, point)| {
            ui.painter()
                .circle_stroke(place(point), 6.0, (1.5, palette.ink));
            let label = track.settings.label();
            let unknowns = count(track.levels[level].trial_dofs());
            let tip = format!(
                "{label}\nLevel {level}, {unknowns} unknowns: {}\nClick to go there",
                number(10f64.powf(point[1]), 3)
            );
            drawn
                .response
                .clone()
                .on_hover_text_at_pointer(tip)
                .clicked()
                .then_some((track.id, level))
        });
        #[cfg(test)]
        {
            self.places = own.iter().map(|point| place(point.1)).collect();
        }
        match chosen {
            Some((id, level)) if id == session.current.id => commands.push(Command::GoTo(level)),
            Some((id, level)) => commands.push(Command::ReturnTo {
                id,
                level: Some(level),
            }),
            None => {}
        }
        key_ui(
            ui,
            &norms,
            observed_slope(&so_far),
            (!against_time).then_some(optimal),
            !session.earlier.is_empty(),
        );
    }
}

fn key_ui(
    ui: &mut Ui,
    norms: &[Measure],
    observed: Option<f64>,
    optimal: Option<f64>,
    other_runs: bool,
) {
    let palette = Palette::of(ui.ctx());
    let signed = |slope: f64| format!("{slope:.2}").replace('-', "−");
    let entries = [
        norms.first().map(|&norm| {
            (
                palette.accent,
                false,
                format!(
                    "{}{}",
                    if norm == Measure::Estimator {
                        "estimator"
                    } else {
                        "error"
                    },
                    observed.map_or(String::new(), |slope| format!(", slope {}", signed(slope)))
                ),
            )
        }),
        norms.get(1).map(|_| {
            (
                palette.ink,
                false,
                if other_runs {
                    "true error, as for the other runs"
                } else {
                    "true error"
                }
                .to_owned(),
            )
        }),
        optimal.map(|slope| (palette.faint, true, format!("optimal {}", signed(slope)))),
    ];
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(4.0, 0.0);
        for (colour, dashed, text) in entries.into_iter().flatten() {
            // The swatch, and the mean width of a letter.
            if ui.available_size_before_wrap().x < 24.0 + 6.4 * text.len() as f32 {
                ui.end_row();
            }
            swatch(ui, colour, dashed);
            ui.label(RichText::new(text).size(12.5)).on_hover_text(
                "Slopes are of the logarithms, over the last half decade up to this level",
            );
            ui.add_space(5.0);
        }
    });
}
