//! Finding the cell that holds a point.

use super::Mesh;
use super::boxes::BoxTree;
use super::wall::Wall;
use crate::geometry::{Barycentric, Bounds, Point, Simplex};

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

    /// The cell that holds the point, to within round-off. A point in a cap lies outside its straight cell.
    #[cfg(any(test, feature = "window"))]
    pub fn locate(&self, point: Point) -> Option<Location> {
        /// The relative error of a computed coordinate.
        const ROUND_OFF: f64 = 1e-14;
        /// How well a bulge follows its curve, as a fraction of the domain's extent.
        const ON_CURVE: f64 = 1e-11;
        let margin = ROUND_OFF * self.bounds.reach();
        let found = self.locate_within(point, margin);
        if self.straight {
            return found;
        }
        self.minding_caps(point, found, margin.max(ON_CURVE * self.bounds.extent()))
    }

    /// As `locate`, but true walls bound the domain even if the cells are straight, and a point may miss a wall
    /// by as much as typed digits do.
    pub fn locate_in_domain(&self, point: Point) -> Option<Location> {
        let slack = TYPED_ACCURACY * self.bounds.extent();
        self.minding_caps(point, self.locate_within(point, slack), slack)
    }

    /// Corrects what was `found` among the straight cells.
    fn minding_caps(&self, point: Point, found: Option<Location>, slack: f64) -> Option<Location> {
        /// Where two walls are as near as this, the one that the point faces more squarely decides.
        const TIE: f64 = 1e-6;
        let mut reach = 0.0f64;
        if !self.bulges.is_empty() {
            self.walls_near(point, slack, |_, wall| reach = reach.max(wall.reach()));
        }
        if reach == 0.0 {
            return found;
        }
        let mut nearest = (reach + slack, None);
        self.walls_near(point, reach + slack, |cell, wall| {
            let spot = wall.spot(&wall.nearest(point));
            let beyond = (point - spot.point).dot(spot.normal);
            // Of the two sides of a plate or an interface, the point is before one and beyond the other.
            let squareness = beyond.abs() + 0.5 * (-beyond).max(0.0);
            let distance = point.distance(spot.point) - TIE * squareness;
            if distance < nearest.0 && (found.is_some() || !self.is_interface(cell, wall.face)) {
                nearest = (distance, Some((cell, wall, beyond)));
            }
        });
        let Some((cell, wall, beyond)) = nearest.1 else {
            return found;
        };
        let at = wall.cell.barycentric(point);
        match found {
            _ if beyond > slack => None,
            Some(found) if at[wall.face] >= 0.0 && self.region(found.cell) == self.region(cell) => {
                Some(found)
            }
            _ => Some(Location { cell, at }),
        }
    }

    /// Visits each border whose cap may be within `margin` of the point.
    fn walls_near<'a>(&'a self, point: Point, margin: f64, mut each: impl FnMut(usize, Wall<'a>)) {
        let bounds =
            |wall: &Wall| Bounds::around(wall.flat.vertices().iter().copied()).grown(wall.reach());
        let (faces, tree) = self.wall_locator.get_or_init(|| {
            let faces: Vec<_> = self.borders().collect();
            let diagonal = |&(cell, face): &(usize, usize)| {
                let Bounds { min, max } = bounds(&self.true_wall(cell, face));
                Simplex::new([min, max])
            };
            let diagonals: Vec<Simplex> = faces.iter().map(diagonal).collect();
            (faces, BoxTree::new(diagonals.len(), |i| diagonals[i]))
        });
        tree.near(point, margin, |i| {
            let (cell, face) = faces[i];
            let wall = self.true_wall(cell, face);
            if bounds(&wall).grown(margin).contains(point) {
                each(cell, wall);
            }
        });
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
        /// No cap reaches further from its face, in heights of its cell.
        const NEAR_WALL: f64 = 0.5;
        for _ in 0..MOST_STEPS {
            let at = self.simplex(cell).barycentric(point);
            let at_curve = |face| at[face] < NEAR_WALL && self.is_curved(cell, face);
            if (0..=self.dim).any(at_curve) && at.iter().all(|&at| at > -NEAR_WALL) {
                return self.locate(point);
            }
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

impl Mesh {
    /// A point where two pieces lie face to face or overlap, so that they were surely meant to be one.
    /// Only the faces of `suspect` patches count.
    pub fn unmerged_pieces(&self, suspect: impl Fn(usize) -> bool) -> Option<Point> {
        /// How far past a face to look, in its diameters.
        const JUST_PAST: f64 = 1e-6;
        let pieces = self.pieces();
        if pieces.count() == 1 {
            return None;
        }
        let mut faces = self
            .boundary_faces()
            .filter(|&(_, _, patch)| suspect(patch));
        faces.find_map(|(cell, face, _)| {
            let side = self.simplex(cell).face(face);
            let step = self.simplex(cell).normal(face) * JUST_PAST * side.diameter();
            let mut meets = false;
            for point in [side.centre() + step, side.centre() - step] {
                self.locator().near(point, 0.0, |other| {
                    let inside = self
                        .simplex(other)
                        .barycentric(point)
                        .iter()
                        .all(|&at| at >= 0.0);
                    meets |= inside && pieces.of(other) != pieces.of(cell);
                });
            }
            meets.then(|| side.centre())
        })
    }
}
