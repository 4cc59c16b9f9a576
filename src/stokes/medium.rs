//! What the fluid is made of: the viscosity and the permeability of each region.

use super::data::Data;
use super::pinches::find_pinch;
use crate::digits::short;
use crate::error::{Fault, Result};
use crate::fem::quadrature::Rule;
use crate::geometry::{MAGNITUDES, Point, Simplex, describe};
use crate::mesh::Mesh;

#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub viscosity: Data,
    /// None for an open fluid.
    pub permeability: Option<Data>,
}

/// The coefficients of the forms at a point, or their means on a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coefficients {
    /// ν
    pub viscosity: f64,
    /// α, which is ν over the permeability.
    pub drag: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Medium {
    /// For each region of the mesh.
    pub materials: Vec<Material>,
    /// Whether the viscous stress is ν (∇u + ∇uᵀ). With one viscosity, the paper's ν ∇u gives the same equations.
    pub is_stress_form: bool,
    /// That of the fluid outside all regions, or its geometric mean.
    pub typical_viscosity: f64,
    /// A point inside a region at which one of its formulas jumps.
    pub jump: Option<Point>,
    /// A point at which very unlike regions meet as the squares of a chessboard do.
    pub pinch: Option<Point>,
}

impl Material {
    pub fn formulas(&self) -> impl Iterator<Item = &Data> {
        [&self.viscosity].into_iter().chain(&self.permeability)
    }

    pub fn varies(&self) -> bool {
        self.formulas()
            .any(|data| data.program.constant().is_none())
    }

    /// The values may be of any kind, since a point in a cap may lie outside the region.
    pub fn at(&self, points: &[Point]) -> Vec<Coefficients> {
        let permeabilities = self
            .permeability
            .as_ref()
            .map(|data| data.unchecked::<1>(points));
        let of_point = |(i, [viscosity]): (usize, [f64; 1])| Coefficients {
            viscosity,
            drag: permeabilities
                .as_ref()
                .map_or(0.0, |all| viscosity / all[i][0]),
        };
        self.viscosity
            .unchecked(points)
            .into_iter()
            .enumerate()
            .map(of_point)
            .collect()
    }

    /// The means on a cell, and the greatest ratio of two viscosities there.
    pub fn on(&self, cell: &Simplex) -> (Coefficients, f64) {
        if !self.varies() {
            return (self.at(&[cell.centre()])[0], 1.0);
        }
        let rule = Rule::get(cell.dim, 5);
        let values = self.at(&rule.points_in(cell));
        let mean = |of: fn(&Coefficients) -> f64| {
            values
                .iter()
                .zip(&rule.weights)
                .map(|(value, weight)| weight * of(value))
                .sum()
        };
        let viscosities = values.iter().map(|value| value.viscosity);
        let ratio = viscosities.clone().fold(0.0, f64::max) / viscosities.fold(f64::MAX, f64::min);
        (
            Coefficients {
                viscosity: mean(|value| value.viscosity),
                drag: mean(|value| value.drag),
            },
            ratio,
        )
    }
}

impl Medium {
    /// `has_stress` tells whether any boundary has a given stress.
    pub fn new(mesh: &Mesh, materials: Vec<Material>, has_stress: bool) -> Result<Self> {
        /// Of the domain. A first mesh sees how the viscosity takes over from the drag, if it does so at this length.
        const SEEN: f64 = 0.01;
        let material = |cell: usize| &materials[mesh.region(cell)];
        let cells = || 0..mesh.cells.len();
        let first = material(0).viscosity.program.constant();
        let is_even = first.is_some()
            && cells().all(|cell| material(cell).viscosity.program.constant() == first);
        let outside: Vec<Point> = cells()
            .filter(|&cell| mesh.region(cell) == 0)
            .map(|cell| mesh.simplex(cell).centre())
            .collect();
        let mut medium = Self {
            is_stress_form: has_stress || !is_even,
            typical_viscosity: 1.0,
            jump: cells()
                .filter(|&cell| material(cell).varies())
                .find_map(|cell| jump_in(mesh, cell, material(cell))),
            pinch: None,
            materials,
        };
        medium.check(mesh)?;
        let at = |cell, point| medium.at(mesh, cell, point);
        let resistance =
            |at: Coefficients| at.viscosity + at.drag * (SEEN * mesh.bounds.extent()).powi(2);
        medium.pinch = find_pinch(mesh, |cell, point| at(cell, point).viscosity)
            .or_else(|| find_pinch(mesh, |cell, point| resistance(at(cell, point))));
        let ambient = &medium.materials[0].viscosity;
        let mean = || {
            let logarithms = ambient
                .unchecked::<1>(&outside)
                .into_iter()
                .map(|[value]| value.ln());
            (logarithms.sum::<f64>() / outside.len().max(1) as f64).exp()
        };
        medium.typical_viscosity = first
            .filter(|_| is_even)
            .or(ambient.program.constant())
            .unwrap_or_else(mean);
        Ok(medium)
    }

