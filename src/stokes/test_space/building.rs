//! Builds the test space: each cell's geometry and material, and each face's size h, viscosity ν_F and penalty σ.

use super::cell::{CellGeometry, Face, FaceKind, is_flat, least_height};
use super::space::{Hold, TestSpace};
use crate::fem::layout::Layout;
use crate::geometry::{Point, Simplex};
use crate::mesh::Mesh;
use crate::stokes::medium::{Coefficients, Medium};
use crate::stokes::method::Method;
use crate::stokes::problem::{Condition, Problem};
use crate::stokes::units::Units;
use std::sync::Arc;

/// What a cell's faces need to know of its material. The fields are those of [`CellGeometry`].
struct CellMedium {
    mean: Coefficients,
    effective_viscosity: f64,
    contrast: f64,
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

    fn kind_of(&self, cell: usize, face: usize) -> FaceKind {
        match self.hold(cell, face) {
            None => FaceKind::Interior,
            Some(_) if self.mesh.is_curved(cell, face) => FaceKind::Wall,
            Some(Hold::Normal { .. } | Hold::Tangential) => FaceKind::Wall,
            Some(Hold::Velocity) => FaceKind::Velocity,
            Some(Hold::Nothing) => FaceKind::Traction,
        }
    }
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
