//! Bodies that are let go.

use crate::Case;
use crate::case::release::{Moment, Release};
use crate::error::Result;
use crate::testing::{assert_close, settings};
use std::f64::consts::PI;

/// Adds moments until so much more time has passed, in steps of at most `longest`.
fn advance(
    case: &Case,
    moments: &mut Vec<Moment>,
    [time, longest]: [f64; 2],
    is_reversed: bool,
) -> Result<()> {
    let release = Release::new(case, &settings(case, "element=P3P3"), &Default::default())?;
    let now = |moments: &[Moment]| moments.last().map_or(0.0, |moment| moment.time);
    let end = now(moments) + time;
    while end - now(moments) > 1e-9 {
        let step = longest.min(end - now(moments));
        moments.push(release.after(moments, step, is_reversed)?);
    }
    Ok(())
}

fn path(case: &Case, time: f64, longest: f64) -> Vec<Moment> {
    let mut moments = Vec::new();
    advance(case, &mut moments, [time, longest], false).unwrap();
    moments
}

/// An ellipse of 2:1 in a unit shear, with the walls far away.
fn ellipse() -> Case {
    let text = "mesh.circle = { center = [0, 0], radius = 30, boundary = 'far' }\nmesh.size = 20\n\
        boundary = { far.velocity = ['y', 0], ellipse.free = true }\n\
        [[mesh.hole]]\noutline = [{ curve = ['cos(2*pi*t)/2', 'sin(2*pi*t)'], boundary = 'ellipse' }]";
    Case::parse(text).unwrap()
}

/// The angle by which Jeffery's ellipse has turned from upright, in its first half turn.
fn jeffery(time: f64) -> f64 {
    let (sin, cos) = (time / 2.5).sin_cos();
    -(2.0 * sin).atan2(cos)
}

#[test]
fn an_ellipse_tumbles_with_jefferys_period() {
    let half_period = PI * (2.0 + 0.5);
    let moments = path(&ellipse(), half_period, 0.05);
    let (last, earlier) = moments.split_last().unwrap();
    assert_close(last.places()[0].z, -PI, 3e-3);
    for moment in earlier {
        let place = moment.places()[0];
        assert!((place.z - jeffery(moment.time)).abs() < 1e-2, "{place}");
        assert!(place.truncate().length() < 1e-2, "{place}");
    }
}

#[test]
fn the_steps_are_of_the_second_order() {
    let angle = |step: f64| path(&ellipse(), 1.2, step).last().unwrap().places()[0].z;
    let [coarse, middle, fine] = [0.12, 0.06, 0.03].map(angle);
    let order = ((coarse - middle) / (middle - fine)).log2();
    assert!(order > 1.7, "{order}");
}

#[test]
fn a_reversed_run_retraces_its_path() {
    let case = Case::load("swimmer").unwrap();
    let mut moments = path(&case, 2.0, 0.1);
    let [start, turn] = [0, moments.len() - 1].map(|moment| moments[moment].places()[0]);
    advance(&case, &mut moments, [2.0, 0.1], true).unwrap();
    let end = moments.last().unwrap().places()[0];
    assert!(
        start.distance(turn) > 0.5 && start.distance(end) < 2e-3,
        "{start} {turn} {end}"
    );
}

#[test]
fn a_falling_disc_slows_its_steps_and_stops_short_of_the_floor() {
    let text = "mesh.rectangle = [[-2, 0], [2, 2]]\nboundary.disc = { free = true, force = [0, -100] }\n\
        [[mesh.hole]]\ncircle = { center = [0, 0.7], radius = 0.5, boundary = 'disc' }";
    let mut moments = Vec::new();
    let ending = advance(
        &Case::parse(text).unwrap(),
        &mut moments,
        [1e3, 10.0],
        false,
    );
    assert!(ending.unwrap_err().to_string().contains("`disc` stops"));
    let gaps: Vec<f64> = moments
        .iter()
        .map(|moment| moment.places()[0].y - 0.5)
        .collect();
    assert!(
        gaps.windows(2)
            .all(|pair| pair[1] < pair[0] && pair[1] > 0.85 * pair[0])
    );
    // Lubrication theory has the speed F (gap / radius)^1.5 / (3 √2 π ν).
    let gap = gaps[gaps.len() - 1];
    let speed = 100.0 * (gap / 0.5).powf(1.5) / (3.0 * 2f64.sqrt() * PI);
    assert!(gap < 0.015);
    assert_close(-moments.last().unwrap().rates()[0].y, speed, 0.05);
}

#[test]
fn a_body_stops_at_the_side_of_a_period_and_says_so() {
    let text = "mesh.rectangle = [[0, 0], [2, 1]]\nboundary.right = { periodic = 'left', pressure_drop = 1 }\n\
        boundary.bead.free = true\n[[mesh.hole]]\ncircle = { center = [1.74, 0.5], radius = 0.25, boundary = 'bead' }";
    let ending = advance(
        &Case::parse(text).unwrap(),
        &mut Vec::new(),
        [1e3, 10.0],
        false,
    );
    assert!(
        ending
            .unwrap_err()
            .to_string()
            .contains("side of the period")
    );
}
