use super::Window;
use crate::case::builtin::{LESSONS, heading};
use crate::case::sharing::lesson::Lesson;
use crate::digits::{rounded, short};
use crate::geometry::Point;
use crate::render::typeset::count;
use crate::{BodyMotion, Level, Run, Settings};
use egui::Key;
use std::f64::consts::PI;

/// What the lesson `goal` takes for the true force on the particle.
const TRAP_FORCE: f64 = -0.2748384;

/// Where u changes sign on the axis of the wedge, from the top.
fn eddy_centres(level: &Level) -> Vec<f64> {
    let heights = (0..20_000).map(|i| 0.99 * 0.9998f64.powi(i));
    let u = |y: f64| level.evaluate(&[0.0, y]).unwrap().velocity[0];
    heights.filter(|&y| u(y) * u(0.9998 * y) < 0.0).collect()
}

fn speed_in_slit(level: &Level) -> f64 {
    level.evaluate(&[2.5, 0.0]).unwrap().velocity[0]
}

fn drag(level: &Level) -> f64 {
    let body = level.boundary("sphere").or(level.boundary("bubble"));
    body.unwrap().force[0].abs()
}

fn swimmer(level: &Level) -> &BodyMotion {
    level.boundary("swimmer").unwrap().motion.as_ref().unwrap()
}

/// The integral of −p cos θ over the unit sphere, with θ measured from the x axis.
fn pressure_drag(level: &Level) -> f64 {
    const RINGS: u32 = 100;
    let step = PI / f64::from(RINGS);
    let of_ring = |ring: u32| {
        let (sin, cos) = (step * (f64::from(ring) + 0.5)).sin_cos();
        -level.evaluate(&[cos, sin]).unwrap().pressure * cos * 2.0 * PI * sin * step
    };
    (0..RINGS).map(of_ring).sum()
}

/// The part of the squared error that is in cells with a face on the boundary.
fn share_at_walls(level: &Level) -> f64 {
    let at_wall = |&cell: &usize| level.mesh.boundary_of(cell).next().is_some();
    let shares = (0..level.cells())
        .filter(at_wall)
        .map(|cell| level.error_shares[cell]);
    shares.sum::<f64>() / level.error_shares.iter().sum::<f64>()
}

