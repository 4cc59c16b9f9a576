//! The rigid motions that the walls leave the fluid free to make.

use super::motion::Motion;
use super::problem::{Condition, Freedom, Problem};
use crate::fem::quadrature::Rule;
use crate::fem::wall_points::{self, QuadraturePoint};
use crate::geometry::{Bounds, Point, tangents};
use crate::mesh::Mesh;
use faer::Mat;

/// The angles, in radians, at which a motion may cross a flat wall and a curved one, and still be free.
const GRAZES_FLAT: f64 = 2e-6;
const GRAZES_CURVED: f64 = 1.4e-3;
/// Friction that costs so many times as much as a shear of the same speed holds a motion by itself.
const FIRM_FRICTION: f64 = 4.0;

/// The boundary of a piece of the fluid that has no given velocity.
pub(super) struct LoosePiece {
    pub number: usize,
    pub bounds: Bounds,
    /// Points of the walls that slip and of the openings, each with the angle that it tolerates.
    walls: Vec<(QuadraturePoint, f64)>,
    openings: Vec<(QuadraturePoint, f64)>,
    /// ∫ 1/b over the walls.
    friction: f64,
    volume: f64,
    pub is_curved: bool,
    /// Those that the dimension has: 0 to 2 are the translations, and 3 to 5 the rotations.
    candidates: &'static [usize],
    /// What they turn about.
    centre: Point,
    /// A spin must leave these shifts of the periods as they are.
    shifts: Vec<Point>,
}

pub(crate) fn freedoms(mesh: &Mesh, problem: &Problem) -> Vec<Freedom> {
    let of_piece = |piece: LoosePiece| {
        let freedom = move |motion| Freedom {
            piece: piece.number,
            motion,
            is_resisted: piece.friction > 0.0,
        };
        piece.motions(true, 1.0).into_iter().map(freedom)
    };
    loose_pieces(mesh, problem)
        .into_iter()
        .flat_map(of_piece)
        .collect()
}

/// Those that no given velocity, no firm friction and no porous medium holds.
pub(super) fn loose_pieces(mesh: &Mesh, problem: &Problem) -> Vec<LoosePiece> {
    let pieces = mesh.pieces();
    let mut faces = vec![Some(Vec::new()); pieces.count()];
    for (cell, face, patch) in mesh.boundary_faces() {
        match (problem.velocity_on(patch), &mut faces[pieces.of(cell)]) {
            (Some(_), faces) => *faces = None,
            (None, Some(faces)) => faces.push((cell, face, patch)),
            (None, None) => {}
        }
    }
    for cell in (0..mesh.cells.len()).filter(|&cell| problem.medium.is_porous(mesh, cell)) {
        faces[pieces.of(cell)] = None;
    }
    let numbered = faces.into_iter().enumerate();
    numbered
        .filter_map(|(number, faces)| Some(LoosePiece::new(mesh, problem, number, &faces?)))
        .filter(|piece| {
            piece.friction * piece.bounds.extent().powi(2) < FIRM_FRICTION * piece.volume
        })
        .collect()
}

