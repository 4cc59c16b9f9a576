//! Keeping curved walls under refinement: new faces inherit their part of the wall, and new vertices move onto it.

use crate::geometry::{Barycentric, Point, Simplex};
use crate::linalg::sparse::Lists;
use crate::mesh::bulge::Bulge;
use crate::mesh::topology::Mesh;

/// Moving vertices onto a wall must leave each cell this fraction of its measure.
const LEAST_KEPT: f64 = 0.35;

/// `fine` is a refinement of `coarse` whose new vertices are still at the middles of straight edges.
pub(crate) fn follow_walls(coarse: &Mesh, mut fine: Mesh, parents: &[u32]) -> Mesh {
    fine.straight = coarse.straight;
    if coarse.bulges.is_empty() {
        return fine;
    }
    onto_walls(fine.with_bulges(|fine, cell, face| {
        inherited(coarse, parents[cell] as usize, fine, cell, face)
    }))
}

/// Moves the vertices of curved faces onto their walls, as far as the cells allow.
pub(crate) fn onto_walls(mut fine: Mesh) -> Mesh {
    let shifts = Shifts::onto_walls(&fine);
    let mut bulges = std::mem::take(&mut fine.bulges);
    for (point, shift) in fine.points.iter_mut().zip(&shifts) {
        *point += *shift;
    }
    fine.with_bulges(|fine, cell, face| {
        let corners = fine.face_vertices(cell, face).map(|vertex| shifts[vertex]);
        Some(
            bulges
                .remove(&(cell, face))?
                .after_shifts(&corners.collect::<Vec<_>>()),
        )
    })
}

fn inherited(coarse: &Mesh, parent: usize, fine: &Mesh, cell: usize, face: usize) -> Option<Bulge> {
    /// Halving and grading give coordinates that are whole multiples of this.
    const STEP: f64 = 1.0 / 256.0;
    let simplex = coarse.simplex(parent);
    let mut bulges = coarse.bulges.range((parent, 0)..(parent + 1, 0));
    bulges.find_map(|(&(_, parents_face), bulge)| {
        if fine
            .face_vertices(cell, face)
            .eq(coarse.face_vertices(parent, parents_face))
        {
            return Some(bulge.clone());
        }
        let on_face = |vertex: usize| -> Option<Barycentric> {
            let at = simplex
                .barycentric(fine.points[vertex])
                .map(|at| (at / STEP).round() * STEP);
            let others = |i: usize| {
                at.get(i + usize::from(i >= parents_face))
                    .copied()
                    .unwrap_or(0.0)
            };
            (at[parents_face] == 0.0).then(|| std::array::from_fn(others))
        };
        let corners: Option<Vec<_>> = fine.face_vertices(cell, face).map(on_face).collect();
        Some(bulge.restricted(&corners?))
    })
}

/// How far each vertex moves.
pub(crate) struct Shifts<'a> {
    mesh: &'a Mesh,
    shifts: Vec<Point>,
    on_boundary: Vec<bool>,
    /// The cells at each vertex.
    around: Lists,
}

impl<'a> Shifts<'a> {
    /// A vertex that stops short tries again on the next level.
    /// The bulges make up the difference, so the domain is the true one all the same.
    fn onto_walls(mesh: &'a Mesh) -> Vec<Point> {
        let mut shifts = vec![Point::ZERO; mesh.points.len()];
        for (&(cell, face), bulge) in &mesh.bulges {
            for (corner, vertex) in mesh.face_vertices(cell, face).enumerate() {
                shifts[vertex] = bulge.at_corner(corner);
            }
        }
        Self::without_crushing(mesh, shifts)
    }

    /// Inner vertices make way for these shifts. If a cell is crushed even so, its vertices stop short.
    pub(crate) fn without_crushing(mesh: &'a Mesh, shifts: Vec<Point>) -> Vec<Point> {
        const MOST_SWEEPS: usize = 60;
        let mut state = Self {
            mesh,
            shifts,
            on_boundary: vec![false; mesh.points.len()],
            around: mesh.cells_at_vertices(),
        };
        for (cell, face) in mesh.borders() {
            mesh.face_vertices(cell, face)
                .for_each(|vertex| state.on_boundary[vertex] = true);
        }
        let mut moved: Vec<usize> = (0..mesh.points.len())
            .filter(|&vertex| state.shifts[vertex] != Point::ZERO)
            .collect();
        for sweep in 0.. {
            moved = state.vertices_of_crushed_cells(&moved);
            if moved.is_empty() {
                break;
            }
            for &vertex in &moved {
                if sweep >= 2 * MOST_SWEEPS {
                    state.shifts[vertex] = Point::ZERO;
                } else if sweep >= MOST_SWEEPS {
                    state.shifts[vertex] *= 0.7;
                } else if !state.on_boundary[vertex] {
                    state.shifts[vertex] = state.making_way(vertex);
                }
            }
        }
        state.shifts
    }

    fn vertices_of_crushed_cells(&self, near: &[usize]) -> Vec<usize> {
        let cells = near
            .iter()
            .flat_map(|&vertex| &self.around[vertex])
            .map(|&cell| cell as usize);
        let crushed = cells.filter(|&cell| self.kept(cell) < LEAST_KEPT);
        let mut vertices: Vec<usize> = crushed
            .flat_map(|cell| self.mesh.vertices(cell))
            .map(|&vertex| vertex as usize)
            .collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    /// The fraction of its measure that a cell keeps.
    fn kept(&self, cell: usize) -> f64 {
        let shifted =
            |&vertex: &u32| self.mesh.points[vertex as usize] + self.shifts[vertex as usize];
        Simplex::new(self.mesh.vertices(cell).iter().map(shifted)).signed_measure()
            / self.mesh.simplex(cell).signed_measure()
    }

    /// The shift of an inner vertex that gives the most crushed of its cells its measure back.
    fn making_way(&self, vertex: usize) -> Point {
        /// With much less, an edge that runs into the wall never gets out, and its cells flatten on every level.
        const AIM: f64 = 1.0;
        let cells = self.around[vertex].iter().map(|&cell| cell as usize);
        let worst = cells
            .map(|cell| (self.kept(cell), cell))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((kept, cell)) = worst.filter(|&(kept, _)| kept < LEAST_KEPT) else {
            return self.shifts[vertex];
        };
        // The measure is linear in each vertex. All inner ones that the cell has move, the nearest to their faces most.
        let gradients = self.mesh.simplex(cell).gradients();
        let corners = self
            .mesh
            .vertices(cell)
            .iter()
            .map(|&corner| corner as usize)
            .zip(gradients);
        let free = corners.filter(|&(corner, _)| !self.on_boundary[corner]);
        let total: f64 = free
            .clone()
            .map(|(_, gradient)| gradient.length_squared())
            .sum();
        let own: Point = free
            .filter(|&(corner, _)| corner == vertex)
            .map(|(_, gradient)| gradient)
            .sum();
        self.shifts[vertex] + own * ((AIM - kept) / total)
    }
}
