//! Free bodies: the rigid motions at which the fluid's forces balance the given ones.
//!
//! Each way in which a body can move is a *mode*, with a load and a flow of its own. That flow is also the adjoint
//! solution for the force that goes with the mode. So it corrects that force, and need not be accurate itself.

use super::adjoint::AdjointProblem;
use super::discretization::Discretization;
use super::load::Load;
use super::measure::forces::{BoundaryResult, boundary_results};
use super::measure::target::{Quantity, Target};
use super::motion::Motion;
use super::problem::{Body, Problem};
use super::solver::system::{Iterate, System};
use super::solver::{Accuracy, Start, guess, solve_for};
use crate::control::reserve_memory;
use crate::error::{Fault, Result};
use crate::fem::field::Value;
use crate::geometry::Point;
use crate::linalg::krylov::{combine, dot};
use crate::mesh::Mesh;
use faer::linalg::solvers::{Llt, Solve};
use faer::{Col, Mat, Side};

struct Mode {
    body: Body,
    adjoint: AdjointProblem,
    load: Load,
    flow: Vec<Value>,
}

/// The modes of all bodies. All numbers are in the user's units.
pub(super) struct Bodies {
    modes: Vec<Mode>,
    /// The force that resists each mode, in the flow of each other.
    resistance: Llt<f64>,
    /// Whether the flows have been solved for, and are no mere guesses.
    is_solved: bool,
}

/// What drives a flow with its bodies at rest, and the given force on each mode.
pub(super) struct Drive<'a> {
    pub problem: &'a Problem,
    pub load: Load,
    pub pushes: Vec<f64>,
}

/// A flow in which the bodies move.
pub(super) struct Balanced {
    pub iterate: Iterate,
    /// It has the modes' loads in these amounts.
    pub load: Load,
    pub amounts: Vec<f64>,
    /// The amounts after one more correction, which is too small to matter for the flow.
    pub corrected: Vec<f64>,
}

impl Bodies {
    pub fn new(system: &mut System) -> Result<Self> {
        /// Their part of the progress.
        const OF_MODES: f64 = 0.3;
        let d = system.d;
        let quantities = match d.mesh.dim {
            _ if d.problem.swirls => vec![Quantity::Force(0), Quantity::Torque(2)],
            _ if d.problem.axisymmetric => vec![Quantity::Force(0)],
            2 => vec![Quantity::Force(0), Quantity::Force(1), Quantity::Torque(2)],
            _ => (0..3)
                .map(Quantity::Force)
                .chain((0..3).map(Quantity::Torque))
                .collect(),
        };
        let count = d.problem.bodies.len() * quantities.len();
        reserve_memory(
            (2 * count * d.space.layout.len() * size_of::<Value>()) as f64,
            None,
        )?;
        let mut modes = Vec::new();
        for &body in &d.problem.bodies {
            for &quantity in &quantities {
                system.control.advance(OF_MODES / count as f64);
                let adjoint = AdjointProblem::new(
                    Target {
                        boundary: body.boundary,
                        quantity,
                    },
                    d.mesh,
                    d.problem,
                )?;
                let load = adjoint.load(d)?;
                let flow = guess(system, &load, None)?;
                modes.push(Mode {
                    body,
                    adjoint,
                    load,
                    flow,
                });
            }
        }
        Ok(Self {
            resistance: resistance(d, &modes)?,
            modes,
            is_solved: false,
        })
    }

    /// What a force and a torque on each body do to each mode.
    pub fn pushes(&self, on: impl Fn(&Body) -> [Point; 2]) -> Vec<f64> {
        let work = |mode: &Mode| {
            let [force, torque] = on(&mode.body);
            force.dot(mode.adjoint.motion.at(mode.body.centroid))
                + torque.dot(mode.adjoint.motion.spin)
        };
        self.modes.iter().map(work).collect()
    }

    /// The fluid's force on each mode, as the boundaries give it.
    pub fn forces(&self, results: &[BoundaryResult]) -> Vec<f64> {
        self.modes
            .iter()
            .map(|mode| mode.adjoint.target.of(results))
            .collect()
    }

    /// That of one body, with the modes in these amounts.
    pub fn motion(&self, body: &Body, amounts: &[f64]) -> Motion {
        let mut sum = Motion {
            centre: body.centroid,
            ..Motion::default()
        };
        for (mode, amount) in self
            .modes
            .iter()
            .zip(amounts)
            .filter(|(mode, _)| mode.body.boundary == body.boundary)
        {
            sum.drift += amount * mode.adjoint.motion.at(body.centroid);
            sum.spin += amount * mode.adjoint.motion.spin;
        }
        sum
    }

    /// A problem whose bodies' conditions have those motions too.
    pub fn in_motion(&self, mesh: &Mesh, problem: &Problem, amounts: &[f64]) -> Problem {
        problem.carried(mesh, |body, carrier| {
            carrier.motion = self.motion(&problem.bodies[body], amounts)
        })
    }

