//! What is done to the dye, and when: all that is needed to make its pictures again.

use crate::geometry::Point;

pub(crate) const COLOURS: usize = 5;
pub(crate) const MOST_ACTS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Blob {
        centre: Point,
        radius: f64,
    },
    Line(Vec<Point>),
    Grid,
    /// Fed at every inlet from then on.
    Stripes,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Act {
    /// With the number of its colour.
    Paint(Shape, usize),
    /// Turns the driving round. A slow flow then runs backwards at once.
    Reverse,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Script {
    /// In the order of their times.
    pub acts: Vec<(f64, Act)>,
    /// The diffusivity, as an area in unit time.
    pub diffusion: f64,
    /// Where the clock stands at the end.
    pub end: f64,
}

impl Script {
    pub fn add(&mut self, time: f64, act: Act) {
        let place = self.acts.partition_point(|other| other.0 <= time);
        self.acts.insert(place, (time, act));
    }

    pub fn has_paint(&self) -> bool {
        self.acts.iter().any(|act| act.1 != Act::Reverse)
    }

    /// The time for which the flow has run forwards, less that for which it has run backwards; and its direction now.
    pub fn progress(&self, now: f64) -> (f64, f64) {
        let reversals = self
            .acts
            .iter()
            .filter(|act| act.1 == Act::Reverse && act.0 <= now);
        let (mut net, mut sign, mut since) = (0.0, 1.0, 0.0);
        for &(time, _) in reversals {
            net += sign * (time - since);
            sign = -sign;
            since = time;
        }
        (net + sign * (now - since), sign)
    }
}
