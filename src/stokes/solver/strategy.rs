//! The one place that chooses how a level is solved. `docs/solvers.md` describes each choice.

use crate::linalg::multifrontal::{Plan, Precision};
use crate::stokes::method::{Method, Solver, SolverOptions};
use crate::stokes::operator::Components;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};

// Single precision halves the cost of a factor, where its range and its digits suffice.

/// The entries of smaller cells would leave the range of single precision.
const SMALLEST_VOLUME: f64 = 1e-20;
/// A factor of C with fewer entries stays in the cache either way.
const ENTRIES_OF_LARGE_STOKES: usize = 200_000;
/// Single precision saves no time in a factor of G with fewer entries, in the plane and in space.
const ENTRIES_OF_LARGE_GRAM: [usize; 2] = [500_000, 2_000_000];
/// In the plane, the velocity's block of G is too ill conditioned for it from this size on.
const ENTRIES_OF_HUGE_GRAM: usize = 60_000_000;

/// A greater ratio of viscosities takes too many of its digits.
const MOST_CONTRAST: f64 = 100.0;

// In a solid with many cells across, factors cost so much that iterations stand for them.

/// From about this many flops of a scalar factor of G for each node, the iterations are faster.
const FLOPS_OF_BULKY: f64 = 6e4;
/// If the velocity's components are coupled, they are faster so much sooner.
const GAIN_IF_COUPLED: f64 = 5.0;
/// With a larger fraction of flat cells, the iteration for G⁻¹ is slow.
const MOST_FLAT_CELLS: f64 = 0.05;

// If conjugate gradients are slow, the saddle-point matrix may be factored. Time is counted in the entries that a solve reads.

/// A step reads the factors of G and C so many times, and making a new factor touches its own so many times.
const READS_A_STEP: f64 = 4.0;
const READS_OF_NEW_FACTOR: f64 = 6.0;
const FLOPS_A_READ: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Strategy {
    pub preconditioner: Preconditioning,
    pub norm: NormInversion,
}

/// What stands for the inverse of Nᵀ G⁻¹ N.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Preconditioning {
    DoubleFactor,
    SingleFactor,
    SchurIteration,
    SaddleFactor,
    Multigrid,
    /// The paper's solver for `DGk`, whose two blocks are those of G.
    Norm,
}

/// How G⁻¹ is applied.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum NormInversion {
    DoubleFactor,
    /// The velocity's block has double precision, and the pressure's single.
    MixedFactor,
    SingleFactor,
    Iteration,
}

/// The size of a factor that is not made yet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub entries: usize,
    pub flops: f64,
}

/// All that the choice depends on.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub dim: usize,
    pub method: Method,
    pub options: SolverOptions,
    pub components: Components,
    /// The nodes of the test space, and whether all cells have one order.
    pub nodes: usize,
    pub is_uniform: bool,
    pub has_free_motions: bool,
    /// Whether something resists the flow in every piece of the fluid.
    pub is_dragged: bool,
    /// The greatest ratio of two cells' viscosities.
    pub contrast: f64,
    pub smallest_volume: f64,
    /// The fraction of the cells that are flat.
    pub flat_cells: f64,
    pub gram: Cost,
    pub stokes: Cost,
    /// Whether a solve with fewer digits has failed.
    pub needs_all_digits: bool,
}

