//! Gauss rules on simplices, and integration that subdivides where it must.

use crate::geometry::{Barycentric, Point, Simplex};
use std::sync::OnceLock;

/// The most points along each direction that a kept rule has.
pub(super) const MOST_GAUSS_POINTS: usize = 16;

/// The weights add up to 1, so a sum is a mean value.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub points: Vec<Barycentric>,
    pub weights: Vec<f64>,
}

impl Rule {
    /// The same as [`Rule::new`], but made only once.
    pub fn get(dim: usize, degree: usize) -> &'static Self {
        static ALL: [[OnceLock<Rule>; MOST_GAUSS_POINTS]; 4] =
            [const { [const { OnceLock::new() }; _] }; _];
        ALL[dim][degree / 2].get_or_init(|| Self::new(dim, degree))
    }

    /// A conical product of Gauss-Jacobi rules, exact to `degree`.
    pub fn new(dim: usize, degree: usize) -> Self {
        let mut rule = Self {
            points: vec![[1.0, 0.0, 0.0, 0.0]],
            weights: vec![1.0],
        };
        for d in 1..=dim {
            let mut cone = Self {
                points: Vec::new(),
                weights: Vec::new(),
            };
            for (height, weight) in gauss_jacobi(degree / 2 + 1, d as f64 - 1.0) {
                for (base, base_weight) in rule.points.iter().zip(&rule.weights) {
                    cone.points.push(std::array::from_fn(|i| {
                        if i == d {
                            height
                        } else {
                            base[i] * (1.0 - height)
                        }
                    }));
                    cone.weights.push(weight * base_weight);
                }
            }
            rule = cone;
        }
        rule
    }

    /// For the faces of cells of dimension `dim`. It treats all vertices alike, so that kinked boundary
    /// data give mirror faces the same load.
    pub fn for_faces(dim: usize, degree: usize) -> Self {
        let rule = Self::new(dim - 1, degree);
        if dim == 2 {
            return rule;
        }
        Self {
            points: rule
                .points
                .iter()
                .flat_map(|&[a, b, c, _]| [[a, b, c, 0.0], [b, c, a, 0.0], [c, a, b, 0.0]])
                .collect(),
            weights: rule
                .weights
                .iter()
                .flat_map(|weight| [weight / 3.0; 3])
                .collect(),
        }
    }

    /// This rule on each part of a simplex that is halved `times` times.
    pub fn composite(&self, dim: usize, times: usize) -> Self {
        // In these coordinates the simplex is regular, and a point is its own barycentric coordinates.
        let mut parts = vec![Simplex::new(Point::AXES.into_iter().take(dim + 1))];
        for _ in 0..times {
            parts = parts.iter().flat_map(Simplex::halves).collect();
        }
        Self {
            points: parts
                .iter()
                .flat_map(|part| self.points_in(part))
                .map(|point| point.extend(0.0).to_array())
                .collect(),
            weights: parts
                .iter()
                .flat_map(|_| &self.weights)
                .map(|weight| weight / parts.len() as f64)
                .collect(),
        }
    }

    /// This rule on each of the pieces that fill a simplex.
    pub fn on_pieces(&self, whole: &Simplex, pieces: &[Simplex]) -> Self {
        let mut rule = Self {
            points: Vec::new(),
            weights: Vec::new(),
        };
        // A face has barycentric coordinates once it is made the base of a cell.
        let edges = [1, 2].map(|corner| whole.corners[corner] - whole.corners[0]);
        let mut cell = *whole;
        if whole.dim == 1 {
            cell = Simplex::new([
                whole.corners[0],
                whole.corners[1],
                whole.corners[0] + Point::Z.cross(edges[0]),
            ]);
        } else if whole.dim == 2 {
            let apex = whole.corners[0] + edges[0].cross(edges[1]) / whole.diameter();
            cell = Simplex::new([whole.corners[0], whole.corners[1], whole.corners[2], apex]);
        }
        for piece in pieces {
            let corners = piece
                .corners
                .map(|corner| glam::DVec4::from(cell.barycentric(corner)));
            let point = |at: &Barycentric| {
                (0..=whole.dim)
                    .map(|i| corners[i] * at[i])
                    .sum::<glam::DVec4>()
                    .to_array()
            };
            let fraction = piece.measure() / whole.measure();
            rule.points.extend(self.points.iter().map(point));
            rule.weights
                .extend(self.weights.iter().map(|weight| weight * fraction));
        }
        rule
    }

    pub fn points_in(&self, simplex: &Simplex) -> Vec<Point> {
        self.points.iter().map(|at| simplex.point(at)).collect()
    }
}

