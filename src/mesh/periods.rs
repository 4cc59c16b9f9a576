//! Making a mesh periodic: finding the shifts, and making the two sides of each period the very same.

use super::bulge::Bulge;
use super::topology::Mesh;
use super::twins::{ASKEW, Period};
use crate::error::{Result, refuse};
use crate::geometry::{Point, describe, edges};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The two sides may differ by this fraction of the domain's extent, as coordinates typed to seven digits do.
pub(super) const ALIKE: f64 = 1e-6;

impl Mesh {
    /// Joins each pair of named boundaries, and no others.
    pub fn with_periods(mut self, pairs: &[[usize; 2]]) -> Result<Self> {
        let period = |&names: &[usize; 2]| Period {
            names,
            shift: self.first_point_of(names[1]) - self.first_point_of(names[0]),
        };
        let periods = pairs.iter().map(period).collect();
        Arc::make_mut(&mut self.boundaries).periods = periods;
        self.measure_anew();
        self.check_periods()?;
        for period in self.boundaries.periods.clone() {
            self.copy_first_side(period)?;
        }
        self.with_marks_alike().three_cells_across()
    }

    /// Refuses a period with a face that has no twin.
    pub fn check_periods(&self) -> Result<()> {
        match self.twins().stray {
            Some((period, place)) => self.refuse_period(self.boundaries.periods[period], place),
            None => Ok(()),
        }
    }

    fn refuse_period(&self, period: Period, place: Point) -> Result<()> {
        let [first, second] = period.names.map(|name| &self.boundaries.names[name]);
        refuse!(
            "`{second}` is not `{first}` shifted: the face at {} has no twin on the other side. The two need the same shape, \
             with the fluid between them, and in a Gmsh file the same mesh, which its Periodic command gives",
            describe(place, self.dim)
        )
    }

    fn first_point_of(&self, name: usize) -> Point {
        let corners = self
            .side_faces(name)
            .into_iter()
            .flat_map(|face| face.corners.vertices().to_vec());
        corners
            .min_by(|a, b| a.dot(ASKEW).total_cmp(&b.dot(ASKEW)))
            .unwrap_or_default()
    }

    /// Gives the second side the vertices and the bulges of the first, so that the two stay alike under refinement.
    fn copy_first_side(&mut self, period: Period) -> Result<()> {
        /// Inside a face, and on none of its lines of symmetry.
        const INSIDE: [[f64; 4]; 2] = [[0.3, 0.7, 0.0, 0.0], [0.2, 0.3, 0.5, 0.0]];
        let tolerance = ALIKE * self.bounds.extent();
        let before = self.clone();
        for first in before.side_faces(period.names[0]) {
            let Some(twin) = before.twin(first.cell, first.face) else {
                continue;
            };
            let ours = before.true_wall(first.cell, first.face);
            let theirs = before.true_wall(twin.cell, twin.face);
            let probe = ours.point(&INSIDE[self.dim - 2]) + period.shift;
            let mut gap = theirs.point(&theirs.nearest(probe)).distance(probe);
            // For each of their corners, the place of ours.
            let mut order = Vec::new();
            for (corner, vertex) in before.face_vertices(twin.cell, twin.face).enumerate() {
                let point = theirs.point(&glam::DVec4::AXES[corner].to_array());
                let distance =
                    |own: usize| point.distance(first.corners.corners[own] + period.shift);
                let own = (0..self.dim)
                    .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
                    .unwrap_or(0);
                gap = gap.max(distance(own));
                self.points[vertex] = ours.flat.corners[own] + period.shift;
                order.push(own);
            }
            if gap > tolerance {
                return self.refuse_period(period, ours.flat.centre());
            }
            let reordered = |bulge: &Bulge| {
                let corners: Vec<_> = order
                    .iter()
                    .map(|&own| glam::DVec4::AXES[own].to_array())
                    .collect();
                bulge.restricted(&corners)
            };
            match ours.bulge {
                Some(bulge) => self.bulges.insert((twin.cell, twin.face), reordered(bulge)),
                None => self.bulges.remove(&(twin.cell, twin.face)),
            };
        }
        self.measure_anew();
        Ok(())
    }

    /// In a narrower period, two different edges could join the same two shared vertices.
    fn three_cells_across(mut self) -> Result<Self> {
        loop {
            let ambiguous = self.cells_with_ambiguous_edges();
            if ambiguous.is_empty() {
                return Ok(self);
            }
            self = self.bisect_once(&ambiguous)?.mesh;
            self.check_periods()?;
        }
    }

    fn cells_with_ambiguous_edges(&self) -> Vec<u32> {
        let Some(shortest) = self
            .boundaries
            .periods
            .iter()
            .map(|period| period.shift.length())
            .reduce(f64::min)
        else {
            return Vec::new();
        };
        let mut known: FxHashMap<[u32; 2], (Point, u32)> = FxHashMap::default();
        let mut cells = Vec::new();
        for cell in 0..self.cells.len() {
            let shared = self.shared_vertices(cell);
            let corners = self.simplex(cell).corners;
            for &(i, j) in edges(self.dim) {
                let (from, to) = if shared[i] < shared[j] {
                    (i, j)
                } else {
                    (j, i)
                };
                let edge = corners[to] - corners[from];
                let (earlier, other) = *known
                    .entry([shared[from], shared[to]])
                    .or_insert((edge, cell as u32));
                if shared[i] == shared[j] || earlier.distance(edge) > shortest / 2.0 {
                    cells.push(if earlier.length() > edge.length() {
                        other
                    } else {
                        cell as u32
                    });
                }
            }
        }
        cells
    }
}
