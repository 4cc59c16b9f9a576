//! What is kept of one solve once its factors are gone.

use super::estimator::Estimate;
use super::goal::GoalSolution;
use super::measure::forces::{BodyMotion, BoundaryResult, boundary_results};
use super::measure::mass::MassBalance;
use super::method::Norm;
use super::solved::Solved;
use super::solver::strategy::Strategy;
use super::solver::{PHASES, Phase};
use crate::fem::field::Field;

/// In the user's units.
#[derive(Clone)]
pub(crate) struct Solution {
    pub flow: Field,
    /// Of the residual: e.
    pub representative: Field,
    /// E_K², as the velocity's part and the pressure's.
    pub indicators: Vec<[f64; 2]>,
    pub boundaries: Vec<BoundaryResult>,
    /// How much of each mode of the free bodies there is, for the next level to start from.
    pub amounts: Vec<f64>,
    pub goal: Option<GoalSolution>,
    /// With `hp`, the order of each cell, and the squared norm of its highest modes. Otherwise both are empty.
    pub orders: Vec<u8>,
    pub top_modes: Vec<f64>,
    pub trial_dofs: usize,
    pub iterations: usize,
    pub exact: bool,
    /// The one that was used; never `Auto`.
    pub norm: Norm,
    /// None only for a stored level that lacks it.
    pub balance: Option<MassBalance>,
    /// A stored level may lack this too.
    pub strategy: Option<Strategy>,
    pub seconds: [f64; PHASES.len()],
}

impl Solution {
    /// What marks cells: `indicators`, or with a goal their mean with the adjoint problem's.
    pub fn marking_indicators(&self) -> &[[f64; 2]] {
        self.goal
            .as_ref()
            .map_or(&self.indicators, |goal| &goal.indicators)
    }

    pub fn new(solved: Solved, estimate: Estimate, goal: Option<GoalSolution>) -> Self {
        let Solved {
            system,
            load,
            flow,
            e,
            bodies,
            corrected,
            iterations,
            mut stopwatch,
            ..
        } = solved;
        let d = system.d;
        // A fluid at rest has only round-off to compare its losses with.
        let balanced = estimate.exact || d.method.element.is_discontinuous();
        let defect = || match balanced {
            true => 0.0,
            false => system
                .norm
                .mass_defect(&d.operator.residual(&load.values, &flow), &flow),
        };
        let (defect, mut boundaries) = rayon::join(defect, || {
            boundary_results(&d.space, d.problem, &flow, &load)
        });
        let balance = MassBalance {
            slenderness: system.norm.slenderness,
            defect,
        };
        for body in &d.problem.bodies {
            boundaries[body.boundary].motion =
                Some(BodyMotion::new(bodies.motion(body, &corrected), d.mesh.dim));
        }
        let flow = d.space.in_users_units(flow, load.datum);
        let representative = d.space.in_users_units(e.values, 0.0);
        stopwatch.lap(Phase::Estimating);
        Self {
            flow,
            representative,
            indicators: estimate.indicators,
            orders: if d.method.element.is_hp() {
                d.space.layout.orders().to_vec()
            } else {
                Vec::new()
            },
            top_modes: estimate.top_modes,
            goal,
            boundaries,
            amounts: corrected,
            trial_dofs: system.trial().dofs(),
            iterations,
            exact: estimate.exact,
            norm: system.norm.kind,
            balance: Some(balance),
            strategy: Some(system.strategy),
            seconds: stopwatch.seconds,
        }
    }
}
