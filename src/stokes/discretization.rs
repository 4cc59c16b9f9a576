//! A problem on one mesh, in units in which the domain's longest side and the viscosity are 1.
//! So no tolerance, pivot or precision downstream depends on the user's units.

use super::cell::{CellGeometry, Face, FaceKind, is_flat};
use super::element::Method;
use super::enclosures::Enclosures;
use super::frame::Frame;
use super::mean_motion::MeanMotion;
use super::problem::{Condition, Problem};
use super::special::Specials;
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Field, Value};
use crate::fem::reference::Reference;
use crate::geometry::{Point, Simplex};
use crate::mesh::{Across, Mesh};
use rayon::prelude::*;
use std::sync::Arc;

/// The least number of cells worth a task of their own.
pub(super) const CELLS_A_TASK: usize = 256;

#[derive(Clone)]
pub(crate) struct Discretization<'a> {
    pub mesh: &'a Mesh,
    pub problem: &'a Problem,
    pub method: Method,
    /// Of the test space.
    pub reference: &'static Reference,
    /// ℓ, the unit of length.
    pub length: f64,
    pub(super) cells: Vec<CellGeometry>,
    pub(super) enclosures: Enclosures<'a>,
    pub(super) specials: Arc<Specials>,
    pub(super) motions: Arc<[MeanMotion]>,
}

impl<'a> Discretization<'a> {
    pub fn new(
        mesh: &'a Mesh,
        problem: &'a Problem,
        method: Method,
        control: &Control,
    ) -> Result<Self> {
        let mut d = Self::for_measuring(mesh, problem, method);
        let specials = Specials::new(mesh, problem, d.reference, &d.cells, d.frame(), control)?;
        d.specials = Arc::new(specials);
        d.motions = d.mean_motions().into();
        Ok(d)
    }

    pub(super) fn mean_motions(&self) -> Vec<MeanMotion> {
        MeanMotion::all(
            self.mesh,
            self.problem,
            self.reference,
            &self.cells,
            self.frame(),
        )
    }

    /// Whether a cell's piece of the fluid is free to drift or turn. Matrices need a little mass there to be regular.
    pub(super) fn is_loose(&self, cell: usize) -> bool {
        let mut freedoms = self.problem.freedoms.iter();
        freedoms.any(|freedom| freedom.piece == self.mesh.pieces().of(cell))
    }

    /// The bytes that the matrices of special cells and of seams take.
    pub fn bytes_at_walls(mesh: &Mesh, problem: &Problem, method: Method) -> f64 {
        let is_special = |&(cell, face, patch): &(usize, usize, usize)| {
            mesh.is_curved(cell, face) || problem.conditions[patch].slips()
        };
        let reference = Reference::get(mesh.dim, method.element.velocity_order());
        mesh.boundary_faces().filter(is_special).count() as f64 * Specials::bytes_a_face(reference)
    }

    /// Without the matrices of special cells, so not for solving.
    pub fn for_measuring(mesh: &'a Mesh, problem: &'a Problem, method: Method) -> Self {
        // A body of revolution has flat cells along its thin walls, whatever the norm.
        let minds_flat_cells =
            problem.axisymmetric || (method.may_be_slender() && !method.element.is_discontinuous());
        let all_cells = || {
            (0..mesh.cells.len())
                .into_par_iter()
                .with_min_len(CELLS_A_TASK)
        };
        let flat: Vec<bool> = all_cells()
            .map(|cell| minds_flat_cells && is_flat(&mesh.simplex(cell)))
            .collect();
        let mut d = Self {
            mesh,
            problem,
            method,
            reference: Reference::get(mesh.dim, method.element.velocity_order()),
            length: mesh.bounds.extent(),
            cells: Vec::new(),
            specials: Arc::default(),
            motions: Arc::default(),
            enclosures: Enclosures::new(mesh, problem),
        };
        d.cells = all_cells().map(|cell| d.geometry(cell, &flat)).collect();
        d
    }

    fn geometry(&self, cell: usize, flat: &[bool]) -> CellGeometry {
        let world = self.mesh.simplex(cell);
        let scaled = |&corner: &Point| (corner - world.corners[0]) / self.length;
        let simplex = Simplex::new(world.vertices().iter().map(scaled));
        let volume = simplex.measure();
        let gradients = simplex.gradients();
        let mut faces = [Face::default(); 4];
        for f in 0..=self.mesh.dim {
            let steepness = gradients[f].length();
            let sides = [Some((cell, f)), self.mesh.neighbour(cell, f)];
            let flat_sides = sides.into_iter().flatten().filter(|&(cell, _)| flat[cell]);
            let limits = flat_sides.map(|(cell, f)| 2.0 * self.mesh.simplex(cell).height_over(f));
            let limits = limits.chain(self.limit_near_the_axis(cell, f));
            let size = limits.fold(world.face(f).diameter(), f64::min) / self.length;
            faces[f] = Face {
                kind: self.kind_of(cell, f),
                normal: -gradients[f] / steepness,
                area: self.mesh.dim as f64
                    * volume
                    * steepness
                    * self.frame().sweep(world.face(f).centre()),
                size,
                penalty: self.method.penalty_on(size),
            };
        }
        CellGeometry {
            volume: volume * self.frame().sweep(world.centre()),
            gradients,
            faces,
            flat: flat[cell],
        }
    }

