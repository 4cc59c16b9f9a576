//! The two banks of a channel along a path, with round bends.

use crate::geometry::Point;

/// Where a side starts, and the middle of its arc if it is one.
pub(crate) type Segment = (Point, Option<Point>);

/// The radius of a bend's centre line, in widths. Where not even the least fits, the bend is a sharp corner.
const USUAL_RADIUS: f64 = 1.0;
const LEAST_RADIUS: f64 = 0.6;
/// In radians. A smaller turn is none.
const STRAIGHT_ON: f64 = 1e-3;
const SHARPEST_TURN: f64 = 3.0;
/// In widths. A shorter side between two bends is left out.
const SHORTEST_SIDE: f64 = 0.02;

/// The right bank from the path's start to its end, and the left one back. Together they go round the channel.
pub(crate) fn banks(path: &[Point], width: f64) -> Option<[Vec<Segment>; 2]> {
    let mut path = path.to_vec();
    path.dedup();
    let right = right_bank(&path, width)?;
    path.reverse();
    Some([right, right_bank(&path, width)?])
}

fn right_bank(path: &[Point], width: f64) -> Option<Vec<Segment>> {
    let ([first, second, ..], [.., last_but_one, last]) = (path, path) else {
        return None;
    };
    let beside = |from: Point, to: Point| (to - from).normalize().cross(Point::Z) * width / 2.0;
    let mut bank = vec![(*first + beside(*first, *second), None)];
    for (i, points) in path.windows(3).enumerate() {
        let [before, at, after] = [points[0], points[1], points[2]];
        let [arriving, leaving] = [at - before, after - at].map(Point::normalize);
        let turn = arriving.cross(leaving).z.atan2(arriving.dot(leaving));
        if turn.abs() > SHARPEST_TURN {
            return None;
        }
        if turn.abs() < STRAIGHT_ON {
            continue;
        }
        // A segment between two bends gives each half of its length.
        let share = |is_end: bool| if is_end { 0.9 } else { 0.5 };
        let room = f64::min(
            share(i == 0) * at.distance(before),
            share(i + 3 == path.len()) * at.distance(after),
        );
        let slant = (turn / 2.0).abs().tan();
        let radius = (room / slant).min(USUAL_RADIUS * width);
        let sideways = (beside(before, at) + beside(at, after)).normalize();
        if radius < LEAST_RADIUS * width {
            bank.push((at + sideways * width / 2.0 / (turn / 2.0).cos(), None));
            continue;
        }
        let start = at - arriving * radius * slant + beside(before, at);
        let end = at + leaving * radius * slant + beside(at, after);
        let cut = radius * (1.0 / (turn / 2.0).cos() - 1.0);
        let middle = at + sideways * (width / 2.0 - turn.signum() * cut);
        let start = match bank.pop_if(|last| last.0.distance(start) < SHORTEST_SIDE * width) {
            Some((earlier, _)) => earlier,
            None => start,
        };
        bank.extend([(start, Some(middle)), (end, None)]);
    }
    bank.push((*last + beside(*last_but_one, *last), None));
    Some(bank)
}
