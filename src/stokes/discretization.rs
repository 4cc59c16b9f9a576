//! A problem on one mesh, in units in which the domain's longest side and the viscosity are 1.
//! So no tolerance, pivot or precision downstream depends on the user's units.

use super::{Method, Problem};
use crate::fem::field::Value;
use crate::fem::modes::Modes;
use crate::fem::reference::Reference;
use crate::geometry::{Point, Simplex};
use crate::mesh::{Across, Mesh};
use rayon::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum FaceKind {
    Interior {
        cell: u32,
        face: u8,
    },
    /// On Γ_D.
    Velocity,
    /// On Γ_N, where the forms have no terms.
    #[default]
    Traction,
}

/// A face as one of its cells sees it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Face {
    pub kind: FaceKind,
    pub normal: Point,
    pub area: f64,
    /// h_F: its longest edge, or less beside a flat cell.
    pub size: f64,
    /// σ_F
    pub penalty: f64,
}

impl Face {
    /// The weight of this side in a mean {·}, and its share of the face's part of a norm.
    #[inline(always)]
    pub fn share(&self) -> f64 {
        match self.kind {
            FaceKind::Interior { .. } => 0.5,
            FaceKind::Velocity => 1.0,
            FaceKind::Traction => 0.0,
        }
    }

    /// The weights of the squared jumps of the velocity and of the pressure in the test norm.
    #[inline(always)]
    pub fn jump_weights(&self) -> Value {
        let interior = matches!(self.kind, FaceKind::Interior { .. });
        Point::splat(self.penalty).extend(if interior { self.size } else { 0.0 })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CellGeometry {
    pub volume: f64,
    /// Of the barycentric coordinates.
    pub gradients: [Point; 4],
    pub faces: [Face; 4],
    /// Whether it is treated as flat.
    pub flat: bool,
}

impl CellGeometry {
    /// The least distance from a vertex to the opposite face.
    pub fn height(&self) -> f64 {
        self.gradients
            .iter()
            .map(|gradient| gradient.length_squared())
            .fold(0.0, f64::max)
            .sqrt()
            .recip()
    }

    /// |K| ∇ξ_a · ∇ξ_b, for the reference coordinates ξ_a = λ_{a+1}.
    pub fn metric(&self, a: usize, b: usize) -> f64 {
        self.volume * self.gradients[a + 1].dot(self.gradients[b + 1])
    }
}

/// Beside a flat cell the longest edge gives too weak a penalty: the form a is no longer coercive, walls slip, and the
/// solver stalls. So with the slender norm, h_F is at most twice such a cell's height over the face.
fn is_flat(cell: &Simplex) -> bool {
    // Of the longest edge over the least height. A mesher's well-shaped cells stay below these.
    let most = if cell.dim == 2 { 4.5 } else { 7.0 };
    let steepest = cell
        .gradients()
        .iter()
        .map(|gradient| gradient.length_squared())
        .fold(0.0, f64::max);
    cell.diameter() * steepest.sqrt() > most
}

pub(crate) struct Discretization<'a> {
    pub mesh: &'a Mesh,
    pub problem: &'a Problem,
    pub method: Method,
    /// Of the test space.
    pub reference: &'static Reference,
    pub(super) modes: &'static Modes,
    /// ℓ, the unit of length.
    pub length: f64,
    pub(super) cells: Vec<CellGeometry>,
}

impl<'a> Discretization<'a> {
    pub fn new(mesh: &'a Mesh, problem: &'a Problem, method: Method) -> Self {
        let (dim, length) = (mesh.dim, mesh.bounds.extent());
        let minds_flat_cells = method.may_be_slender() && !method.element.is_discontinuous();
        let flat: Vec<bool> = (0..mesh.cells.len())
            .into_par_iter()
            .with_min_len(1024)
            .map(|cell| minds_flat_cells && is_flat(&mesh.simplex(cell)))
            .collect();
        let geometry = |cell: usize| {
            let world = mesh.simplex(cell);
            let simplex = Simplex::new(
                world
                    .vertices()
                    .iter()
                    .map(|&corner| (corner - world.corners[0]) / length),
            );
            let (volume, gradients, mut faces) =
                (simplex.measure(), simplex.gradients(), [Face::default(); 4]);
            for (f, face) in faces[..=dim].iter_mut().enumerate() {
                let kind = match mesh.cells[cell].across[f] {
                    Across::Cell { cell, face } => FaceKind::Interior { cell, face },
                    Across::Boundary { patch } if problem.velocity_on(patch as usize).is_some() => {
                        FaceKind::Velocity
                    }
                    Across::Boundary { .. } => FaceKind::Traction,
                };
                let steepness = gradients[f].length();
                let sides = [Some((cell, f)), mesh.neighbour(cell, f)]
                    .into_iter()
                    .flatten();
                let heights = sides
                    .filter(|side| flat[side.0])
                    .map(|(cell, f)| mesh.simplex(cell).height_over(f));
                let size = heights.fold(world.face(f).diameter(), |size, height| {
                    size.min(2.0 * height)
                }) / length;
                let penalty = method.penalty
                    / if method.beta == 1.0 {
                        size
                    } else {
                        size.powf(method.beta)
                    };
                *face = Face {
                    kind,
                    normal: -gradients[f] / steepness,
                    area: dim as f64 * volume * steepness,
                    size,
                    penalty,
                };
            }
            CellGeometry {
                volume,
                gradients,
                faces,
                flat: flat[cell],
            }
        };
        let cells = (0..mesh.cells.len())
            .into_par_iter()
            .with_min_len(256)
            .map(geometry)
            .collect();
        let order = method.element.velocity_order();
        Self {
            mesh,
            problem,
            method,
            reference: Reference::get(dim, order),
            modes: Modes::get(dim, order),
            length,
            cells,
        }
    }

    pub fn has_flat_cells(&self) -> bool {
        self.cells.iter().any(|cell| cell.flat)
    }

    /// Of the test space.
    pub(super) fn nodes(&self) -> usize {
        self.cells.len() * self.reference.len()
    }

    /// What a velocity and a pressure of 1 are in the user's units.
    pub(super) fn unit(&self) -> Value {
        Point::ONE.extend(self.problem.viscosity / self.length)
    }

    /// What a squared test norm of 1 is in the user's units.
    pub(super) fn unit_of_energy(&self) -> f64 {
        self.problem.viscosity * self.length.powi(self.mesh.dim as i32 - 2)
    }

    /// Subtracts the mean pressure, if the problem leaves it free.
    pub(super) fn remove_mean_pressure(&self, x: &mut [Value]) {
        if self.problem.is_enclosed() {
            let cells = x.chunks(self.reference.len()).zip(&self.cells);
            let mean = |x: &[Value]| {
                x.iter()
                    .zip(&self.reference.means)
                    .map(|(x, mean)| x.w * mean)
                    .sum::<f64>()
            };
            let integral: f64 = cells.map(|(x, cell)| cell.volume * mean(x)).sum();
            let mean = integral / self.cells.iter().map(|cell| cell.volume).sum::<f64>();
            x.iter_mut().for_each(|x| x.w -= mean);
        }
    }
}
