//! The form c in a body of revolution: that of `terms`, with the weight 2πr and the hoop strain u_r / r.
//!
//! The weight is linear, so a cell's matrix takes a table for each corner. Products with c are by quadrature.
//! The norm takes the weight's mean on each cell and face, which is equivalent, and gains only the hoop term.

use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::reference::Reference;
use crate::fem::shapes::{Shape, Shapes};
use crate::geometry::{Barycentric, from_face};
use crate::linalg::lanes::Lanes;
use crate::linalg::small::Small;
use crate::stokes::cell::{CellGeometry, FaceKind};
use crate::stokes::discretization::{CELLS_A_TASK, Discretization};
use crate::stokes::element::MAX_ORDER;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;
use std::sync::OnceLock;

/// Exact for all terms but the hoop strain's square. That one is consistent, and holds u_r to zero on the axis.
struct Tables {
    cell_rule: Rule,
    inside: Shapes,
    face_rule: Rule,
    on_faces: Vec<Shapes>,
    corners: [Corner; 3],
}

/// Means over the cell, weighted by the barycentric coordinate of one corner.
struct Corner {
    /// Of ∂w/∂ξ_a ∂v/∂ξ_b
    stiffness: [[Small; 2]; 2],
    /// Of q ∂v/∂ξ_a, with a row for each v.
    divergence: [Small; 2],
}

impl Corner {
    fn new(corner: usize, rule: &Rule, shapes: &Shapes) -> Self {
        let nodes = shapes.at(0).len();
        let mean = |term: &dyn Fn(&Shape, &Shape) -> f64| {
            Small::from_fn(nodes, nodes, |i, j| {
                let at_point = |point: usize| {
                    let shapes = shapes.at(point);
                    rule.weights[point] * rule.points[point][corner] * term(&shapes[i], &shapes[j])
                };
                (0..rule.weights.len()).map(at_point).sum()
            })
        };
        Self {
            stiffness: [0, 1].map(|a| [0, 1].map(|b| mean(&|w, v| w.slopes[a] * v.slopes[b]))),
            divergence: [0, 1].map(|a| mean(&|v, q| v.slopes[a] * q.value)),
        }
    }
}

impl Tables {
    fn get(order: usize) -> &'static Self {
        static ALL: [OnceLock<Tables>; MAX_ORDER] = [const { OnceLock::new() }; _];
        ALL[order - 1].get_or_init(|| {
            let basis = &Reference::get(2, order).basis;
            let [face_rule, cell_rule] = [1, 2].map(|dim| Rule::new(dim, 2 * order + 1));
            let inside = Shapes::new(basis, cell_rule.points.iter().copied());
            Self {
                corners: [0, 1, 2].map(|corner| Corner::new(corner, &cell_rule, &inside)),
                inside,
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
        let n = self.reference.len();
        let geometry = self.geometry;
        let mean_radius = self.radii.iter().sum::<f64>() / 3.0;
        let mut matrix = Small::zeros(3 * n);
        let mut stiffness = Small::zeros(n);
        for (corner, radius) in self.tables.corners.iter().zip(self.radii) {
            let share = radius / mean_radius;
            for a in 0..2 {
                for b in 0..2 {
                    stiffness.add_block(
                        0,
                        0,
                        share * geometry.metric(a, b),
                        &corner.stiffness[a][b],
                    );
                }
                for component in 0..2 {
                    let factor = -share * geometry.volume * geometry.gradients[a + 1][component];
                    matrix.add_block(component * n, 2 * n, factor, &corner.divergence[a]);
                }
            }
        }
        // In −q u_r / r the radius cancels that of the weight.
        matrix.add_block(
            n,
            2 * n,
            -geometry.volume / mean_radius,
            &self.reference.mass,
        );
        matrix.add_block(0, 0, 1.0, &stiffness);
        self.add_hoop_matrix(&mut stiffness);
        matrix.add_block(n, n, 1.0, &stiffness);
        matrix.mirror();
        matrix
    }

    /// Adds ∫ u_r v_r / r² to the first rows and columns.
    pub fn add_hoop_matrix(&self, matrix: &mut Small) {
        let n = self.reference.len();
        let mut upper = Small::zeros(n);
        for (point, weight, hoop) in self.points() {
            let shapes = self.tables.inside.at(point);
            for (i, row) in upper.entries.chunks_exact_mut(n).enumerate() {
                let factor = weight * hoop * hoop * shapes[i].value;
                for (entry, column) in row[i..].iter_mut().zip(&shapes[i..]) {
                    *entry += factor * column.value;
                }
            }
        }
        upper.mirror();
        matrix.add_block(0, 0, 1.0, &upper);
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
    fn add_inside<S: Simd>(&self, simd: S, x: &[Value], y: &mut [Value]) {
        let [_, first, second, _] = self.geometry.gradients;
        let lanes = |value| Lanes::new(simd, value);
        for (point, weight, hoop) in self.points() {
            let shapes = self.tables.inside.at(point);
            let origin = lanes(x[0]);
            let mut value = origin;
            let mut slopes = [lanes(Value::ZERO); 2];
            for (shape, &at_node) in shapes.iter().zip(x) {
                // In a tiny cell the round-off of the values would drown their changes.
                let change = lanes(at_node) - origin;
                value = value.plus(change, shape.value);
                slopes[0] = slopes[0].plus(change, shape.slopes[0]);
                slopes[1] = slopes[1].plus(change, shape.slopes[1]);
            }
            let (value, slopes) = (value.get(), [slopes[0].get(), slopes[1].get()]);
            let along_x = (slopes[0] * first.x + slopes[1] * second.x).with_w(0.0);
            let along_r = (slopes[0] * first.y + slopes[1] * second.y).with_w(0.0);
            let strain = hoop * value.y;
            let divergence = along_x.x + along_r.y + strain;
            let stress = [along_x - Value::X * value.w, along_r - Value::Y * value.w];
            let of_value = weight * Value::new(0.0, hoop * (strain - value.w), 0.0, -divergence);
            let of_first = weight * (stress[0] * first.x + stress[1] * first.y);
            let of_second = weight * (stress[0] * second.x + stress[1] * second.y);
            for (y, shape) in y.iter_mut().zip(shapes) {
                *y = lanes(*y)
                    .plus(lanes(of_value), shape.value)
                    .plus(lanes(of_first), shape.slopes[0])
                    .plus(lanes(of_second), shape.slopes[1])
                    .get();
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
    fn on_face<S: Simd>(&self, simd: S, face: usize, x: &[Value], traces: &mut [OnFace]) {
        let normal_slope = self.normal_slope(face);
        let origin = Lanes::new(simd, x[0]);
        for (point, trace) in traces.iter_mut().enumerate() {
            let mut value = origin;
            let mut slope = Lanes::new(simd, Value::ZERO);
            for (shape, &at_node) in self.tables.on_faces[face].at(point).iter().zip(x) {
                let change = Lanes::new(simd, at_node) - origin;
                value = value.plus(change, shape.value);
                slope = slope.plus(change, normal_slope(shape));
            }
            *trace = [value.get(), slope.get()];
        }
    }

    /// ∫ σ [u]·[v] − {∇u n − p n}·[v] − {∇v n − q n}·[u] − h [p][q], with the last term for `DGk` alone.
    #[inline(always)]
    fn add_face<S: Simd>(
        &self,
        simd: S,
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
                *y = Lanes::new(simd, *y)
                    .plus(Lanes::new(simd, of_value), shape.value)
                    .plus(Lanes::new(simd, of_slope), normal_slope(shape))
                    .get();
            }
        }
    }
}

/// The task of finding one cell's traces, face after face.
struct Traces<'a> {
    ring: Ring<'a>,
    x: &'a [Value],
    traces: &'a mut [OnFace],
}

impl WithSimd for Traces<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let points = self.traces.len() / 3;
        for (face, traces) in self.traces.chunks_mut(points).enumerate() {
            self.ring.on_face(simd, face, self.x, traces);
        }
    }
}

/// The task of finding one cell's rows `y` of c(x, ·), given the traces of all cells.
struct Rows<'a> {
    d: &'a Discretization<'a>,
    cell: usize,
    x: &'a [Value],
    traces: &'a [OnFace],
    y: &'a mut [Value],
}