    /// The weight 2πr would all but cancel the penalty on a thin wall, though such a wall still holds the fluid.
    /// So there h is at most a few times r.
    fn limit_near_the_axis(&self, cell: usize, face: usize) -> Option<f64> {
        /// The faces at the poles of a smooth body stay below this.
        const RADII: f64 = 4.0;
        if !self.problem.axisymmetric || self.mesh.neighbour(cell, face).is_some() {
            return None;
        }
        let wall = self.mesh.wall(cell, face);
        let radius = wall.over(wall.flat.centre()).y;
        (radius > 0.0).then_some(RADII * radius)
    }

    fn kind_of(&self, cell: usize, face: usize) -> FaceKind {
        match self.mesh.cells[cell].across[face] {
            Across::Cell { cell, face } => FaceKind::Interior { cell, face },
            Across::Boundary { .. } if self.mesh.is_curved(cell, face) => FaceKind::Special,
            Across::Boundary { patch } => match self.problem.conditions[patch as usize] {
                Condition::Velocity(_) | Condition::Inflow { .. } => FaceKind::Velocity,
                Condition::Traction(_) | Condition::Pressure(_) | Condition::Axis => {
                    FaceKind::Traction
                }
                Condition::Slip { .. } => FaceKind::Special,
            },
        }
    }

    /// For other data with the same kinds of condition.
    pub(super) fn with_problem(&self, problem: &'a Problem) -> Self {
        Self {
            problem,
            ..self.clone()
        }
    }

    pub(super) fn frame(&self) -> Frame {
        Frame {
            length: self.length,
            revolved: self.problem.axisymmetric,
        }
    }

    /// From the middle of the domain to a point.
    pub(super) fn arm(&self, point: Point) -> Point {
        (point - self.mesh.bounds.centre()) / self.length
    }

    /// Of the fluid, which is 3 for a body of revolution.
    pub(super) fn space_dim(&self) -> i32 {
        self.mesh.dim as i32 + i32::from(self.problem.axisymmetric)
    }

    /// The integral of each basis function over a cell in its true shape.
    pub(super) fn integrals(&self, cell: usize) -> impl Iterator<Item = f64> {
        let reference = self.reference;
        let simplex = self.mesh.simplex(cell);
        let in_caps = self.specials.of(cell).map(|special| &special.integrals);
        (0..reference.len()).map(move |node| {
            let mut mean = reference.means[node];
            if self.problem.axisymmetric {
                let radii = reference
                    .basis
                    .positions()
                    .map(|at| simplex.point(&at).y / simplex.centre().y);
                mean = radii
                    .zip(reference.mass.row(node))
                    .map(|(radius, mass)| radius * mass)
                    .sum();
            }
            self.cells[cell].volume * mean + in_caps.map_or(0.0, |integrals| integrals[node])
        })
    }

    pub fn has_flat_cells(&self) -> bool {
        self.cells.iter().any(|cell| cell.flat)
    }

    /// Of the test space.
    pub(super) fn nodes(&self) -> usize {
        self.cells.len() * self.reference.len()
    }

    /// A cell's part of a vector of the test space.
    #[inline(always)]
    pub(super) fn on<'v>(&self, cell: usize, values: &'v [Value]) -> &'v [Value] {
        &values[cell * self.reference.len()..][..self.reference.len()]
    }

    /// What a velocity and a pressure of 1 are in the user's units.
    pub(super) fn unit(&self) -> Value {
        Point::ONE.extend(self.problem.viscosity / self.length)
    }

    /// What a squared test norm of 1 is in the user's units.
    pub(super) fn unit_of_energy(&self) -> f64 {
        self.problem.viscosity * self.length.powi(self.space_dim() - 2)
    }

    /// A flow in the user's units, in these and with its pressure measured from `datum`.
    pub(super) fn scaled(&self, flow: &Field, datum: f64) -> Vec<Value> {
        flow.values
            .iter()
            .map(|&value| (value - Value::W * datum) / self.unit())
            .collect()
    }

    pub(super) fn in_users_units(&self, mut values: Vec<Value>, datum: f64) -> Field {
        for value in &mut values {
            *value = *value * self.unit() + Value::W * datum;
        }
        Field {
            reference: self.reference,
            values,
        }
    }
}
