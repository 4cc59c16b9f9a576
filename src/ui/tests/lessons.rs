use super::Window;
use crate::Level;
use crate::case::builtin::{LESSONS, heading};
use crate::digits::{rounded, short};
use crate::geometry::Point;
use crate::render::typeset::count;
use egui::Key;

/// Where u changes sign on the axis of the wedge, from the top.
fn eddy_centres(level: &Level) -> Vec<f64> {
    let heights = (0..15_000).map(|i| 0.99 * 0.9998f64.powi(i));
    let u = |y: f64| level.evaluate(&[0.0, y]).unwrap().velocity[0];
    heights.filter(|&y| u(y) * u(0.9998 * y) < 0.0).collect()
}

/// Every number that a step's text holds, in order, worked out from what the window shows.
fn claims(lesson: &str, step: usize, window: &Window) -> Vec<String> {
    let level = window.level();
    let other = window
        .stages()
        .second_scene()
        .map(|scene| scene.level().clone());
    let unknowns = count(level.trial_dofs());
    let error = |level: &Level| level.errors.unwrap().dg;
    let settings = &level.settings;
    let gain = || error(other.as_ref().unwrap()) / error(&level);
    let wildness =
        || level.errors.unwrap().pressure_l2 / other.as_ref().unwrap().errors.unwrap().pressure_l2;
    match (lesson, step) {
        ("loop", 0) => vec![count(level.cells()), unknowns],
        ("loop", 1) => vec![short(level.estimator().unwrap(), 2)],
        ("loop", 2) => vec![
            short(100.0 * settings.theta, 2),
            count(level.marked().unwrap().len()),
        ],
        ("loop", 3) => {
            let refined = window.stages().scene().unwrap().refinement.clone().unwrap();
            vec![count(refined.for_conformity), count(refined.cells)]
        }
        ("loop", 4) => vec![count(level.number), short(level.estimator().unwrap(), 2)],
        ("corner", 0) => vec![short(error(&level), 2)],
        ("corner", 1) => vec![unknowns, short(error(&level), 2)],
        ("corner", 2) => vec![
            count(rounded(
                (level.trial_dofs() + other.as_ref().unwrap().trial_dofs()) as f64 / 2.0,
                2,
            ) as usize),
            short(gain(), 2),
        ],
        ("corner", 3) => vec![short(window.lens().unwrap().width(), 2)],
        ("theta", _) => (step == 0)
            .then(|| short(settings.tolerance.unwrap(), 2))
            .into_iter()
            .chain([short(settings.theta, 2), count(level.number), unknowns])
            .collect(),
        ("order", 0) => vec![
            format!(
                "{:.1}",
                error(&window.session.current.levels[level.number - 1]) / error(&level)
            ),
            unknowns,
            short(error(&level), 2),
        ],
        ("order", 1) => vec![
            count(other.as_ref().unwrap().trial_dofs()),
            count(rounded(gain(), 2) as usize),
        ],
        ("order", _) => vec![short(gain(), 2)],
        ("galerkin", 0) => {
            assert!((0.9..1.1).contains(&wildness()));
            vec![]
        }
        ("galerkin", 1 | 2) => vec![short(wildness(), 2)],
        ("galerkin", 3) => vec![unknowns, count(level.test_dofs())],
        ("moffatt", 0 | 2) => {
            let speed = window.view.colouring(
                crate::post::quantity::Quantity::Speed,
                &[window.stages().scene().unwrap()],
            );
            assert!(speed.unwrap().range.logarithmic);
            vec![]
        }
        ("moffatt", 1) => {
            let near_tip = |level: &Level| {
                level
                    .mesh
                    .points
                    .iter()
                    .filter(|&&point| window.lens().unwrap().visible().contains(point))
                    .count()
            };
            assert_eq!(
                near_tip(&level),
                near_tip(&window.session.current.levels[0])
            );
            vec![count(level.number)]
        }
        ("moffatt", 3) => {
            let [_, _, upper, lower] = eddy_centres(&level)[..4] else {
                unreachable!()
            };
            let speed = |y: f64| {
                level
                    .solution
                    .flow
                    .value(&level.mesh.locate(Point::Y * 1.12 * y).unwrap())
                    .x
                    .abs()
            };
            vec![
                short(upper / lower, 3),
                short(speed(upper) / speed(lower), 2),
            ]
        }
        _ => vec![],
    }
}

#[test]
fn every_lesson_plays_and_its_numbers_are_true() {
    let mut window = Window::open("cavity", "levels=0");
    let mut wrong = Vec::new();
    for ((name, text), number) in LESSONS.into_iter().zip(1..) {
        window.click(&["Lessons", &format!("{number}. {}", heading(text, "title"))]);
        let lesson = window.teaching.as_ref().unwrap().lesson.clone();
        for (index, step) in lesson.steps.iter().enumerate() {
            assert!(
                window.shows(&step.text)
                    && window.notices.iter().next().is_none()
                    && step
                        .level
                        .is_none_or(|level| level == window.level().number)
            );
            let words = step
                .text
                .split(' ')
                .map(|word| word.trim_end_matches(['.', ',', ':']));
            let written: Vec<&str> = words
                .filter(|word| word.starts_with(|c: char| c.is_ascii_digit()))
                .collect();
            let true_ones = claims(name, index, &window);
            if written != true_ones {
                wrong.push(format!(
                    "{name}, step {index}: {written:?} should be {true_ones:?}"
                ));
            }
            // A ratio that the text quotes can be read in the window.
            if step.compare.is_some() && step.text.contains(" times ") {
                assert!(
                    written
                        .iter()
                        .any(|ratio| window.shows(&format!("a factor of {ratio}."))),
                    "{name}, step {index}"
                );
            }
            window.press(&[Key::PageDown]);
        }
        window.click(&["Back"]);
        assert_eq!(
            window.teaching.as_ref().unwrap().step,
            lesson.steps.len() - 2
        );
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    window.click(&["Close the lesson"]);
    assert_eq!(window.arrangement.quantities.len(), 4);
}
