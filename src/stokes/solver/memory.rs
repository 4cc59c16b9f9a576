//! The bytes that a solve will take, so that it can be refused before it starts.

use super::strategy::{NormInversion, Preconditioning, Strategy};
use crate::fem::field::Value;
use crate::linalg::multifrontal::{Plan, Precision};
use crate::stokes::discretization::Discretization;
use crate::stokes::operator::Components;

/// The plans of the factors that a level may have.
#[derive(Clone, Copy)]
pub struct Plans<'a> {
    pub gram: &'a Plan,
    pub stokes: Option<&'a Plan>,
    /// That of a scalar on the trial velocity's nodes, with the precision of its factors.
    pub nodal: Option<(&'a Plan, Precision)>,
}

/// The bytes that a part of the solver keeps, and those that it takes besides while it is made.
#[derive(Default)]
struct Bytes {
    kept: f64,
    work: f64,
}

impl Bytes {
    fn of_factor(plan: &Plan, precision: Precision) -> Self {
        Self {
            kept: precision.bytes() * plan.fronts.entries() as f64,
            work: precision.bytes() * work_entries(plan),
        }
    }

    /// The factors of all components of the velocity, from the plan of one.
    fn of_velocity(d: &Discretization, plan: &Plan, precision: Precision) -> Self {
        let one = Self::of_factor(plan, precision);
        let all = d.space.velocities();
        let (factors, fronts) = match d.operator.components {
            Components::Coupled => (all.len().pow(2), all.len().pow(2)),
            apart => (apart.groups(all).len(), 1),
        };
        Self {
            kept: factors as f64 * one.kept,
            work: fronts as f64 * one.work,
        }
    }

    /// Two parts that are made at the same time.
    fn beside(self, other: Self) -> Self {
        Self {
            kept: self.kept + other.kept,
            work: self.work + other.work,
        }
    }

    /// So many bytes for each pair of a cell's nodes.
    fn of_pairs(d: &Discretization, kept: f64, work: f64) -> Self {
        let pairs = (d.space.layout.len() * d.space.layout.highest().len()) as f64;
        Self {
            kept: kept * pairs,
            work: work * pairs,
        }
    }
}

/// What the factors take, with the work space of factoring or of iterating. The plain numbers were measured.
pub fn bytes_to_solve(d: &Discretization, plans: Plans, strategy: Strategy) -> f64 {
    /// An iteration holds so many vectors of the test space at once.
    const VECTORS: usize = 16;
    let mut parts = vec![Bytes {
        work: (VECTORS * size_of::<Value>() * d.space.layout.len()) as f64,
        ..Bytes::default()
    }];
    let of_preconditioner = match (strategy.preconditioner, plans.nodal, plans.stokes) {
        (Preconditioning::Multigrid, ..) => Bytes::of_pairs(d, 96.0, 0.0),
        (_, Some((plan, precision)), _) => {
            parts.push(Bytes::of_pairs(d, 30.0, 40.0));
            Bytes::of_velocity(d, plan, precision)
        }
        (kind, None, Some(plan)) => Bytes::of_factor(plan, kind.precision()),
        (_, None, None) => Bytes::default(),
    };
    let of_torsion = match (strategy.norm, plans.nodal) {
        (NormInversion::Iteration, Some((plan, precision))) => {
            parts.extend([
                of_preconditioner,
                Bytes::of_factor(plan, precision),
                Bytes::of_pairs(d, 20.0, 0.0),
            ]);
            Bytes::of_factor(plan, precision)
        }
        (norm, _) => {
            let [velocity, pressure] = norm.precisions();
            let velocity = Bytes::of_velocity(d, plans.gram, velocity);
            let pressure = Bytes::of_factor(plans.gram, pressure);
            parts.push(velocity.beside(pressure).beside(of_preconditioner));
            Bytes::of_factor(plans.gram, Precision::Double)
        }
    };
    if d.space.slips() || d.operator.components == Components::Coupled {
        parts.push(Bytes {
            work: of_torsion.kept + of_torsion.work,
            ..Bytes::default()
        });
    }
    let kept: f64 = parts.iter().map(|part| part.kept).sum();
    kept + parts.iter().map(|part| part.work).fold(0.0, f64::max)
}

/// What one more factor takes, in double precision.
pub(super) fn bytes_of_factor(plan: &Plan) -> f64 {
    const WORK_SPACES: usize = 3;
    Precision::Double.bytes()
        * (plan.fronts.entries() + WORK_SPACES * plan.fronts.work_entries()) as f64
}

fn work_entries(plan: &Plan) -> f64 {
    /// This was measured, over the work space of one thread.
    const OVERHEAD: f64 = 1.2;
    // Threads work on different subtrees, whose fronts are smaller than those at the root.
    let threads = (rayon::current_num_threads() as f64).cbrt();
    plan.fronts.work_entries() as f64 * OVERHEAD * threads
}
