//! Finding the cell that holds a point.

use super::Mesh;
use crate::geometry::{Barycentric, Bounds, Point};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Location {
    pub cell: usize,
    pub at: Barycentric,
}

/// A balanced tree of boxes. Box i has the children 2i + 1 and 2i + 2, which halve its range of `cells`.
pub(crate) struct Locator {
    boxes: Vec<Bounds>,
    cells: Vec<u32>,
}

const LEAF: usize = 8;

impl Locator {
    fn new(mesh: &Mesh) -> Self {
        let mut cells: Vec<(Point, u32)> =
            (0..mesh.cells.len()).map(|c| (mesh.simplex(c).centre(), c as u32)).collect();
        let mut boxes = vec![mesh.bounds; 2 * cells.len().div_ceil(LEAF).next_power_of_two()];
        Self::fill(mesh, &mut boxes, 0, &mut cells);
        Self { boxes, cells: cells.into_iter().map(|cell| cell.1).collect() }
    }

    fn fill(mesh: &Mesh, boxes: &mut [Bounds], node: usize, cells: &mut [(Point, u32)]) {
        boxes[node] = if cells.len() <= LEAF {
            Bounds::around(
                cells.iter().flat_map(|cell| mesh.vertices(cell.1 as usize)).map(|&v| mesh.points[v as usize]),
            )
        } else {
            let (axis, half) = (Bounds::around(cells.iter().map(|cell| cell.0)).size().max_position(), cells.len() / 2);
            cells.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (left, right) = cells.split_at_mut(half);
            Self::fill(mesh, boxes, 2 * node + 1, left);
            Self::fill(mesh, boxes, 2 * node + 2, right);
            Bounds::around(boxes[2 * node + 1..][..2].iter().flat_map(|b| [b.min, b.max]))
        };
    }

    fn visit(&self, node: usize, cells: &[u32], point: Point, margin: f64, each: &mut impl FnMut(usize)) {
        if !self.boxes[node].grown(margin).contains(point) {
        } else if cells.len() <= LEAF {
            cells.iter().for_each(|&cell| each(cell as usize));
        } else {
            let (left, right) = cells.split_at(cells.len() / 2);
            self.visit(2 * node + 1, left, point, margin, each);
            self.visit(2 * node + 2, right, point, margin, each);
        }
    }
}

impl Mesh {
    /// The search tree, which is built on first use.
    pub(crate) fn locator(&self) -> &Locator {
        self.locator.get_or_init(|| Locator::new(self))
    }

    /// The cell that holds the point, to within round-off.
    pub fn locate(&self, point: Point) -> Option<Location> {
        self.locate_within(point, 1e-14 * self.bounds.reach())
    }

    /// As `locate`, but true curves bound the domain in place of their chords, and a point may miss a wall
    /// by as much as typed digits do.
    pub fn locate_in_domain(&self, point: Point) -> Option<Location> {
        let slack = 1e-7 * self.bounds.extent();
        let found = self.locate(point).or_else(|| self.locate_within(point, slack));
        for (cell, face, patch) in self.boundary_faces() {
            let Some(circle) = self.boundaries.patches[patch].curve else { continue };
            let (simplex, chord) = (self.simplex(cell), self.simplex(cell).face(face));
            let (at, beyond) = (simplex.barycentric(point), point.distance(circle.centre) - circle.radius);
            let beside = point.distance(chord.centre()) <= chord.diameter() / 2.0;
            let bulges = (chord.centre() - circle.centre).dot(simplex.normal(face)) > 0.0;
            match found {
                None if beside && bulges && at[face] < 0.0 && beyond <= slack => return Some(Location { cell, at }),
                Some(_) if beside && !bulges && at[face] >= 0.0 && beyond < -slack => return None,
                _ => {}
            }
        }
        found
    }

    fn locate_within(&self, point: Point, margin: f64) -> Option<Location> {
        let (locator, mut best) = (self.locator(), (-margin, None));
        locator.visit(0, &locator.cells, point, margin, &mut |cell| {
            let simplex = self.simplex(cell);
            let (at, gradients) = (simplex.barycentric(point), simplex.gradients());
            let depth = (0..=self.dim).map(|i| at[i] / gradients[i].length()).fold(f64::MAX, f64::min);
            if depth >= best.0 {
                best = (depth, Some(Location { cell, at }));
            }
        });
        best.1
    }

    /// Finds a point by walking from a cell close to it. None if a wall is in between.
    #[cfg(feature = "window")]
    pub fn walk(&self, mut cell: usize, point: Point) -> Option<Location> {
        for _ in 0..64 {
            let at = self.simplex(cell).barycentric(point);
            let exits = (0..=self.dim).filter(|&face| at[face] < -1e-12);
            if exits.clone().next().is_none() {
                return Some(Location { cell, at });
            }
            let open = exits.filter_map(|face| Some((at[face], self.neighbour(cell, face)?.0)));
            cell = open.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        }
        self.locate(point)
    }
}