    /// Whether it is the paper's: one open fluid, with the gradient in place of the stress.
    pub fn is_plain(&self) -> bool {
        !self.is_stress_form
            && self.materials.len() == 1
            && self.materials[0].permeability.is_none()
    }

    pub fn is_porous(&self, mesh: &Mesh, cell: usize) -> bool {
        self.materials[mesh.region(cell)].permeability.is_some()
    }

    pub fn viscosity_at(&self, mesh: &Mesh, cell: usize, point: Point) -> f64 {
        self.at(mesh, cell, point).viscosity
    }

    fn at(&self, mesh: &Mesh, cell: usize, point: Point) -> Coefficients {
        self.materials[mesh.region(cell)].at(&[just_inside(&mesh.simplex(cell), point)])[0]
    }

    /// Refuses a formula that is not positive all over its cells of this mesh.
    pub fn check(&self, mesh: &Mesh) -> Result<()> {
        for cell in 0..mesh.cells.len() {
            let material = &self.materials[mesh.region(cell)];
            if !material.varies() {
                continue;
            }
            let simplex = mesh.simplex(cell);
            let corners = simplex
                .vertices()
                .iter()
                .map(|&corner| just_inside(&simplex, corner));
            let points: Vec<Point> = corners
                .chain(Rule::get(mesh.dim, 5).points_in(&simplex))
                .collect();
            for data in material.formulas() {
                let mut values = data.unchecked::<1>(&points).into_iter().zip(&points);
                if let Some(([value], &point)) =
                    values.find(|([value], _)| !MAGNITUDES.contains(value))
                {
                    let cause = format!(
                        "must be positive, from 1e-30 to 1e30, but is {} at {}",
                        short(value, 3),
                        describe(point, mesh.dim)
                    );
                    return Err(Fault::input(cause).said_of(data.origin.clone()));
                }
            }
        }
        Ok(())
    }
}

/// Where a formula jumps along a face, each cell must read its own value.
pub(super) fn just_inside(cell: &Simplex, point: Point) -> Point {
    point.lerp(cell.centre(), 1e-11)
}

/// A jump is a step that stays as the interval round it shrinks. The search runs from a cell's centre to its
/// corners, and to the centres of its neighbours in the same region.
fn jump_in(mesh: &Mesh, cell: usize, material: &Material) -> Option<Point> {
    const HALVINGS: usize = 30;
    const NOTICEABLE: f64 = 1e-3;
    let simplex = mesh.simplex(cell);
    let neighbours = (0..=mesh.dim)
        .filter(|&face| !mesh.is_border(cell, face))
        .filter_map(|face| mesh.neighbour(cell, face));
    let corners = simplex
        .vertices()
        .iter()
        .map(|&corner| corner.lerp(simplex.centre(), 1e-3));
    let ends: Vec<Point> = corners
        .chain(neighbours.map(|(other, _)| mesh.simplex(other).centre()))
        .collect();
    let along = |data: &Data, mut to: Point| {
        let mut from = simplex.centre();
        for _ in 0..HALVINGS {
            let middle = from.midpoint(to);
            let values = data.unchecked::<1>(&[from, middle, to]);
            let [first, second] = [0, 1].map(|i| (values[i + 1][0] / values[i][0]).ln().abs());
            (first.max(second) > NOTICEABLE).then_some(())?;
            (from, to) = if first > second {
                (from, middle)
            } else {
                (middle, to)
            };
        }
        Some(from)
    };
    material
        .formulas()
        .find_map(|data| ends.iter().find_map(|&end| along(data, end)))
}
