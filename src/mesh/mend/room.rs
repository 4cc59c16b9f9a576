//! Making room for curved walls by moving inner vertices.
//!
//! A wall is *deep* if it cuts far into its cell or stands far out of it. The cell's polynomials would then be used far
//! from the cell.

use crate::geometry::Point;
use crate::linalg::sparse::Lists;
use crate::mesh::refine::follow_walls::onto_walls;
use crate::mesh::topology::Mesh;

/// In heights of the cell.
pub(crate) const DEEP: f64 = 0.4;

impl Mesh {
    pub(crate) fn cells_with_deep_walls(&self) -> Vec<u32> {
        let faces = self.bulges.keys();
        let deep = faces.filter(|&&(cell, face)| self.true_wall(cell, face).depth() > DEEP);
        deep.map(|&(cell, _)| cell as u32).collect()
    }

    pub(crate) fn deepest_wall(&self) -> f64 {
        let depth = |&(cell, face): &(usize, usize)| self.true_wall(cell, face).depth();
        self.bulges.keys().map(depth).fold(0.0, f64::max)
    }

    /// For each vertex, the sum of the normals of the boundary faces there. None inside the domain.
    pub(crate) fn vertex_normals(&self) -> Vec<Option<Point>> {
        let mut normals = vec![None; self.points.len()];
        for (cell, face) in self.borders() {
            for vertex in self.face_vertices(cell, face) {
                *normals[vertex].get_or_insert(Point::ZERO) += self.simplex(cell).normal(face);
            }
        }
        normals
    }

    /// Moves the inner vertices near deep walls to better places. Vertices that had stopped short of a wall follow.
    pub(crate) fn with_room_for_walls(mut self) -> Self {
        const ROUNDS: usize = 3;
        const SWEEPS: usize = 2;
        // Plane cells follow their walls by bisection alone.
        for _ in 0..if self.dim == 3 { ROUNDS } else { 0 } {
            let deep = self.cells_with_deep_walls();
            if deep.is_empty() {
                break;
            }
            let around = self.cells_at_vertices();
            let movable = self.inner_vertices_near(&deep, &around);
            for &vertex in (0..SWEEPS).flat_map(|_| &movable) {
                self.relax(vertex, &around[vertex]);
            }
            self = onto_walls(self);
        }
        self
    }

    /// Those of these cells, and of the cells that touch them.
    fn inner_vertices_near(&self, cells: &[u32], around: &Lists) -> Vec<usize> {
        let normals = self.vertex_normals();
        let corners = |&cell: &u32| self.vertices(cell as usize).iter().map(|&v| v as usize);
        let touching = cells
            .iter()
            .flat_map(corners)
            .flat_map(|vertex| &around[vertex]);
        let mut vertices: Vec<usize> = touching.flat_map(corners).collect();
        vertices.retain(|&vertex| normals[vertex].is_none());
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    /// Lowers the cost of the cells round one vertex, by ever shorter steps downhill.
    fn relax(&mut self, vertex: usize, cells: &[u32]) {
        const STEPS: usize = 6;
        let costs: Vec<Cost> = cells
            .iter()
            .map(|&cell| Cost::new(self, cell as usize, vertex))
            .collect();
        let total = |point: Point| costs.iter().map(|cost| cost.at(point)).sum::<f64>();
        let mut point = self.points[vertex];
        let mut length = costs
            .iter()
            .map(|cost| cost.diameter)
            .fold(f64::MAX, f64::min)
            / 4.0;
        for _ in 0..STEPS {
            let downhill = -costs
                .iter()
                .map(|cost| cost.slope(point))
                .sum::<Point>()
                .normalize_or_zero();
            let here = total(point);
            let lengths = (0..20).map(|halvings| length / f64::from(1 << halvings));
            let Some(taken) = lengths
                .into_iter()
                .find(|&step| total(point + step * downhill) < here)
            else {
                break;
            };
            point += taken * downhill;
            length = length.min(2.0 * taken);
        }
        self.points[vertex] = point;
    }
}

/// How bad a cell is as one of its vertices moves. Flatness and a wall's depth both grow as its height shrinks.
struct Cost {
    /// A point of the opposite face, and that face's normal towards the vertex.
    base: Point,
    up: Point,
    /// The height over that face at which the cost is 1.
    fair_height: f64,
    diameter: f64,
}

impl Cost {
    fn new(mesh: &Mesh, cell: usize, vertex: usize) -> Self {
        /// A cell whose least height is this share of its diameter is as bad as one with a deep wall.
        const FLAT: f64 = 0.08;
        let simplex = mesh.simplex(cell);
        let corner = mesh
            .vertices(cell)
            .iter()
            .position(|&v| v as usize == vertex)
            .unwrap_or(0);
        let least_height = (0..=mesh.dim)
            .map(|face| simplex.height_over(face))
            .fold(f64::MAX, f64::min);
        let depths = mesh
            .boundary_of(cell)
            .map(|(face, _)| mesh.true_wall(cell, face).depth() / DEEP);
        let badness = depths.fold(FLAT * simplex.diameter() / least_height, f64::max);
        Self {
            base: simplex.face(corner).centre(),
            up: -simplex.normal(corner),
            fair_height: badness * simplex.height_over(corner),
            diameter: simplex.diameter(),
        }
    }

    fn at(&self, point: Point) -> f64 {
        (self.fair_height / (point - self.base).dot(self.up).max(0.0)).powi(4)
    }

    fn slope(&self, point: Point) -> Point {
        -4.0 * self.at(point) / (point - self.base).dot(self.up) * self.up
    }
}
