//! Above the views while cells are marked by hand: the buttons, and how the race stands.

use crate::adapt::{Level, MarkingRule, Measure};
use crate::render::typeset::{count, number};
use crate::ui::commands::{Command, Commands, HandCommand};
use crate::ui::model::session::Session;
use crate::ui::widgets::{choice, undo_buttons};
use egui::{Align, Button, Label, Layout, Ui};
use std::sync::Arc;

pub(crate) fn show(ui: &mut Ui, commands: &mut Commands, session: &Session) {
    let track = &session.current;
    let level = track.levels.get(session.playback.cursor);
    let has_marks = level.is_some_and(|level| !level.picked().cells.is_empty());
    ui.horizontal(|ui| {
        let is_hp = track.settings.element.is_hp();
        if is_hp {
            let mut raising = session.is_raising;
            choice(
                ui,
                &mut raising,
                &[
                    (false, "Split", "A new mark splits its cell"),
                    (true, "Raise", "A new mark raises its cell's order by one"),
                ],
            );
            if raising != session.is_raising {
                commands.push(Command::Hand(HandCommand::Raising(raising)));
            }
        }
        for (label, tip, command) in [
            (
                "Refine marked",
                "Split the marked cells, and solve again (Enter)",
                HandCommand::Refine,
            ),
            (
                "Clear marks",
                "Take all marks off this level",
                HandCommand::Clear,
            ),
        ] {
            if ui
                .add_enabled(has_marks, Button::new(label))
                .on_hover_text(tip)
                .clicked()
            {
                commands.push(Command::Hand(command));
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            commands.extend(
                undo_buttons(ui, |forward| track.history.can_go(forward)).map(Command::Travel),
            );
            let words = level.and_then(|level| comparison(level, session));
            let words = words.unwrap_or_else(|| {
                let verb = if is_hp && session.is_raising {
                    "raise"
                } else {
                    "split"
                };
                format!("Click the cells to {verb}, or brush over them.")
            });
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(words).truncate())
            });
        });
    });
}

/// How a level compares with Dörfler's run at as many unknowns.
fn comparison(level: &Level, session: &Session) -> Option<String> {
    let rival = session.earlier.iter().rev().find(|track| {
        track.has_problem_of(&session.current)
            && track.settings.is_adaptive()
            && track.settings.marking == MarkingRule::Dorfler
            && track.settings.element == level.settings.element
    });
    let (measure, name) = match level.errors {
        Some(_) => (Measure::Dg, "error"),
        None => (Measure::Estimator, "estimate"),
    };
    let rival = rival.filter(|_| level.number > 0)?;
    let theirs = at_unknowns(&rival.levels, measure, level.trial_dofs())?;
    let [ours, theirs] = [measure.of(level)?, theirs].map(|value| number(value, 3));
    Some(format!(
        "At {} unknowns your {name} is {ours}, and Dörfler's is {theirs}.",
        count(level.trial_dofs())
    ))
}

/// Read off the run's curve, which is straight between levels on logarithmic axes.
fn at_unknowns(levels: &[Arc<Level>], measure: Measure, unknowns: usize) -> Option<f64> {
    let brackets =
        |pair: &&[Arc<Level>]| (pair[0].trial_dofs()..=pair[1].trial_dofs()).contains(&unknowns);
    let pair = levels.windows(2).find(brackets)?;
    let growth = |to: usize| (to as f64 / pair[0].trial_dofs() as f64).ln();
    let fraction = growth(unknowns) / growth(pair[1].trial_dofs());
    let [before, after] = [measure.of(&pair[0])?, measure.of(&pair[1])?];
    Some(before * (after / before).powf(fraction))
}