    /// Newton's method for the amounts. As a rule its first step, from a guess of the flow, is enough.
    pub fn solve(
        &mut self,
        system: &mut System,
        mut drive: Drive,
        start: Option<&Start>,
        accuracy: Accuracy,
    ) -> Result<Balanced> {
        const MOST_STEPS: usize = 5;
        let d = system.d;
        let mut amounts = vec![0.0; self.modes.len()];
        let mut change = amounts.clone();
        if !self.modes.is_empty() {
            let known = start.filter(|start| start.amounts.len() == amounts.len());
            if let Some(start) = known {
                self.add(&start.amounts, &mut drive.load, &mut amounts);
            }
            change = self
                .correction(d, &drive, &guess(system, &drive.load, known)?)
                .0;
        }
        let mut again = None;
        for _ in 0..MOST_STEPS {
            self.add(&change, &mut drive.load, &mut amounts);
            let iterate = solve_for(system, &drive.load, again.as_ref().or(start), accuracy)?;
            let mut corrected = amounts.clone();
            if self.modes.is_empty() {
                return Ok(Balanced {
                    iterate,
                    load: drive.load,
                    amounts,
                    corrected,
                });
            }
            let mut flow = system.trial().embed(&iterate.x);
            let power;
            (change, power) = self.correction(d, &drive, &flow);
            if power <= negligible_power(system, &drive.load, &flow, &iterate) {
                combine(1.0, &mut corrected, 1.0, &change);
                return Ok(Balanced {
                    iterate,
                    load: drive.load,
                    amounts,
                    corrected,
                });
            }
            if !self.is_solved {
                self.solve_modes(system)?;
                change = self.correction(d, &drive, &flow).0;
            }
            for (mode, &amount) in self.modes.iter().zip(&change) {
                combine(Value::ONE, &mut flow, Value::splat(amount), &mode.flow);
            }
            again = Some(Start {
                flow: d.space.in_users_units(flow, drive.load.datum),
                reducible: 1.0,
                amounts: Vec::new(),
            });
        }
        Err(unbalanced())
    }

    fn add(&self, change: &[f64], load: &mut Load, amounts: &mut [f64]) {
        self.modes
            .iter()
            .zip(change)
            .for_each(|(mode, &amount)| load.add(amount, &mode.load));
        combine(1.0, amounts, 1.0, change);
    }

    /// The change in the amounts that would balance the forces of a flow, and the power of that change.
    fn correction(&self, d: &Discretization, drive: &Drive, flow: &[Value]) -> (Vec<f64>, f64) {
        let mut left = corrected_forces(d, &self.modes, drive.problem, flow, &drive.load);
        combine(1.0, &mut left, 1.0, &drive.pushes);
        let change: Vec<f64> = self
            .resistance
            .solve(Col::from_fn(left.len(), |i| left[i]))
            .iter()
            .copied()
            .collect();
        let power = dot(&change, &left);
        (change, power)
    }

    fn solve_modes(&mut self, system: &mut System) -> Result<()> {
        for mode in &mut self.modes {
            let x = solve_for(system, &mode.load, None, Accuracy::Rough)?.x;
            mode.flow = system.trial().embed(&x);
        }
        self.resistance = resistance(system.d, &self.modes)?;
        self.is_solved = true;
        Ok(())
    }
}

/// J(x) + (L − N x)·z for each mode.
fn corrected_forces(
    d: &Discretization,
    modes: &[Mode],
    problem: &Problem,
    flow: &[Value],
    load: &Load,
) -> Vec<f64> {
    let results = boundary_results(&d.space, problem, flow, load);
    let residual = d.operator.residual(&load.values, flow);
    let force = |mode: &Mode| {
        mode.adjoint.target.of(&results)
            + d.space.unit_of_energy() * dot(&residual, &mode.flow).element_sum()
    };
    modes.iter().map(force).collect()
}

fn resistance(d: &Discretization, modes: &[Mode]) -> Result<Llt<f64>> {
    let of_mode =
        |mode: &Mode| corrected_forces(d, modes, &mode.adjoint.problem, &mode.flow, &mode.load);
    let forces: Vec<Vec<f64>> = modes.iter().map(of_mode).collect();
    let matrix = Mat::from_fn(modes.len(), modes.len(), |i, j| {
        -forces[i][j].midpoint(forces[j][i])
    });
    matrix.llt(Side::Lower).map_err(|_| unbalanced())
}

/// A change of the motions with less power than this is lost in the error of the flow.
fn negligible_power(system: &System, load: &Load, flow: &[Value], iterate: &Iterate) -> f64 {
    const OF_ESTIMATOR: f64 = 0.2;
    const OF_FLOW: f64 = 1e-10;
    let d = system.d;
    let squared_estimator = dot(
        &d.operator.residual(&load.values, flow),
        &system.norm.joined(&iterate.e),
    )
    .element_sum();
    d.space.unit_of_energy()
        * (OF_ESTIMATOR.powi(2) * squared_estimator.abs()
            + (OF_FLOW * d.operator.norm(flow)).powi(2))
}

fn unbalanced() -> Fault {
    Fault::precision(
        "the forces on the free bodies could not be balanced; give a smaller `size`, or widen the narrowest gap",
    )
}