impl LoosePiece {
    fn new(mesh: &Mesh, problem: &Problem, number: usize, faces: &[(usize, usize, usize)]) -> Self {
        let rule = Rule::new(mesh.dim - 1, 4);
        let vertices = faces
            .iter()
            .flat_map(|&(cell, face, _)| mesh.face_vertices(cell, face));
        let bounds = Bounds::around(vertices.map(|vertex| mesh.points[vertex]));
        let mut piece = Self {
            number,
            bounds,
            walls: Vec::new(),
            openings: Vec::new(),
            friction: 0.0,
            volume: 0.0,
            is_curved: false,
            centre: if problem.axisymmetric {
                bounds.centre().with_y(0.0)
            } else {
                bounds.centre()
            },
            shifts: Vec::new(),
            candidates: match mesh.dim {
                _ if problem.swirls => &[0, 3],
                _ if problem.axisymmetric => &[0],
                2 => &[0, 1, 5],
                _ => &[0, 1, 2, 3, 4, 5],
            },
        };
        for &(cell, face, patch) in faces {
            if let Some(twin) = mesh
                .twin(cell, face)
                .filter(|twin| !piece.shifts.contains(&twin.shift))
            {
                piece.shifts.push(twin.shift);
            }
            let wall = mesh.true_wall(cell, face);
            let tolerance = match wall.bulge {
                Some(_) => GRAZES_CURVED.max(problem.roughness.of(&wall, patch).kink / 4.0),
                None => GRAZES_FLAT,
            };
            for q in wall_points::on_wall(&wall, &rule) {
                let height = (q.point - bounds.centre()).dot(q.normal);
                piece.volume += q.weight * height / mesh.dim as f64;
                match problem.conditions[patch] {
                    Condition::Slip { length, .. } => {
                        piece.friction += q.weight / length;
                        piece.is_curved |= wall.bulge.is_some();
                        piece.walls.push((q, tolerance));
                    }
                    // A cut holds the directions along it, as walls across it would.
                    Condition::NormalFlow(_) => {
                        let across = |normal| (QuadraturePoint { normal, ..q }, tolerance);
                        piece
                            .walls
                            .extend(tangents(q.normal, mesh.dim).into_iter().map(across));
                    }
                    Condition::Axis | Condition::Periodic { .. } => {}
                    // A rigid motion has no stress. Round an axis the only spin is a swirl, which has the stress form.
                    _ if problem.medium.is_stress_form || problem.axisymmetric => {}
                    _ => piece.openings.push((q, tolerance)),
                }
            }
        }
        piece
    }

    pub fn has_friction(&self) -> bool {
        self.friction > 0.0
    }

    /// The rigid motions that cross the walls by no more than `slack` times what they tolerate.
    /// An opening has ∂u/∂n given. With `minds_openings`, a spin that would change that is not free.
    pub fn motions(&self, minds_openings: bool, slack: f64) -> Vec<Motion> {
        let basis: Vec<Motion> = self
            .candidates
            .iter()
            .map(|&i| self.unit_motion(i))
            .collect();
        let openings = if minds_openings {
            &self.openings[..]
        } else {
            &[]
        };
        let mean_product = |i: usize, j: usize| {
            let crossing = |(q, tolerance): &(QuadraturePoint, f64)| {
                let [a, b] = [i, j].map(|i| basis[i].at(q.point).dot(q.normal) / tolerance);
                q.weight * a * b
            };
            let shearing = |(q, tolerance): &(QuadraturePoint, f64)| {
                let scale = self.bounds.extent() / tolerance;
                let [a, b] = [i, j].map(|i| scale * basis[i].spin.cross(q.normal));
                q.weight * a.dot(b)
            };
            let sum: f64 = self
                .walls
                .iter()
                .map(crossing)
                .chain(openings.iter().map(shearing))
                .sum();
            let area: f64 = self
                .walls
                .iter()
                .chain(openings)
                .map(|(q, _)| q.weight)
                .sum();
            let tearing = |&shift: &Point| {
                let [a, b] = [i, j].map(|i| basis[i].spin.cross(shift) / GRAZES_FLAT);
                a.dot(b)
            };
            sum / area.max(f64::MIN_POSITIVE) + self.shifts.iter().map(tearing).sum::<f64>()
        };
        let products = Mat::from_fn(basis.len(), basis.len(), mean_product);
        let Ok(eigen) = products.self_adjoint_eigen(faer::Side::Lower) else {
            return Vec::new();
        };
        let combination = |column: usize| {
            let terms = || basis.iter().zip(eigen.U().col(column).iter());
            Motion {
                drift: terms().map(|(motion, &weight)| weight * motion.drift).sum(),
                spin: terms().map(|(motion, &weight)| weight * motion.spin).sum(),
                centre: self.centre,
            }
        };
        (0..basis.len())
            .filter(|&i| eigen.S()[i] < slack * slack)
            .map(combination)
            .collect()
    }

    fn unit_motion(&self, number: usize) -> Motion {
        let mut parts = [Point::ZERO; 2];
        parts[number / 3][number % 3] = 1.0;
        Motion {
            drift: parts[0],
            spin: parts[1] / self.bounds.extent(),
            centre: self.centre,
        }
    }
}
