//! The true shape of boundary faces, from the nodes of cells of order 2 and above.

use super::kinds::{FACES, Kind, Shape, lattice};
use crate::geometry::{Barycentric, Point, Simplex};
use crate::mesh::Bulge;

/// An edge or a face is straight if it strays by less than this fraction of its size.
const STRAIGHT: f64 = 1e-9;
/// The relative error of a coordinate, after Gmsh's own arithmetic.
const ROUND_OFF: f64 = 1e-14;

/// An element of the file, with the places of its nodes.
pub(super) struct CurvedCell {
    pub kind: Kind,
    pub nodes: Vec<Point>,
}

impl CurvedCell {
    /// The bulge of a face that is one of the element's own, or a part of one. None if it is flat.
    pub fn bulge(&self, face: &Simplex) -> Option<Bulge> {
        let edges = self.kind.shape.edges();
        let sides: Vec<&[usize]> = match face.dim {
            1 => edges.iter().map(|edge| &edge[..]).collect(),
            _ => FACES.iter().map(|face| &face[..]).collect(),
        };
        let distance = |side: usize| -> f64 {
            let flat = self.flat(sides[side]);
            let apart = |&point: &Point| flat.point(&coordinates(&flat, point)).distance(point);
            face.vertices().iter().map(apart).sum()
        };
        // A quadrilateral may have two edges in line.
        let misfit = |side: usize| {
            distance(side) + STRAIGHT * self.flat(sides[side]).centre().distance(face.centre())
        };
        let side = (0..sides.len()).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))?;
        let whole = match face.dim {
            1 => self.of_edge(side)?,
            _ => self.of_face(side)?,
        };
        let flat = self.flat(sides[side]);
        let corners = face
            .vertices()
            .iter()
            .map(|&point| coordinates(&flat, point));
        Some(whole.restricted(&corners.collect::<Vec<_>>()))
    }

    /// Whether its edges leave a corner in the wrong order, so that it is inside out there.
    pub fn is_inside_out(&self) -> bool {
        if self.kind.shape != Shape::Tetrahedron {
            return false;
        }
        let straight = self.flat(&[0, 1, 2, 3]);
        // At each corner, the cell that the tangents of the edges span.
        let mut spanned = [straight; 4];
        for (edge, &[from, to]) in self.kind.shape.edges().iter().enumerate() {
            if let Some(bulge) = self.of_edge(edge) {
                spanned[from].corners[to] += bulge.with_slopes(&[1.0, 0.0, 0.0, 0.0]).1[0];
                spanned[to].corners[from] -= bulge.with_slopes(&[0.0, 1.0, 0.0, 0.0]).1[0];
            }
        }
        let is_turned = |cell: &Simplex| cell.signed_measure() * straight.signed_measure() < 0.0;
        spanned.iter().any(is_turned)
    }

    fn order(&self) -> usize {
        usize::from(self.kind.order)
    }

    fn flat(&self, corners: &[usize]) -> Simplex {
        Simplex::new(corners.iter().map(|&corner| self.nodes[corner]))
    }

    /// Only the edge's own nodes decide whether it is straight, so all faces at it agree.
    fn of_edge(&self, edge: usize) -> Option<Bulge> {
        let (shape, order) = (self.kind.shape, self.order());
        let flat = self.flat(&shape.edges()[edge]);
        let inner = &self.nodes[shape.corners() + edge * (order - 1)..][..order - 1];
        let bulge = Bulge::through(1, order, |at| match steps(at[1], order) {
            step if step == 0 || step == order => Point::ZERO,
            step => inner[step - 1] - flat.point(at),
        });
        let along = flat.corners[1] - flat.corners[0];
        let strays = |offset: &Point| offset.reject_from(along).length() > tolerance(&flat);
        bulge.offsets().iter().any(strays).then_some(bulge)
    }

    fn of_face(&self, face: usize) -> Option<Bulge> {
        let order = self.order();
        let corners = FACES[face];
        let flat = self.flat(&corners);
        let place = |corner: usize| corners.iter().position(|&own| own == corner);
        let curved = |(edge, &[from, to]): (usize, &[usize; 2])| {
            Some((place(from)?, place(to)?, self.of_edge(edge)?))
        };
        let edges: Vec<_> = Shape::Tetrahedron
            .edges()
            .iter()
            .enumerate()
            .filter_map(curved)
            .collect();
        let inside = match order.checked_sub(3) {
            Some(lower) if self.kind.is_complete => lattice(Shape::Triangle, lower),
            _ => Vec::new(),
        };
        let first = 4 + 6 * (order - 1) + face * inside.len();
        let bulge = Bulge::through(2, order, |at| {
            let is_it = |node: &[usize; 4]| (0..3).all(|i| node[i] + 1 == steps(at[i], order));
            match inside.iter().position(is_it) {
                Some(node) => self.nodes[first + node] - flat.point(at),
                None => Bulge::blend(&edges, at),
            }
        });
        let [a, b, c, _] = flat.corners;
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let strays = |offset: &Point| offset.dot(normal).abs() > tolerance(&flat);
        (!edges.is_empty() || bulge.offsets().iter().any(strays)).then_some(bulge)
    }
}

fn steps(coordinate: f64, order: usize) -> usize {
    (coordinate * order as f64).round() as usize
}

fn tolerance(flat: &Simplex) -> f64 {
    let reaches = flat
        .vertices()
        .iter()
        .map(|point| point.abs().max_element());
    STRAIGHT * flat.diameter() + ROUND_OFF * reaches.fold(0.0, f64::max)
}

/// Of the nearest point in the line or the plane of a face. They are exact at its corners.
fn coordinates(flat: &Simplex, point: Point) -> Barycentric {
    if let Some(corner) = flat.vertices().iter().position(|&corner| corner == point) {
        return std::array::from_fn(|i| f64::from(i == corner));
    }
    let [origin, first, second, _] = flat.corners;
    let a = first - origin;
    let b = if flat.dim == 2 {
        second - origin
    } else {
        Point::Z
    };
    let normal = a.cross(b);
    let point = point - origin;
    let [s, t] =
        [point.cross(b), a.cross(point)].map(|area| area.dot(normal) / normal.length_squared());
    [1.0 - s - t, s, t, 0.0]
}
