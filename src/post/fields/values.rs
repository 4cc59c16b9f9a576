//! A quantity's values on a level.

use super::floor::{least_span, swept_measure};
use super::quantity::Quantity::{self, *};
use crate::adapt::{Indicator, Level};
use crate::fem::field::Value;
use crate::fem::reference::Reference;
use crate::geometry::Point;
use crate::mesh::{Location, Sighting};
use crate::stokes::VelocityGradient;
use rayon::prelude::*;

/// A quantity as a polynomial on each cell: the length of a vector if `is_length`, else its first component.
/// For the mesh it is each cell's place in the order of marking, then 1 if refinement splits the cell,
/// and then its order, which is negated if a mark would raise it.
pub(crate) struct Values {
    pub reference: &'static Reference,
    pub is_length: bool,
    /// Whether it has the other sign in the mirror half of a body of revolution.
    pub is_odd: bool,
    pub nodal: Vec<[f32; 4]>,
    /// A vector with six components has its last three this many cells further on in `nodal`.
    pub second_half: Option<usize>,
    /// What 1 stands for in `nodal`; single precision lacks the range for some users' units.
    pub unit: f64,
    /// What 0 stands for; it also lacks the digits for a small pressure on top of an atmosphere.
    pub origin: f64,
    /// Of a scale over the whole domain.
    pub least_span: f64,
}

impl Values {
    /// `split` says which cells the next refinement splits, if that is known.
    pub fn new(quantity: Quantity, level: &Level, split: &[bool]) -> Self {
        let mesh = &*level.mesh;
        let solution = &level.solution;
        let nodal = |values: &[Value], pick: fn(Value) -> Point| {
            values.iter().map(|&value| pick(value)).collect()
        };
        let per_cell = |value: &dyn Fn(usize) -> f64| {
            (0..mesh.cells.len())
                .map(|cell| Point::X * value(cell))
                .collect()
        };
        let indicators = solution.marking_indicators();
        let estimator = |part: Indicator| per_cell(&|cell| part.of(indicators[cell]).sqrt());
        let error_share = |cell: usize| level.error_shares.get(cell).copied().unwrap_or(0.0);
        let density = |share: &dyn Fn(usize) -> f64| {
            per_cell(&|cell| (share(cell) / swept_measure(level, cell)).sqrt())
        };
        let derived = |of: fn(VelocityGradient) -> Point| -> Vec<Point> {
            let on_cell = |cell: usize| {
                let nodes = solution.flow.reference.basis.positions();
                nodes.map(move |at| of(level.velocity_gradient(&Location { cell, at })))
            };
            (0..mesh.cells.len())
                .into_par_iter()
                .flat_map_iter(on_cell)
                .collect()
        };
        let mut vectors: Vec<Point> = match quantity {
            Mesh | PlainMesh | Order | Refinement | Dye | Convergence | Marking | Effectivity
            | Profile | WallStress | BoundaryNumber | Sweep | Nodes => {
                return Self::of_marking(level, split);
            }
            Speed | VelocityX => nodal(&solution.flow.values, Value::truncate),
            VelocityY => nodal(&solution.flow.values, |value| Point::X * value.y),
            VelocityZ | Swirl => nodal(&solution.flow.values, |value| Point::X * value.z),
            Pressure => nodal(&solution.flow.values, |value| Point::X * value.w),
            ResidualVelocity => nodal(&solution.representative.values, Value::truncate),
            ResidualPressure => nodal(&solution.representative.values, |value| Point::X * value.w),
            Influence => match &solution.goal {
                Some(goal) => nodal(&goal.influence.values, Value::truncate),
                None => nodal(&solution.flow.values, |_| Point::ZERO),
            },
            Vorticity if mesh.dim == 2 => derived(|gradient| Point::X * gradient.vorticity().z),
            Vorticity => derived(VelocityGradient::vorticity),
            Divergence => derived(|gradient| Point::X * gradient.divergence()),
            ShearRate => [VelocityGradient::stretching, VelocityGradient::shearing]
                .map(derived)
                .concat(),
            Viscosity => {
                let on_cell = |cell: usize| {
                    let points = solution
                        .flow
                        .reference
                        .basis
                        .positions()
                        .map(move |at| mesh.simplex(cell).point(&at));
                    points.map(move |point| {
                        Point::X * level.problem.medium.viscosity_at(mesh, cell, point)
                    })
                };
                (0..mesh.cells.len())
                    .into_par_iter()
                    .flat_map_iter(on_cell)
                    .collect()
            }
            Estimator => estimator(Indicator::Both),
            EstimatorVelocity => estimator(Indicator::Velocity),
            EstimatorPressure => estimator(Indicator::Pressure),
            Error => per_cell(&|cell| error_share(cell).sqrt()),
            EstimatorDensity => density(&|cell| Indicator::Both.of(indicators[cell])),
            ErrorDensity => density(&error_share),
            CellSize => per_cell(&|cell| mesh.simplex(cell).diameter()),
        };
        let origin = if quantity == Pressure {
            pressure_origin(level)
        } else {
            0.0
        };
        for vector in &mut vectors {
            vector.x -= origin;
        }
        let unit = vectors
            .iter()
            .map(|vector| vector.abs().max_element())
            .fold(1e-200, f64::max);
        Self {
            reference: if quantity.is_per_cell() {
                Reference::get(mesh.dim, 0)
            } else {
                solution.flow.reference
            },
            is_length: matches!(quantity, Speed | ShearRate | ResidualVelocity | Influence)
                || (quantity == Vorticity && mesh.dim == 3),
            is_odd: level.problem.axisymmetric
                && matches!(quantity, VelocityY | VelocityZ | Vorticity),
            second_half: (quantity == ShearRate).then_some(mesh.cells.len()),
            nodal: vectors
                .iter()
                .map(|&vector| (vector / unit).as_vec3().extend(0.0).to_array())
                .collect(),
            unit,
            origin,
            least_span: least_span(quantity, level),
        }
    }

