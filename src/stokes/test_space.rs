//! The discontinuous test space on a mesh: its layout, and what the forms need to know of each cell and face.

use super::medium::{Coefficients, Material, Medium};
use super::method::Method;
use super::point::PRESSURE;
use super::problem::{Condition, Problem};
use super::units::Units;
use crate::fem::field::{Field, Value};
use crate::fem::layout::Layout;
use crate::geometry::{Point, Simplex};
use crate::linalg::dense_matrix::DenseMatrix;
use crate::mesh::Mesh;
use rayon::prelude::*;
use std::sync::Arc;

/// The least number of cells worth a task of their own.
pub const CELLS_A_TASK: usize = 256;

pub(crate) struct TestSpace<'a> {
    pub mesh: &'a Mesh,
    pub units: Units,
    pub layout: Layout,
    /// Whether a body of revolution has a velocity round its axis.
    pub swirls: bool,
    /// None for one open fluid, whose viscosity is 1 in these units.
    pub medium: Option<Arc<Medium>>,
    pub cells: Vec<CellGeometry>,
    /// What each patch of the boundary holds.
    pub holds: Vec<Hold>,
    /// The degree that curved walls add to a rule. The integrand's is far higher, but its coefficients fall fast.
    pub wall_degree: usize,
}

/// The part of the velocity that a boundary holds. The forms need to know no more of its condition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hold {
    Velocity,
    /// The normal part is held, and the rest slips with this length, in the user's units.
    Normal {
        slip_length: f64,
    },
    /// The part along the boundary is held.
    Tangential,
    Nothing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum FaceKind {
    Interior,
    /// A flat face on Γ_D.
    Velocity,
    /// A flat face on Γ_N or on the axis. It has no terms.
    #[default]
    Traction,
    /// A boundary face that is curved or slips. Its terms are integrated once, and kept.
    Wall,
}

/// A face as one of its cells sees it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Face {
    pub kind: FaceKind,
    /// n, out of that cell.
    pub normal: Point,
    /// In a body of revolution, this is the area that the face sweeps.
    pub area: f64,
    /// The h of the form s, times ν_F / ν̄. It is zero on the boundary, where s has no term.
    pub size: f64,
    /// σ, or 2σ in the stress form.
    pub penalty: f64,
    /// ν_F
    pub viscosity: f64,
    /// Whether trial functions may jump across it, as they may between regions and across a period.
    pub is_joint: bool,
}