fn cells_at_particle(level: &Level) -> usize {
    let on_particle = |point: Point| (point.distance(-1.2 * Point::Y) - 0.2).abs() < 1e-9;
    let touches = |&cell: &usize| {
        let mut vertices = level.mesh.vertices(cell).iter();
        vertices.any(|&vertex| on_particle(level.mesh.points[vertex as usize]))
    };
    (0..level.cells()).filter(touches).count()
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
    let at = |x, y| level.evaluate(&[x, y]).unwrap();
    let gain = || error(other.as_ref().unwrap()) / error(&level);
    let last_gain = || error(&window.session.current.levels[level.number - 1]) / error(&level);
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
        ("hp", 1) => vec![short(error(&level), 2)],
        ("hp", 3) => vec![short(gain(), 2)],
        ("corner", 1) | ("hp", 0) => vec![unknowns, short(error(&level), 2)],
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
            format!("{:.1}", last_gain()),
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
        ("galerkin", 1) => vec![short(wildness(), 2)],
        ("galerkin", 3) => vec![unknowns, count(level.test_dofs())],
        ("moffatt", 0 | 2) => {
            let speed = window.view.colouring(
                crate::post::fields::quantity::Quantity::Speed,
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
        ("norm", 0) => vec![short(speed_in_slit(&level), 1)],
        ("norm", 2) => vec![short(speed_in_slit(&level), 2)],
        ("polygon", 0) => vec![short(error(&level), 2)],
        ("polygon", 1) => vec![short(last_gain(), 2)],
        ("polygon", 2) => vec![
            unknowns,
            count(rounded(gain(), 2) as usize),
            short(last_gain(), 2),
        ],
        ("polygon", 3) => vec![count(rounded(gain(), 2) as usize)],
        ("drag", 0) => vec![
            format!("{:.3}", drag(&level)),
            short(at(0.0, 4.0).velocity[0], 2),
        ],
        ("drag", 2) => vec![short(at(0.0, 1.0).velocity[0], 2), short(drag(&level), 5)],
        ("drag", 3) => vec![short(drag(&level), 4), short(drag(&level) / (6.0 * PI), 4)],
        ("drag", 4) => vec![short(at(7.0, 1.0).pressure - at(-7.0, 1.0).pressure, 2)],
        ("goal", 3) => {
            let truth = window.plot.truth.unwrap();
            let case = &window.session.current.case;
            let finer = crate::testing::last(
                case,
                "element=P4P4 theta=0.6 goal_tolerance=2e-5 goal=force_particle_x",
            );
            let finer = finer.goal().unwrap();
            assert!((finer.value - truth).abs() <= finer.error.unwrap());
            assert_eq!(truth, TRAP_FORCE);
            vec![]
        }
        ("hadamard", _) => {
            // Inside Hadamard's drop the speed at this radius of the middle plane is that of the whole.
            let speed = at(0.0, 0.5f64.sqrt()).velocity[0];
            let ratio = [1e-3, 1.0, 1e3][step];
            crate::testing::assert_close(
                speed,
                2.0 / 3.0 * (1.0 + ratio) / (2.0 + 3.0 * ratio),
                3e-3,
            );
            vec![short(speed, 2)]
        }
        ("permeability", 0) => vec![short(level.goal().unwrap().value, 3)],
        ("permeability", 2) => vec![format!("{:.6}", level.goal().unwrap().value)],
        ("permeability", 3) => vec![short(level.goal().unwrap().value, 2)],
        ("swimming", 0 | 2) => vec![short(swimmer(&level).velocity[0], 2)],
        ("goal", 0) => vec![count(level.cells()), count(cells_at_particle(&level))],
        ("goal", 2) => vec![
            count(cells_at_particle(&level)),
            count(cells_at_particle(other.as_ref().unwrap())),
        ],
        _ => vec![],
    }
}

/// Whether what a step says in words is true of a level, and of the compared run's level beside it.
fn holds(lesson: &str, step: usize, level: &Level, other: Option<&Level>) -> bool {
    let errors = || level.errors.unwrap();
    let others = || other.unwrap().errors.unwrap();
    let pressure = |x, y| level.evaluate(&[x, y]).unwrap().pressure;
    // The ratios of the heights of the first six eddies.
    let six_eddies = || {
        let centres = eddy_centres(level);
        centres.len() >= 6
            && centres[1..6]
                .windows(2)
                .all(|pair| (pair[0] / pair[1] - 2.03).abs() < 0.03)
    };
    match (lesson, step) {
        ("corner", 0) => pressure(-1e-9, -1e-3) > 50.0 && pressure(1e-3, 1e-9) < -50.0,
        ("corner", 1) => errors().dg > 0.4,
        ("corner", 2) | ("order", 3) => others().dg > 20.0 * errors().dg,
        ("hp", 3 | 4) => others().dg > 5.0 * errors().dg,
        ("order", 1) => others().dg > 200.0 * errors().dg,
        ("order", 2) => others().dg < 2.5 * errors().dg,
        ("galerkin", 0) => (errors().pressure_l2 / others().pressure_l2 - 1.0).abs() < 0.1,
        ("galerkin", 1) => errors().pressure_l2 > 5.0 * others().pressure_l2,
        ("galerkin", 2) => errors().velocity_l2 > 0.012 && others().velocity_l2 < 0.001,
        ("moffatt", 1) => !six_eddies(),
        ("moffatt", 2 | 3) => six_eddies(),
        ("moffatt", 4) => {
            let speed = |y: f64| level.evaluate(&[0.0, y]).unwrap().velocity[0];
            six_eddies() && speed(0.011) * speed(0.0135) < 0.0
        }
        ("norm", 0 | 1) => speed_in_slit(level) < 0.2,
        ("norm", 2) => {
            (speed_in_slit(level) - 15.0).abs() < 0.01 && speed_in_slit(other.unwrap()) < 0.2
        }
        ("norm", 3) => {
            level.estimator().unwrap() < 2.0 && other.unwrap().estimator().unwrap() > 0.98
        }
        ("polygon", 0) => share_at_walls(level) > 0.5,
        ("polygon", 1) => others().dg < errors().dg,
        ("polygon", 2 | 3) => others().dg > 100.0 * errors().dg,
        ("drag", 0) => (drag(level) / (6.0 * PI) - 1.0).abs() < 1e-3,
        ("drag", 1) => (3.0 * pressure_drag(level) / drag(level) - 1.0).abs() < 0.01,
        ("drag", 2) => (drag(level) / (4.0 * PI) - 1.0).abs() < 1e-3,
        ("drag", 3) => level.evaluate(&[0.0, 1.7]).unwrap().velocity[0] < -0.3,
        ("swimming", 0 | 1) => swimmer(level).velocity[1].abs() < 1e-3,
        // Pulling the disc at that speed would take a force of about 5.
        ("swimming", 2) => level.boundary("swimmer").unwrap().force[0].abs() < 0.05,
        ("swimming", 3) => swimmer(level).spin[0] > 0.03,
        ("goal", 0) => 10 * cells_at_particle(level) < level.cells(),
        ("goal", 3) => {
            let theirs = other.unwrap().boundary("particle").unwrap().force[0];
            10.0 * (level.goal().unwrap().value - TRAP_FORCE).abs() < (theirs - TRAP_FORCE).abs()
        }
        ("goal", 2) => cells_at_particle(level) > 2 * cells_at_particle(other.unwrap()),
        _ => true,
    }
}

/// The levels among the one on show and its two neighbours of which a step's words are false.
fn false_on(lesson: &str, step: usize, window: &Window) -> Vec<usize> {
    let shown = window.level();
    let track = &window.session.current;
    let further = Settings {
        levels: Some(shown.number + 1),
        max_dofs: None,
        tolerance: None,
        ..track.settings.clone()
    };
    let next = Run::after(&shown, &further).unwrap();
    let so_far = track.levels[shown.number.saturating_sub(1)..=shown.number].iter();
    let levels = so_far.cloned().chain(next.levels().map(Result::unwrap));
    let is_true = |level: &Level| {
        let other = window
            .session
            .compared_track()
            .and_then(|track| track.matching(level));
        holds(lesson, step, level, other.map(|other| &**other))
    };
    levels
        .filter(|level| !is_true(level))
        .map(|level| level.number)
        .collect()
}

#[test]
fn a_lesson_with_a_bad_formula_is_refused_with_its_line() {
    let text = "title = 'T'\ncase = 'cavity'\n[[step]]\ntext = 'x'\nformula = '\\thta'";
    let fault = Lesson::parse("mine.toml", text, ".".as_ref())
        .unwrap_err()
        .to_string();
    assert!(
        fault.contains("mine.toml, line 5") && fault.contains("theta"),
        "{fault}"
    );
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
            for level in false_on(name, index, &window) {
                wrong.push(format!("{name}, step {index}: false on level {level}"));
            }
            // A ratio that the text quotes can be read in the window.
            if step.compare.is_some() && step.text.contains(" times ") {
                let is_shown = |ratio: &&str| window.shows(&format!("a factor of {ratio}."));
                if !written.iter().any(is_shown) {
                    wrong.push(format!(
                        "{name}, step {index}: the ratio is not in the window"
                    ));
                }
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

#[test]
fn straight_cells_are_offered_only_for_curved_walls() {
    let mut window = Window::open("cavity", "levels=0");
    window.click(&["Settings"]);
    assert!(window.shows("Advanced") && !window.shows("Straight"));
    let mut window = Window::open("couette", "levels=0");
    window.click(&["Settings", "Straight"]);
    assert!(window.level().mesh.has_straight_walls());
    window.click(&["File", "Copy command line"]);
    assert!(window.shows("stokescope solve couette --levels 0 --walls straight"));
}