/// Nodes and weights on [0, 1] for the weight function (1 − t)^α, by Golub and Welsch's eigenproblem.
fn gauss_jacobi(count: usize, alpha: f64) -> Vec<(f64, f64)> {
    let recurrence = faer::Mat::from_fn(count, count, |i, j| {
        let n = i.max(j) as f64;
        let s = 2.0 * i.max(j) as f64 + alpha;
        match i.abs_diff(j) {
            0 if i == 0 => -alpha / (alpha + 2.0),
            0 => -alpha * alpha / (s * (s + 2.0)),
            1 => 2.0 * n * (n + alpha) / (s * (s * s - 1.0).sqrt()),
            _ => 0.0,
        }
    });
    let eigen = recurrence
        .self_adjoint_eigen(faer::Side::Lower)
        .expect("a small symmetric matrix has eigenvalues");
    (0..count)
        .map(|i| ((1.0 + eigen.S()[i]) / 2.0, eigen.U()[(0, i)].powi(2)))
        .collect()
}

/// Integrates over simplices, halving the one with the largest error until `good(integrals, error)`, or
/// until `most` halvings are done. `integrate` gives the integrals over a piece and a bound on their error.
pub(crate) fn subdivide<L: Copy, const N: usize, E>(
    pieces: impl IntoIterator<Item = (L, Simplex)>,
    integrate: impl Fn(L, &Simplex) -> Result<([f64; N], f64), E>,
    good: impl Fn(&[f64; N], f64) -> bool,
    most: usize,
) -> Result<[f64; N], E> {
    /// Relative to its coordinates. Points of a smaller piece could round onto a singular corner.
    const SMALLEST: f64 = 1e-11;
    let mut totals = [0.0; N];
    let mut error = 0.0;
    let mut all = Vec::new();
    let mut worst_first = std::collections::BinaryHeap::new();
    let mut new: Vec<(L, Simplex)> = pieces.into_iter().collect();
    for halvings in 0.. {
        for (label, piece) in new.drain(..) {
            let (integrals, bound) = integrate(label, &piece)?;
            totals
                .iter_mut()
                .zip(integrals)
                .for_each(|(total, part)| *total += part);
            error += bound;
            if piece.diameter() > SMALLEST * piece.centre().length() {
                worst_first.push((bound.abs().to_bits(), all.len()));
            }
            all.push((label, piece, integrals, bound));
        }
        let Some((_, worst)) = worst_first
            .pop()
            .filter(|_| halvings < most && !good(&totals, error))
        else {
            break;
        };
        let (label, piece, integrals, bound) = all[worst];
        totals
            .iter_mut()
            .zip(integrals)
            .for_each(|(total, part)| *total -= part);
        error -= bound;
        new.extend(piece.halves().map(|half| (label, half)));
    }
    Ok(totals)
}

/// The ends of [0, 1], and between them the points where Legendre's polynomial of this degree is level.
pub(super) fn lobatto_points(degree: usize) -> Vec<f64> {
    let inner = degree.saturating_sub(1);
    let recurrence = faer::Mat::from_fn(inner, inner, |i, j| {
        let n = i.max(j) as f64;
        f64::from(i.abs_diff(j) == 1) * (n * (n + 2.0) / ((2.0 * n + 1.0) * (2.0 * n + 3.0))).sqrt()
    });
    let roots = recurrence
        .self_adjoint_eigenvalues(faer::Side::Lower)
        .unwrap_or_default();
    // Both cells at an edge must agree on its points, so they are made symmetric.
    let inner = roots
        .iter()
        .zip(roots.iter().rev())
        .map(|(root, mirrored)| 0.5 + (root - mirrored) / 4.0);
    [0.0].into_iter().chain(inner).chain([1.0]).collect()
}
