//! The ways that released bodies have gone.

use crate::case::release::Moment;
use crate::geometry::Point;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Paths {
    /// For each body, where its centroid has been.
    pub centroids: Vec<Vec<Point>>,
    /// That of the last moment.
    pub time: f64,
}

impl Paths {
    pub fn of(moments: &[Moment]) -> Self {
        let bodies = moments
            .first()
            .map_or(0, |moment| moment.level.problem.bodies.len());
        let path = |body: usize| {
            moments
                .iter()
                .map(|moment| moment.level.problem.bodies[body].centroid)
                .collect()
        };
        Self {
            centroids: (0..bodies).map(path).collect(),
            time: moments.last().map_or(0.0, |moment| moment.time),
        }
    }
}