    fn of_marking(level: &Level, split: &[bool]) -> Self {
        let cell = |cell: usize| {
            [
                // A rank behind all others, for a cell that is not in the order.
                1e9,
                f32::from(split.get(cell) == Some(&true)),
                level.order_of(cell) as f32
                    * if level.marking.raises(cell) {
                        -1.0
                    } else {
                        1.0
                    },
                0.0,
            ]
        };
        let mut nodal: Vec<[f32; 4]> = (0..level.cells()).map(cell).collect();
        for (rank, &cell) in level.marking.order.iter().enumerate() {
            nodal[cell as usize][0] = rank as f32;
        }
        Self {
            reference: Reference::get(level.mesh.dim, 0),
            is_length: false,
            is_odd: false,
            second_half: None,
            nodal,
            unit: 1.0,
            origin: 0.0,
            least_span: 0.0,
        }
    }

    /// Whether it varies so little that its picture should be one colour.
    pub fn is_even(&self) -> bool {
        /// Of the least span.
        const FAINT: f64 = 0.1;
        self.unit < FAINT * self.least_span
    }

    /// The span below which a plot or a view would show noise.
    pub fn noise(&self) -> f64 {
        if self.is_even() { self.least_span } else { 0.0 }
    }

    /// `vector_on` gives the stored vector, for a cell's number in `nodal`.
    fn read(&self, cell: usize, vector_on: impl Fn(usize) -> Point) -> f64 {
        let vector = vector_on(cell);
        let value = match self.second_half {
            Some(cells) => vector.length().hypot(vector_on(cell + cells).length()),
            None if self.is_length => vector.length(),
            None => vector.x,
        };
        self.origin + self.unit * value
    }

    fn stored(&self, cell: usize, node: usize) -> Point {
        glam::Vec3::from_slice(&self.nodal[cell * self.reference.len() + node]).as_dvec3()
    }

    pub fn at_nodes(&self, cell: usize) -> impl Iterator<Item = f64> {
        (0..self.reference.len()).map(move |node| self.read(cell, |cell| self.stored(cell, node)))
    }

    pub fn at(&self, location: &Location) -> f64 {
        self.read(location.cell, |cell| {
            let weights = self.reference.basis.values(&location.at).enumerate();
            weights
                .map(|(node, weight)| self.stored(cell, node) * weight)
                .sum()
        })
    }

    /// In either half of a body of revolution.
    pub fn seen(&self, sighting: &Sighting) -> f64 {
        let value = self.at(&sighting.location);
        if self.is_odd && sighting.mirrored {
            -value
        } else {
            value
        }
    }
}

/// The roundest number near a level's pressures, if they differ by far less than their size. Otherwise zero.
pub(crate) fn pressure_origin(level: &Level) -> f64 {
    let pressures = || level.solution.flow.values.iter().map(|value| value.w);
    let least = pressures().fold(f64::MAX, f64::min);
    let most = pressures().fold(f64::MIN, f64::max);
    let width = (most - least).max(1e-12 * most.abs());
    if 100.0 * width >= most.abs() {
        return 0.0;
    }
    // The finest is still a multiple of every round step between contours.
    let finest = width.log10().ceil() as i32;
    let coarsest = most.abs().log10().ceil() as i32;
    let middle = least.midpoint(most);
    let rounded = |power: i32| (middle / 10f64.powi(power)).round() * 10f64.powi(power);
    (finest..=coarsest)
        .rev()
        .map(rounded)
        .find(|origin| (origin - middle).abs() <= width)
        .unwrap_or(rounded(finest))
}
