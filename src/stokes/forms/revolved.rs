//! The form c in a body of revolution: that of `terms`, with the weight 2πr and the hoop strain u_r / r.
//!
//! The weight is linear, so the tables of affine cells do not serve, and each cell is integrated by quadrature.
//! The norm takes the weight's mean on each cell and face, which is equivalent, and gains only the hoop term.

use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::reference::Reference;
use crate::fem::shapes::{Shape, Shapes};
use crate::geometry::{Barycentric, from_face};
use crate::linalg::small::Small;
use crate::stokes::cell::{CellGeometry, FaceKind};
use crate::stokes::discretization::{CELLS_A_TASK, Discretization};
use crate::stokes::element::MAX_ORDER;
use crate::stokes::special::{Jets, PRESSURE};
use crate::stokes::terms::c_in_cell;
use rayon::prelude::*;
use std::sync::OnceLock;

/// Exact for all terms but the hoop strain's square. That one is consistent, and holds u_r to zero on the axis.
struct Tables {
    cell_rule: Rule,
    inside: Shapes,
    face_rule: Rule,
    on_faces: Vec<Shapes>,
}

impl Tables {
    fn get(order: usize) -> &'static Self {
        static ALL: [OnceLock<Tables>; MAX_ORDER] = [const { OnceLock::new() }; _];
        ALL[order - 1].get_or_init(|| {
            let basis = &Reference::get(2, order).basis;
            let [face_rule, cell_rule] = [1, 2].map(|dim| Rule::new(dim, 2 * order + 1));
            Self {
                inside: Shapes::new(basis, cell_rule.points.iter().copied()),
                on_faces: Shapes::on_faces(basis, &face_rule.points),
                cell_rule,
                face_rule,
            }
        })
    }
}

/// The ring that a cell sweeps.
pub struct Ring<'a> {
    tables: &'static Tables,
    reference: &'static Reference,
    geometry: &'a CellGeometry,
    /// Of its vertices.
    radii: [f64; 3],
}

/// At a point of a face, from one side: the value, and the derivative along that side's normal.
type OnFace = [Value; 2];

impl<'a> Ring<'a> {
    pub fn new(d: &'a Discretization, cell: usize) -> Self {
        let vertices = d.mesh.vertices(cell);
        Self {
            tables: Tables::get(d.reference.basis.degree),
            reference: d.reference,
            geometry: &d.cells[cell],
            radii: [0, 1, 2].map(|corner| d.mesh.points[vertices[corner] as usize].y / d.length),
        }
    }

    #[inline(always)]
    fn radius(&self, at: &Barycentric) -> f64 {
        self.radii[0] * at[0] + self.radii[1] * at[1] + self.radii[2] * at[2]
    }

    /// Each point of the cell's rule: its number, its weight, and 1/r.
    #[inline(always)]
    fn points(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let rule = &self.tables.cell_rule;
        let density = 3.0 * self.geometry.volume / self.radii.iter().sum::<f64>();
        (0..rule.weights.len()).map(move |point| {
            let radius = self.radius(&rule.points[point]);
            (point, density * radius * rule.weights[point], 1.0 / radius)
        })
    }

    /// The weight at a point of a face, over its mean on that face.
    #[inline(always)]
    pub fn relative_weight(&self, face: usize, at: &Barycentric) -> f64 {
        self.radius(&from_face(at, face)) / self.radius(&from_face(&[0.5, 0.5, 0.0, 0.0], face))
    }

    /// The terms of c inside the cell, with a block of rows for u, v and p in the test space's basis.
    pub fn stokes_matrix(&self) -> Small {
        let mut matrix = Small::zeros(3 * self.reference.len());
        for (point, weight, hoop) in self.points() {
            let at = &self.tables.cell_rule.points[point];
            let jets =
                Jets::new(&self.reference.basis, at, &self.geometry.gradients).with_hoop(hoop);
            jets.add_to_matrix(
                &[0, 1, PRESSURE],
                |x, y| weight * c_in_cell(x, y),
                &mut matrix,
            );
        }
        matrix.mirror();
        matrix
    }

    /// Adds ∫ u_r v_r / r² to the first rows and columns.
    pub fn add_hoop_matrix(&self, matrix: &mut Small) {
        for (point, weight, hoop) in self.points() {
            let shapes = self.tables.inside.at(point);
            for (i, row) in shapes.iter().enumerate() {
                let factor = weight * hoop * hoop * row.value;
                for (j, column) in shapes.iter().enumerate() {
                    matrix[(i, j)] += factor * column.value;
                }
            }
        }
    }

    /// Adds that same matrix times x, and returns ∫ u_r² / r².
    pub fn add_hoop(&self, x: &[Value], y: &mut [Value]) -> f64 {
        let mut square = 0.0;
        for (point, weight, hoop) in self.points() {
            let shapes = self.tables.inside.at(point);
            let strain = hoop
                * shapes
                    .iter()
                    .zip(x)
                    .map(|(shape, x)| shape.value * x.y)
                    .sum::<f64>();
            square += weight * strain * strain;
            for (y, shape) in y.iter_mut().zip(shapes) {
                y.y += weight * strain * hoop * shape.value;
            }
        }
        square
    }