pub fn choose(facts: &Facts) -> Strategy {
    let Facts {
        dim,
        method,
        options,
        gram,
        ..
    } = *facts;
    let is_broken = method.element.is_discontinuous();
    let may_be_rough = !method.galerkin
        && !is_broken
        && method.beta == 1.0
        && !facts.has_free_motions
        && !facts.needs_all_digits
        && options.tolerance != Some(0.0)
        && facts.smallest_volume > SMALLEST_VOLUME
        && facts.stokes.entries > ENTRIES_OF_LARGE_STOKES;
    let single_suffices = may_be_rough && facts.precision() == Precision::Single;
    // With a weak penalty a is not coercive, and jumps are cheap. Both iterations need the opposite.
    let iterates = may_be_rough && facts.is_bulky() && method.relative_penalty(dim) >= 1.0;
    let preconditioner = match options.solver {
        Solver::Paper if is_broken => Preconditioning::Norm,
        Solver::Paper if !method.galerkin => Preconditioning::Multigrid,
        _ if iterates => Preconditioning::SchurIteration,
        _ if single_suffices => Preconditioning::SingleFactor,
        _ => Preconditioning::DoubleFactor,
    };
    let has_clusters = facts.is_uniform && facts.flat_cells <= MOST_FLAT_CELLS;
    let norm = match gram.entries {
        // Single precision keeps five digits of the estimator, which is enough unless the user sets a tolerance.
        _ if options.tolerance.is_some() => NormInversion::DoubleFactor,
        _ if iterates && has_clusters && facts.is_dragged => NormInversion::Iteration,
        _ if !single_suffices => NormInversion::DoubleFactor,
        ENTRIES_OF_HUGE_GRAM.. if dim == 2 => NormInversion::MixedFactor,
        entries if entries >= ENTRIES_OF_LARGE_GRAM[dim - 2] => NormInversion::SingleFactor,
        _ => NormInversion::DoubleFactor,
    };
    Strategy {
        preconditioner,
        norm,
    }
}

impl Facts {
    /// The strategy to fall back on.
    pub fn safest(&self) -> Strategy {
        choose(&Self {
            needs_all_digits: true,
            ..*self
        })
    }

    fn is_bulky(&self) -> bool {
        let gain = match self.components {
            Components::Coupled => GAIN_IF_COUPLED,
            Components::Apart(_) => 1.0,
        };
        self.dim == 3 && gain * self.gram.flops > FLOPS_OF_BULKY * self.nodes as f64
    }

    /// The least that the viscosities allow.
    pub(super) fn precision(&self) -> Precision {
        match self.contrast <= MOST_CONTRAST {
            true => Precision::Single,
            false => Precision::Double,
        }
    }

    /// Whether a factor of the saddle-point matrix takes less time than so many more steps.
    pub fn saddle_pays(&self, saddle: Cost, steps: f64) -> bool {
        let a_step = READS_A_STEP * (self.gram.entries + self.stokes.entries) as f64;
        READS_OF_NEW_FACTOR * saddle.entries as f64 + saddle.flops / FLOPS_A_READ < steps * a_step
    }
}

impl Cost {
    pub fn of(plan: &Plan) -> Self {
        Self {
            entries: plan.fronts.entries(),
            flops: plan.fronts.flops(),
        }
    }
}

impl Preconditioning {
    pub(super) fn precision(self) -> Precision {
        match self {
            Self::SingleFactor | Self::SchurIteration => Precision::Single,
            _ => Precision::Double,
        }
    }
}

impl NormInversion {
    /// The precisions of the velocity's block and of the pressure's.
    pub(super) fn precisions(self) -> [Precision; 2] {
        match self {
            Self::DoubleFactor => [Precision::Double; 2],
            Self::MixedFactor => [Precision::Double, Precision::Single],
            Self::SingleFactor | Self::Iteration => [Precision::Single; 2],
        }
    }
}

impl Display for Strategy {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let preconditioner = match self.preconditioner {
            Preconditioning::DoubleFactor => "a factor of the Galerkin matrix",
            Preconditioning::SingleFactor => "a factor of the Galerkin matrix in single precision",
            Preconditioning::SchurIteration => "an iteration on the pressure's Schur complement",
            Preconditioning::SaddleFactor => "a factor of the whole saddle-point matrix",
            Preconditioning::Multigrid => "multigrid and the pressure's mass",
            Preconditioning::Norm => "the norm's own matrix",
        };
        let norm = match self.norm {
            NormInversion::DoubleFactor => "factored",
            NormInversion::MixedFactor => "factored partly in single precision",
            NormInversion::SingleFactor => "factored in single precision",
            NormInversion::Iteration => "inverted by iteration",
        };
        write!(
            f,
            "The preconditioner is {preconditioner}. The norm's matrix is {norm}."
        )
    }
}