impl Face {
    /// Whether it is flat and has terms.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        matches!(self.kind, FaceKind::Interior | FaceKind::Velocity)
    }

    /// The weight of this side in a mean {·}, and in the face's part of a squared norm.
    #[inline(always)]
    pub fn weight(&self) -> f64 {
        if self.kind == FaceKind::Interior {
            0.5
        } else {
            1.0
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct CellGeometry {
    /// In a body of revolution, this is the volume of the ring that the cell sweeps.
    pub volume: f64,
    /// The gradients of the barycentric coordinates.
    pub gradients: [Point; 4],
    pub faces: [Face; 4],
    /// Whether it is treated as flat.
    pub flat: bool,
    /// The means of ν and α.
    pub mean: Coefficients,
    /// ν_K
    pub effective_viscosity: f64,
    /// The greatest ratio of two values of ν in it.
    pub contrast: f64,
}

/// What a cell's faces need to know of its material. The fields are those of [`CellGeometry`].
struct CellMedium {
    mean: Coefficients,
    effective_viscosity: f64,
    contrast: f64,
}

impl CellGeometry {
    /// |K| / ν_K, the weight of the pressure's mass in the norm.
    pub fn compliance(&self) -> f64 {
        self.volume / self.effective_viscosity
    }

    /// |K| ∇ξ_a · ∇ξ_b, for the reference coordinates ξ_a = λ_{a+1}.
    pub fn metric(&self, a: usize, b: usize) -> f64 {
        self.volume * self.gradients[a + 1].dot(self.gradients[b + 1])
    }
}

/// The least distance from a vertex to the opposite face, in a cell with these barycentric gradients.
pub fn least_height(gradients: &[Point; 4]) -> f64 {
    let squares = gradients.iter().map(|gradient| gradient.length_squared());
    squares.fold(0.0, f64::max).sqrt().recip()
}

/// Beside a flat cell the longest edge gives too weak a penalty: a is no longer coercive, walls
/// slip, and the solver stalls. So with the slender norm, h is at most twice such a cell's height.
pub fn is_flat(cell: &Simplex) -> bool {
    // The longest edge over the least height stays below these in a mesher's well-shaped cells.
    let most = if cell.dim == 2 { 4.5 } else { 7.0 };
    cell.diameter() > most * least_height(&cell.gradients())
}

/// Along a wall or an interface, a porous medium has a layer of the thickness √(ν/α). Where that is far thinner than a cell,
/// the polynomials slip instead, and this friction lets them slip as the fluid outside the layers does.
/// Each side comes with its weight in the mean {·}.
fn friction_of_layers(sides: &[(Coefficients, f64)], penalty: f64) -> f64 {
    let (mut slip, mut weight) = (0.0, 0.0);
    for &(Coefficients { viscosity, drag }, lean) in sides {
        let thickness = (viscosity / drag).sqrt();
        if thickness * penalty < 1.0 {
            slip += thickness / viscosity;
            weight += lean;
        }
    }
    // The other side's part of the mean stress holds the fluid too, once in each of the two terms with a mean.
    if slip > 0.0 {
        weight * weight / slip
    } else {
        0.0
    }
}

impl<'a> TestSpace<'a> {
    pub fn new(mesh: &'a Mesh, problem: &Problem, method: &Method, layout: Layout) -> Self {
        let units = Units {
            length: mesh.bounds.extent(),
            viscosity: problem.medium.typical_viscosity,
            revolved: problem.axisymmetric,
        };
        let hold = |condition: &Condition| match *condition {
            Condition::Velocity(_) | Condition::Inflow { .. } => Hold::Velocity,
            Condition::Slip { length, .. } => Hold::Normal {
                slip_length: length,
            },
            Condition::NormalFlow(_) => Hold::Tangential,
            Condition::Traction(_)
            | Condition::Pressure(_)
            | Condition::Periodic { .. }
            | Condition::Axis => Hold::Nothing,
        };
        let space = Self::holding(
            problem.conditions.iter().map(hold).collect(),
            Some(problem.medium.clone()).filter(|medium| !medium.is_plain()),
            mesh,
            units,
            method,
            layout,
        );
        Self {
            swirls: problem.swirls,
            ..space
        }
    }

    pub fn holding(
        holds: Vec<Hold>,
        medium: Option<Arc<Medium>>,
        mesh: &'a Mesh,
        units: Units,
        method: &Method,
        layout: Layout,
    ) -> Self {
        let bulges = mesh
            .curved_faces()
            .filter_map(|(cell, face)| mesh.wall(cell, face).bulge);
        let wall_degree = match (mesh.dim, bulges.map(|bulge| bulge.degree()).max()) {
            (_, None) => 2,
            (2, _) => 10,
            (_, Some(..=2)) => 4,
            _ => 6,
        };
        let mut space = Self {
            mesh,
            units,
            layout,
            swirls: false,
            cells: Vec::new(),
            holds,
            medium,
            wall_degree,
        };
        // A body of revolution has flat cells along its thin walls, whatever the norm.
        let minds_flat_cells =
            units.revolved || (method.may_be_slender() && !method.element.is_discontinuous());
        let flat = space.map_cells(|cell| minds_flat_cells && is_flat(&mesh.simplex(cell)));
        let media = space.map_cells(|cell| space.medium_on(cell));
        space.cells = space.map_cells(|cell| space.geometry(cell, method, &flat, &media));
        space
    }

    pub fn is_stress_form(&self) -> bool {
        self.medium
            .as_ref()
            .is_some_and(|medium| medium.is_stress_form)
    }

    /// The cell's material, if that changes from point to point.
    pub fn varying(&self, cell: usize) -> Option<&Material> {
        Some(&self.medium.as_ref()?.materials[self.mesh.region(cell)])
            .filter(|material| material.varies())
    }

    fn medium_on(&self, cell: usize) -> CellMedium {
        let Some(medium) = &self.medium else {
            return CellMedium {
                mean: Coefficients {
                    viscosity: 1.0,
                    drag: 0.0,
                },
                effective_viscosity: 1.0,
                contrast: 1.0,
            };
        };
        let simplex = self.mesh.simplex(cell);
        let (mean, contrast) = medium.materials[self.mesh.region(cell)].on(&simplex);
        let mean = self.units.coefficients(mean);
        // Where the drag outweighs the viscosity, it is the drag that makes lost fluid costly to replace.
        let height = least_height(&simplex.gradients()) / self.units.length;
        let reach = height / (2 * self.layout.order(cell)) as f64;
        CellMedium {
            mean,
            effective_viscosity: mean.viscosity + mean.drag * reach * reach,
            contrast,
        }
    }

    /// Works something out for each cell, in parallel.
    pub fn map_cells<T: Send>(&self, of_cell: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        let nodes = self.layout.highest().len();
        let cells = (0..self.mesh.cells.len()).into_par_iter();
        let least = CELLS_A_TASK.div_ceil(nodes);
        cells
            .with_min_len(least)
            .with_max_len(2 * least)
            .map(of_cell)
            .collect()
    }

    fn geometry(
        &self,
        cell: usize,
        method: &Method,
        flat: &[bool],
        media: &[CellMedium],
    ) -> CellGeometry {
        let Self { mesh, units, .. } = self;
        let world = mesh.simplex(cell);
        let scaled = |&corner: &Point| (corner - world.corners[0]) / units.length;
        let simplex = Simplex::new(world.vertices().iter().map(scaled));
        let volume = simplex.measure();
        let gradients = simplex.gradients();
        let mut faces = [Face::default(); 4];
        for f in 0..=mesh.dim {
            let steepness = gradients[f].length();
            let sides = [Some((cell, f)), mesh.joined(cell, f)];
            let flat_sides = sides.into_iter().flatten().filter(|&(cell, _)| flat[cell]);
            let limits = flat_sides.map(|(cell, f)| 2.0 * mesh.simplex(cell).height_over(f));
            // At high orders the default penalty has less to spare, so every cell limits h.
            let is_high = method.element.is_hp() || self.layout.order(cell) > 4;
            let all_sides = sides.into_iter().flatten().filter(|_| is_high);
            let limits =
                limits.chain(all_sides.map(|(cell, f)| 1.3 * mesh.simplex(cell).height_over(f)));
            let limits = limits.chain(self.limit_near_the_axis(cell, f));
            let size = limits.fold(world.face(f).diameter(), f64::min) / units.length;
            let kind = self.kind_of(cell, f);
            let both = sides.map(|side| &media[side.map_or(cell, |side| side.0)]);
            let [own, other] = both.map(|medium| medium.mean.viscosity);
            let viscosity = own * (other / own.midpoint(other));
            let effective = both[0]
                .effective_viscosity
                .midpoint(both[1].effective_viscosity);
            let in_form = if self.is_stress_form() { 2.0 } else { 1.0 };
            let penalty = in_form * method.penalty_on(size, self.order_on(cell, f), mesh.dim);
            let friction = match kind {
                FaceKind::Interior if !mesh.is_interface(cell, f) => 0.0,
                FaceKind::Interior => {
                    let lean = other / (own + other);
                    friction_of_layers(&[(both[0].mean, lean), (both[1].mean, 1.0 - lean)], penalty)
                }
                _ => friction_of_layers(&[(both[0].mean, 1.0)], penalty),
            };
            faces[f] = Face {
                kind,
                normal: -gradients[f] / steepness,
                area: mesh.dim as f64 * volume * steepness * units.sweep(world.face(f).centre()),
                size: if kind == FaceKind::Interior {
                    size * viscosity / effective
                } else {
                    0.0
                },
                viscosity,
                is_joint: mesh.is_interface(cell, f) || mesh.twin(cell, f).is_some(),
                penalty: penalty.max(friction / viscosity),
            };
        }
        CellGeometry {
            volume: volume * units.sweep(world.centre()),
            gradients,
            faces,
            flat: flat[cell],
            mean: media[cell].mean,
            effective_viscosity: media[cell].effective_viscosity,
            contrast: media[cell].contrast,
        }
    }

    /// The weight 2πr would all but cancel the penalty on a thin wall, though such a wall still holds the fluid.
    /// So there h is at most a few times r.
    fn limit_near_the_axis(&self, cell: usize, face: usize) -> Option<f64> {
        /// The faces at the poles of a smooth body stay below this.
        const RADII: f64 = 4.0;
        if !self.units.revolved || self.mesh.joined(cell, face).is_some() {
            return None;
        }
        let wall = self.mesh.wall(cell, face);
        let radius = wall.over(wall.flat.centre()).y;
        (radius > 0.0).then_some(RADII * radius)
    }

    fn kind_of(&self, cell: usize, face: usize) -> FaceKind {
        match self.hold(cell, face) {
            None => FaceKind::Interior,
            Some(_) if self.mesh.is_curved(cell, face) => FaceKind::Wall,
            Some(Hold::Normal { .. } | Hold::Tangential) => FaceKind::Wall,
            Some(Hold::Velocity) => FaceKind::Velocity,
            Some(Hold::Nothing) => FaceKind::Traction,
        }
    }

    /// None for an interior face, and for one on a period.
    pub fn hold(&self, cell: usize, face: usize) -> Option<Hold> {
        let patch = self
            .mesh
            .patch(cell, face)
            .filter(|_| self.mesh.twin(cell, face).is_none())?;
        Some(self.holds[patch])
    }

    /// Whether no table has the integrals over a face between two cells. All of both cells' nodes then count on it.
    pub fn is_irregular(&self, cell: usize, face: usize) -> bool {
        self.mesh.is_curved(cell, face) || self.mesh.twin(cell, face).is_some()
    }

    /// The faces of a cell that have a cap.
    pub fn curved_faces(&self, cell: usize) -> impl Iterator<Item = usize> {
        (0..=self.mesh.dim).filter(move |&face| self.mesh.is_curved(cell, face))
    }

    /// Each joint once, as a cell and its face.
    pub fn joints(&self) -> impl Iterator<Item = (usize, usize)> {
        let faces = self
            .mesh
            .joined_faces()
            .map(|(cell, face, ..)| (cell, face));
        faces.filter(|&(cell, face)| self.cells[cell].faces[face].is_joint)
    }

    /// The higher order of the cells at a face.
    pub fn order_on(&self, cell: usize, face: usize) -> usize {
        let other = self
            .mesh
            .joined(cell, face)
            .map_or(cell, |(other, _)| other);
        self.layout.order(cell).max(self.layout.order(other))
    }

    /// The faces of a cell that are of one kind.
    pub fn faces(&self, cell: usize, kind: FaceKind) -> impl Iterator<Item = usize> {
        (0..=self.mesh.dim).filter(move |&face| self.cells[cell].faces[face].kind == kind)
    }

    /// The components that a flow has: those of the velocity, and then the pressure.
    pub fn components(&self) -> &'static [usize] {
        if self.mesh.dim == 2 && !self.swirls {
            &[0, 1, PRESSURE]
        } else {
            &[0, 1, 2, PRESSURE]
        }
    }

    pub fn velocities(&self) -> &'static [usize] {
        &self.components()[..self.components().len() - 1]
    }

    /// For each node in turn, the mean of its function over the straight cell, times the cell's volume.
    pub fn straight_integrals(&self) -> impl Iterator<Item = f64> {
        let of_cell = move |cell: usize| {
            self.layout
                .reference(cell)
                .means
                .iter()
                .map(move |mean| mean * self.cells[cell].volume)
        };
        (0..self.cells.len()).flat_map(of_cell)
    }

    /// Adds a multiple of a straight cell's mass matrix, from row and column `first` on.
    pub fn add_mass(&self, cell: usize, factor: f64, first: usize, matrix: &mut DenseMatrix) {
        matrix.add_block(
            first,
            first,
            factor * self.cells[cell].volume,
            &self.layout.reference(cell).mass,
        );
    }

    /// Whether any boundary holds only a part of the velocity.
    pub fn slips(&self) -> bool {
        self.mesh.boundary_faces().any(|(_, _, patch)| {
            matches!(self.holds[patch], Hold::Normal { .. } | Hold::Tangential)
        })
    }

    /// Whether a wall that holds the fluid is far closer to the axis than it is long.
    pub fn has_thin_walls(&self) -> bool {
        self.mesh.boundary_faces().any(|(cell, face, patch)| {
            let length = self.mesh.simplex(cell).face(face).diameter();
            self.holds[patch] != Hold::Nothing
                && self
                    .limit_near_the_axis(cell, face)
                    .is_some_and(|limit| limit < length)
        })
    }

    /// The greatest ratio of two cells' viscosities.
    pub fn contrast(&self) -> f64 {
        let viscosities = || self.cells.iter().map(|cell| cell.mean.viscosity);
        viscosities().fold(0.0, f64::max) / viscosities().fold(f64::MAX, f64::min)
    }

    pub fn has_flat_cells(&self) -> bool {
        self.cells.iter().any(|cell| cell.flat)
    }

    /// The vector from the middle of the domain to a point.
    pub fn arm(&self, point: Point) -> Point {
        (point - self.mesh.bounds.centre()) / self.units.length
    }

    /// What a volume of 1 is in the user's units.
    pub fn unit_of_volume(&self) -> f64 {
        self.units
            .length
            .powi(self.mesh.dim as i32 + i32::from(self.units.revolved))
    }

    /// What a squared test norm of 1 is in the user's units.
    pub fn unit_of_energy(&self) -> f64 {
        self.units.stress() * self.unit_of_volume() / self.units.length
    }

    /// A flow that is given in the user's units, with its pressure measured from `datum`.
    pub fn scaled(&self, flow: &Field, datum: f64) -> Vec<Value> {
        let values = self.layout.interpolate(flow).into_iter();
        values
            .map(|value| (value - Value::W * datum) / self.units.flow())
            .collect()
    }

    pub fn in_users_units(&self, values: Vec<Value>, datum: f64) -> Field {
        let mut field = self.layout.field(values);
        for value in &mut field.values {
            *value = *value * self.units.flow() + Value::W * datum;
        }
        field
    }

    /// The norm of an error of one rounding in each nodal value.
    pub fn round_off(&self, x: &[Value]) -> f64 {
        let mut square = 0.0;
        for (cell, geometry) in self.cells.iter().enumerate() {
            let x = self.layout.on(cell, x);
            let squares: Value = x.iter().map(|&x| x * x).sum();
            let stiffness: f64 = geometry
                .faces
                .iter()
                .map(|face| face.viscosity * face.penalty * face.area)
                .sum();
            square += stiffness * squares.truncate().element_sum() / x.len() as f64
                + geometry.compliance() * squares.w;
        }
        f64::EPSILON * square.sqrt()
    }
}
