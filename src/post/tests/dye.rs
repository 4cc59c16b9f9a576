use crate::geometry::Point;
use crate::post::dye::{Carrier, Film, Frame, Marker, clip_box, ticks};
use crate::{Case, Level, testing};
use std::f64::consts::PI;
use std::sync::Arc;

struct Made {
    level: Arc<Level>,
    frames: Vec<Frame>,
}

fn film(case: &str, options: &str, script: &str) -> Made {
    let case = Case::load(case).unwrap();
    let level = testing::last(&case, options);
    let script = crate::case::sharing::dye::parse(script).unwrap();
    let carrier = Carrier::new(&level, &Default::default()).unwrap();
    let film = Film::new(&carrier, &script);
    let mut frames = Vec::new();
    for _ in 0..=ticks(&level, script.end) {
        frames.push(film.after(frames.last()).unwrap());
    }
    Made { level, frames }
}

impl Made {
    fn point(&self, marker: &Marker) -> Point {
        clip_box(&self.level).world(marker.place)
    }

    fn points(&self, frame: usize) -> Vec<Point> {
        let markers = self.frames[frame]
            .patches
            .iter()
            .flat_map(|patch| &patch.markers);
        markers.map(|marker| self.point(marker)).collect()
    }

    fn area(&self, frame: usize) -> f64 {
        let of_piece = |ends: &[Marker]| self.point(&ends[0]).cross(self.point(&ends[1])).z / 2.0;
        let patches = self.frames[frame].patches.iter();
        patches
            .map(|patch| patch.markers.windows(2).map(of_piece).sum::<f64>().abs())
            .sum()
    }

    fn last(&self) -> usize {
        self.frames.len() - 1
    }
}

const TAYLOR: &str = "blob 1.4, 0, 0.25; run 25.1; reverse; run 25.1";
const CENTRE: Point = Point::new(1.4, 0.0, 0.0);

#[test]
fn taylors_blob_smears_keeps_its_area_and_comes_back() {
    let made = film("couette", "element=P3P3 max_dofs=5000", TAYLOR);
    for frame in 0..=made.last() {
        testing::assert_close(made.area(frame), PI * 0.25 * 0.25, 0.01);
    }
    // Each circle of fluid turns at the exact flow's rate.
    let start = made.frames[0].patches[0].markers[64];
    let smeared = &made.frames[made.last() / 2].patches[0].markers;
    let turned = made.point(
        smeared
            .iter()
            .find(|marker| marker.along == start.along)
            .unwrap(),
    );
    let angle = 25.1 * (4.0 / (1.15f64 * 1.15) - 1.0) / 3.0;
    assert!(turned.distance(1.15 * Point::new(angle.cos(), angle.sin(), 0.0)) < 0.02);
    assert!(
        smeared
            .windows(2)
            .all(|ends| made.point(&ends[0]).distance(made.point(&ends[1])) < 0.05)
    );

    for point in made.points(made.last()) {
        assert!((point.distance(CENTRE) - 0.25).abs() < 0.01, "{point}");
    }
}

#[test]
fn diffusion_spoils_the_return_and_spreads_as_einstein_says() {
    let made = film("couette", "levels=2", &format!("diffusion 2e-4; {TAYLOR}"));
    let points = made.points(made.last());
    let home = points
        .iter()
        .filter(|point| point.distance(CENTRE) < 0.25)
        .count();
    assert!(3 * home < points.len());
    assert!(
        points
            .iter()
            .all(|point| (0.9999..2.0001).contains(&point.length()))
    );

    // The flow moves no dye across the circles, so only diffusion does.
    let made = film(
        "couette",
        "levels=2",
        "diffusion 1e-3; blob 1.5, 0, 0.001; run 3",
    );
    let points = made.points(made.last());
    let variance = points
        .iter()
        .map(|point| (point.length() - 1.5).powi(2))
        .sum::<f64>()
        / points.len() as f64;
    testing::assert_close(variance, 2.0 * 1e-3 * 3.0, 0.1);
}

#[test]
fn no_dye_crosses_a_wall_and_what_flows_out_comes_back() {
    let made = film(
        "cylinder",
        "levels=2",
        "blob -1.4, 0.1, 0.7; run 12; reverse; run 12",
    );
    for frame in 0..=made.last() {
        assert!(
            made.points(frame)
                .iter()
                .all(|point| point.length() > 0.9999 && point.y.abs() <= 2.0)
        );
    }
    assert!(made.area(made.last() / 2) < 0.9 * made.area(0));
    testing::assert_close(made.area(made.last()), made.area(0), 0.01);
}

#[test]
fn stripes_take_their_share_of_the_inflow() {
    let made = film("cylinder", "levels=0", "stripes; run 3");
    // Six stripes, each two fifths of its period, under a parabola whose flux is 4.
    let flux = |y: f64| 1.5 * (y - y.powi(3) / 12.0);
    let edge = |stripe: u32, within: f64| -2.0 + 4.0 * (f64::from(stripe) + within) / 6.0;
    let dyed: f64 = (0..6)
        .map(|stripe| flux(edge(stripe, 0.7)) - flux(edge(stripe, 0.3)))
        .sum();
    testing::assert_close(made.area(made.last()), 3.0 * dyed, 0.01);
}

#[test]
fn round_an_axis_a_ring_keeps_its_volume() {
    let made = film("stokes", "levels=6", "blob -2, 0.8, 0.3; run 4");
    let volume = |frame: usize| {
        let of_piece =
            |ends: &[Point]| PI * ends[0].cross(ends[1]).z * (ends[0].y + ends[1].y) / 3.0;
        made.points(frame).windows(2).map(of_piece).sum::<f64>()
    };
    assert!(made.points(made.last())[0].distance(made.points(0)[0]) > 0.5);
    testing::assert_close(volume(made.last()), 2.0 * PI * 0.8 * PI * 0.09, 0.01);
}

#[test]
fn in_space_particles_stay_inside_and_come_back() {
    let made = film(
        "cavity-3d",
        "levels=1",
        "blob 0.5, 0.5, 0.7, 0.1; run 1; reverse; run 1",
    );
    let [start, middle, end] = [0, made.last() / 2, made.last()].map(|frame| made.points(frame));
    assert!(
        start.len() > 1000
            && middle
                .iter()
                .all(|&point| made.level.mesh.locate(point).is_some())
    );
    let farthest = |others: &[Point]| {
        start
            .iter()
            .zip(others)
            .map(|(a, b)| a.distance(*b))
            .fold(0.0, f64::max)
    };
    assert!(farthest(&middle) > 0.1 && farthest(&end) < 1e-3);
}

#[test]
fn a_falling_sphere_takes_no_dye_since_its_flow_is_not_steady() {
    let case = Case::load("sphere").unwrap();
    let carrier = Carrier::new(&testing::last(&case, "levels=0"), &Default::default());
    assert!(carrier.err().unwrap().cause.contains("for an instant only"));
}

#[test]
fn particles_from_an_inlet_enter_in_stripes() {
    let made = film("cylinder", "levels=0", "diffusion 1e-9; stripes; run 2");
    let patches = &made.frames[made.last()].patches;
    assert_eq!(patches.len(), 6);
    for (stripe, patch) in (0..).zip(patches) {
        let middle = -2.0 + 4.0 * (f64::from(stripe) + 0.5) / 6.0;
        assert!(
            patch.markers.len() > 100
                && patch
                    .markers
                    .iter()
                    .all(|marker| (made.point(marker).y - middle).abs() < 0.14)
        );
    }
}
