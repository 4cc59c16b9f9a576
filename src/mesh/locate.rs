//! Finding the cell that holds a point.

use super::Mesh;
use super::boxes::BoxTree;
use crate::geometry::{Barycentric, Point};

/// The relative error of a computed coordinate.
const ROUND_OFF: f64 = 1e-14;
/// How far a typed point may miss a wall, as a fraction of the domain's extent.
const TYPED_ACCURACY: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Location {
    pub cell: usize,
    pub at: Barycentric,
}

impl Mesh {
    /// The search tree, which is built on first use.
    pub(crate) fn locator(&self) -> &BoxTree {
        self.locator
            .get_or_init(|| BoxTree::new(self.cells.len(), |cell| self.simplex(cell)))
    }

    /// The cell that holds the point, to within round-off.
    pub fn locate(&self, point: Point) -> Option<Location> {
        self.locate_within(point, ROUND_OFF * self.bounds.reach())
    }

    /// As `locate`, but true curves bound the domain in place of their chords, and a point may miss a wall
    /// by as much as typed digits do.
    pub fn locate_in_domain(&self, point: Point) -> Option<Location> {
        let slack = TYPED_ACCURACY * self.bounds.extent();
        let found = self
            .locate(point)
            .or_else(|| self.locate_within(point, slack));
        for (cell, face, patch) in self.boundary_faces() {
            let Some(circle) = self.boundaries.patches[patch].curve else {
                continue;
            };
            let simplex = self.simplex(cell);
            let chord = self.simplex(cell).face(face);
            let at = simplex.barycentric(point);
            let beyond = point.distance(circle.centre) - circle.radius;
            let beside = point.distance(chord.centre()) <= chord.diameter() / 2.0;
            let bulges = (chord.centre() - circle.centre).dot(simplex.normal(face)) > 0.0;
            match found {
                None if beside && bulges && at[face] < 0.0 && beyond <= slack => {
                    return Some(Location { cell, at });
                }
                Some(_) if beside && !bulges && at[face] >= 0.0 && beyond < -slack => return None,
                _ => {}
            }
        }
        found
    }

    fn locate_within(&self, point: Point, margin: f64) -> Option<Location> {
        let mut best = (-margin, None);
        self.locator().near(point, margin, |cell| {
            let simplex = self.simplex(cell);
            let at = simplex.barycentric(point);
            let gradients = simplex.gradients();
            let depth = (0..=self.dim)
                .map(|i| at[i] / gradients[i].length())
                .fold(f64::MAX, f64::min);
            if depth >= best.0 {
                best = (depth, Some(Location { cell, at }));
            }
        });
        best.1
    }

    /// Finds a point by walking from a cell close to it. None if a wall is in between.
    #[cfg(feature = "window")]
    pub fn walk(&self, mut cell: usize, point: Point) -> Option<Location> {
        const MOST_STEPS: usize = 64;
        /// A barycentric coordinate below this is negative by more than round-off.
        const OUTSIDE: f64 = -1e-12;
        for _ in 0..MOST_STEPS {
            let at = self.simplex(cell).barycentric(point);
            let exits = (0..=self.dim).filter(|&face| at[face] < OUTSIDE);
            if exits.clone().next().is_none() {
                return Some(Location { cell, at });
            }
            let open = exits.filter_map(|face| Some((at[face], self.neighbour(cell, face)?.0)));
            cell = open.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        }
        self.locate(point)
    }
}