    /// ∫ (∇u − p I) : ∇v − q ∇·u
    #[inline(always)]
    fn add_inside(&self, x: &[Value], y: &mut [Value]) {
        let [_, first, second, _] = self.geometry.gradients;
        for (point, weight, hoop) in self.points() {
            let shapes = self.tables.inside.at(point);
            let mut value = Value::ZERO;
            let mut slopes = [Value::ZERO; 2];
            for (shape, &at_node) in shapes.iter().zip(x) {
                value += at_node * shape.value;
                slopes[0] += (at_node - x[0]) * shape.slopes[0];
                slopes[1] += (at_node - x[0]) * shape.slopes[1];
            }
            let along_x = (slopes[0] * first.x + slopes[1] * second.x).with_w(0.0);
            let along_r = (slopes[0] * first.y + slopes[1] * second.y).with_w(0.0);
            let strain = hoop * value.y;
            let divergence = along_x.x + along_r.y + strain;
            let stress = [along_x - Value::X * value.w, along_r - Value::Y * value.w];
            let of_value = weight * Value::new(0.0, hoop * (strain - value.w), 0.0, -divergence);
            let of_slopes = [first, second]
                .map(|gradient| weight * (stress[0] * gradient.x + stress[1] * gradient.y));
            for (y, shape) in y.iter_mut().zip(shapes) {
                *y += of_value * shape.value
                    + of_slopes[0] * shape.slopes[0]
                    + of_slopes[1] * shape.slopes[1];
            }
        }
    }

    #[inline(always)]
    fn normal_slope(&self, face: usize) -> impl Fn(&Shape) -> f64 {
        let rates =
            [1, 2].map(|a| self.geometry.gradients[a].dot(self.geometry.faces[face].normal));
        move |shape| shape.slopes[0] * rates[0] + shape.slopes[1] * rates[1]
    }

    #[inline(always)]
    fn on_face(&self, face: usize, x: &[Value], traces: &mut [OnFace]) {
        let normal_slope = self.normal_slope(face);
        for (point, [value, slope]) in traces.iter_mut().enumerate() {
            for (shape, &at_node) in self.tables.on_faces[face].at(point).iter().zip(x) {
                *value += at_node * shape.value;
                *slope += (at_node - x[0]) * normal_slope(shape);
            }
        }
    }

    /// ∫ σ [u]·[v] − {∇u n − p n}·[v] − {∇v n − q n}·[u] − h [p][q], with the last term for `DGk` alone.
    #[inline(always)]
    fn add_face(
        &self,
        number: usize,
        ours: &[OnFace],
        theirs: Option<&[OnFace]>,
        with_s: bool,
        y: &mut [Value],
    ) {
        let face = &self.geometry.faces[number];
        let rule = &self.tables.face_rule;
        let normal_slope = self.normal_slope(number);
        let stabilization = if with_s && theirs.is_some() {
            face.size
        } else {
            0.0
        };
        for (point, [value, slope]) in ours.iter().enumerate() {
            let [other_value, other_slope] =
                theirs.map_or([Value::ZERO; 2], |theirs| theirs[point]);
            let weight =
                face.area * rule.weights[point] * self.relative_weight(number, &rule.points[point]);
            let jump = value - other_value;
            // The other side's normal is the opposite one.
            let traction = face.weight()
                * ((slope - other_slope).truncate() - (value.w + other_value.w) * face.normal);
            let of_pressure =
                face.weight() * jump.truncate().dot(face.normal) - stabilization * jump.w;
            let of_value = weight * (face.penalty * jump.truncate() - traction).extend(of_pressure);
            let of_slope = -weight * face.weight() * jump.with_w(0.0);
            for (y, shape) in y.iter_mut().zip(self.tables.on_faces[number].at(point)) {
                *y += of_value * shape.value + of_slope * normal_slope(shape);
            }
        }
    }
}

/// c(x, ·) on every test function, but for the special cells' part.
pub(super) fn stokes(d: &Discretization, x: &[Value]) -> Vec<Value> {
    let points = Tables::get(d.reference.basis.degree)
        .face_rule
        .weights
        .len();
    let mut traces = vec![[Value::ZERO; 2]; 3 * points * d.cells.len()];
    let cells = traces.par_chunks_mut(3 * points).enumerate();
    cells.with_min_len(CELLS_A_TASK).for_each(|(cell, traces)| {
        let ring = Ring::new(d, cell);
        for (face, traces) in traces.chunks_mut(points).enumerate() {
            ring.on_face(face, d.on(cell, x), traces);
        }
    });
    let on = |cell: usize, face: usize| &traces[(3 * cell + face) * points..][..points];
    let with_s = d.method.element.is_discontinuous();
    let mut y = vec![Value::ZERO; x.len()];
    let cells = y.par_chunks_mut(d.reference.len()).enumerate();
    cells.with_min_len(CELLS_A_TASK).for_each(|(cell, y)| {
        let ring = Ring::new(d, cell);
        ring.add_inside(d.on(cell, x), y);
        for number in 0..3 {
            let theirs = match ring.geometry.faces[number].kind {
                FaceKind::Interior { cell, face } => Some(on(cell as usize, face as usize)),
                FaceKind::Velocity => None,
                FaceKind::Traction | FaceKind::Special => continue,
            };
            ring.add_face(number, on(cell, number), theirs, with_s, y);
        }
    });
    y
}

/// Adds the hoop term of G x.
pub(super) fn add_hoop(d: &Discretization, x: &[Value], y: &mut [Value]) {
    let cells = y.par_chunks_mut(d.reference.len()).enumerate();
    cells.with_min_len(CELLS_A_TASK).for_each(|(cell, y)| {
        Ring::new(d, cell).add_hoop(d.on(cell, x), y);
    });
}