impl WithSimd for Rows<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            d,
            cell,
            x,
            traces,
            y,
        } = self;
        let ring = Ring::new(d, cell);
        let points = ring.tables.face_rule.weights.len();
        let on = |cell: usize, face: usize| &traces[(3 * cell + face) * points..][..points];
        let with_s = d.method.element.is_discontinuous();
        ring.add_inside(simd, d.on(cell, x), y);
        for number in 0..3 {
            let theirs = match ring.geometry.faces[number].kind {
                FaceKind::Interior { cell, face } => Some(on(cell as usize, face as usize)),
                FaceKind::Velocity => None,
                FaceKind::Traction | FaceKind::Special => continue,
            };
            ring.add_face(simd, number, on(cell, number), theirs, with_s, y);
        }
    }
}

/// c(x, ·) on every test function, but for the special cells' part.
pub(super) fn stokes(d: &Discretization, x: &[Value]) -> Vec<Value> {
    let processor = pulp::Arch::new();
    let points = Tables::get(d.reference.basis.degree)
        .face_rule
        .weights
        .len();
    let mut traces = vec![[Value::ZERO; 2]; 3 * points * d.cells.len()];
    let cells = traces.par_chunks_mut(3 * points).enumerate();
    cells.with_min_len(CELLS_A_TASK).for_each(|(cell, traces)| {
        let (ring, x) = (Ring::new(d, cell), d.on(cell, x));
        processor.dispatch(Traces { ring, x, traces });
    });
    let traces = &traces;
    let mut y = vec![Value::ZERO; x.len()];
    let cells = y.par_chunks_mut(d.reference.len()).enumerate();
    cells.with_min_len(CELLS_A_TASK).for_each(|(cell, y)| {
        processor.dispatch(Rows {
            d,
            cell,
            x,
            traces,
            y,
        });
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stokes::special::{Jets, PRESSURE};
    use crate::stokes::terms::c_in_cell;
    use crate::testing::settings;

    #[test]
    fn the_tables_give_the_matrix_of_the_terms() {
        let case = crate::Case::load("sphere").unwrap();
        for order in 1..=MAX_ORDER {
            let method = settings(&case, &format!("element=DG{order}")).method(2);
            let d = Discretization::for_measuring(&case.mesh, &case.problem, method);
            for cell in (0..d.cells.len()).step_by(7) {
                let ring = Ring::new(&d, cell);
                let mut expected = Small::zeros(3 * d.reference.len());
                for (point, weight, hoop) in ring.points() {
                    let at = &ring.tables.cell_rule.points[point];
                    let jets = Jets::new(&d.reference.basis, at, &ring.geometry.gradients);
                    let term = |x: &_, y: &_| weight * c_in_cell(x, y);
                    jets.with_hoop(hoop)
                        .add_to_matrix(&[0, 1, PRESSURE], term, &mut expected);
                }
                expected.mirror();
                for (found, expected) in ring.stokes_matrix().entries.iter().zip(expected.entries) {
                    assert!((found - expected).abs() < 1e-11, "{found} for {expected}");
                }
            }
        }
    }
}
