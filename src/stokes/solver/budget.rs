//! What a solve can afford: its digits, its memory and its time.

use super::analysis::Analysis;
use crate::control::reserve_memory;
use crate::fem::field::Value;
use crate::linalg::multifrontal::{Plan, Precision};
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::fast_matrices::Components;

/// Each step down in precision halves the cost of a preconditioner, where its range and its digits suffice.
pub(super) fn precision_of_stokes(d: &Discretization, analysis: &Analysis) -> Precision {
    /// Entries of smaller cells would leave the range of single precision.
    const SMALLEST_VOLUME: f64 = 1e-20;
    /// A smaller factor stays in the cache either way.
    const FEWEST_ENTRIES: usize = 200_000;
    let method = d.method;
    let well_conditioned = !method.galerkin
        && !method.element.is_discontinuous()
        && method.beta == 1.0
        && d.motions.is_empty();
    let to_round_off = method.tolerance == Some(0.0);
    let in_range = d.cells.iter().all(|cell| cell.volume > SMALLEST_VOLUME);
    let large = entries(&analysis.stokes) > FEWEST_ENTRIES;
    if !well_conditioned || to_round_off || !in_range || !large {
        Precision::Double
    } else if analysis.is_bulky && is_compact(d) {
        Precision::Half
    } else {
        Precision::Single
    }
}

/// Whether the domain has little more surface than a cube of its volume. In a long one C is ill conditioned.
fn is_compact(d: &Discretization) -> bool {
    /// A cube has 6, and a duct of 10:1 has 9.
    const MOST: f64 = 9.0;
    let faces = d.mesh.boundary_faces();
    let surface: f64 = faces
        .map(|(cell, face, _)| d.cells[cell].faces[face].area)
        .sum();
    let volume: f64 = d.cells.iter().map(|cell| cell.volume).sum();
    surface <= MOST * volume.cbrt().powi(2)
}

/// Of the velocity's block and of the pressure's, if C has this precision. Single precision keeps five digits of
/// the estimator, which is enough unless the user sets a tolerance.
pub(super) fn precision_of_gram(
    d: &Discretization,
    gram: &Plan,
    of_stokes: Precision,
) -> [Precision; 2] {
    let lower = of_stokes.working();
    // By the factor's entries: below these ranges single precision saves no time.
    match (d.mesh.dim, gram.fronts.entries()) {
        _ if d.method.tolerance.is_some() => [Precision::Double; 2],
        // In the plane the condition of the velocity's block grows faster with its size.
        (2, 60_000_000..) => [Precision::Double, lower],
        (2, 500_000..) | (3, 2_000_000..) => [lower; 2],
        _ => [Precision::Double; 2],
    }
}

fn entries(plan: &Option<Plan>) -> usize {
    plan.as_ref().map_or(0, |plan| plan.fronts.entries())
}

/// How many steps of an iteration may stand for one solve with the factor of C. None if only the factor will do.
pub(super) fn steps_for_stokes(
    d: &Discretization,
    stokes: &Plan,
    precision: Precision,
) -> Option<usize> {
    /// A solve with the factor takes about as long as so many.
    const A_SOLVE: usize = 3;
    /// One more step in each of a level's solves takes as long as so many flops of factoring, for each entry.
    const FLOPS_AN_ENTRY: f64 = 100.0;
    /// So many such steps pay for the blocks, their factors and the spectrum.
    const TO_SET_UP: f64 = 4.0;
    let suits = precision == Precision::Half
        && d.method.element.pressure_order() > 0
        && Components::of(d) == Components::Alike;
    let saved = stokes.fronts.flops() / (FLOPS_AN_ENTRY * stokes.fronts.entries() as f64);
    (suits && saved >= TO_SET_UP).then_some(A_SOLVE + saved as usize)
}

/// The bytes that a preconditioner keeps, and those that it takes besides while it is made.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    kept: f64,
    work: f64,
}

impl Footprint {
    pub(super) fn of_factor(plan: &Plan, precision: Precision) -> Self {
        Self {
            kept: precision.bytes() * plan.fronts.entries() as f64,
            work: precision.working().bytes() * work_entries(plan),
        }
    }

    /// From the plan of the factor that it stands for.
    pub(super) fn of_iteration(d: &Discretization, stokes: &Plan) -> Self {
        /// A scalar factor has at most this fraction of its entries.
        const SCALAR: f64 = 1.0 / 9.0;
        /// For each pair of a cell's nodes, assembled or not.
        const BLOCKS: f64 = 24.0;
        let factor = Self::of_factor(stokes, Precision::Single);
        let blocks = BLOCKS * (d.nodes() * d.reference.len()) as f64;
        Self {
            kept: 1.5 * SCALAR * factor.kept + blocks,
            work: 2.0 * SCALAR * factor.work + blocks,
        }
    }

    pub(super) fn of_multigrid(d: &Discretization) -> Self {
        /// As measured, for each entry of the cells' matrices.
        const BYTES: usize = 96;
        Self {
            kept: (BYTES * d.nodes() * d.reference.len()) as f64,
            work: 0.0,
        }
    }
}

fn work_entries(plan: &Plan) -> f64 {
    /// As measured, over the work space of one thread.
    const OVERHEAD: f64 = 1.2;
    // Threads work on different subtrees, whose fronts are smaller than those at the root.
    let threads = (rayon::current_num_threads() as f64).cbrt();
    plan.fronts.work_entries() as f64 * OVERHEAD * threads
}

/// The bytes that the factors take, with the work space of factoring or of iterating.
pub fn memory(
    d: &Discretization,
    gram: &Plan,
    preconditioner: Footprint,
    precision: Precision,
) -> f64 {
    /// As measured: the vectors of the test space that an iteration holds at once.
    const VECTORS: usize = 16;
    let [of_velocity, of_pressure] = precision_of_gram(d, gram, precision).map(Precision::bytes);
    let dim = d.mesh.dim as f64;
    // Of the velocity's factors and of their work space, over those of one component.
    let [velocities, fronts] = match Components::of(d) {
        Components::Alike => [1.0, 1.0],
        Components::Separate => [dim + 1.0, 1.0],
        Components::Coupled => [dim * dim + 1.0, dim * dim],
    };
    let factors = preconditioner.kept
        + (velocities * of_velocity + of_pressure) * gram.fronts.entries() as f64;
    let factoring_gram = of_velocity * fronts * work_entries(gram);
    let iterating = (VECTORS * size_of::<Value>() * d.nodes()) as f64;
    let at_walls = Discretization::bytes_at_walls(d.mesh, d.problem, d.method);
    at_walls + factors + preconditioner.work.max(factoring_gram).max(iterating)
}

/// Whether one more factor fits in memory, and takes less time than this many steps would.
pub(super) fn can_afford(d: &Discretization, analysis: &Analysis, plan: &Plan, steps: f64) -> bool {
    // Time is counted in the entries of a factor that a solve would read meanwhile.
    const READS_A_STEP: f64 = 4.0;
    const READS_OF_NEW_FACTOR: f64 = 6.0;
    const FLOPS_A_READ: f64 = 20.0;
    const WORK_SPACES: f64 = 3.0;
    let a_step = READS_A_STEP * (analysis.gram.fronts.entries() + entries(&analysis.stokes)) as f64;
    let entries = plan.fronts.entries() as f64;
    let time = READS_OF_NEW_FACTOR * entries + plan.fronts.flops() / FLOPS_A_READ;
    let bytes =
        Precision::Double.bytes() * (entries + WORK_SPACES * plan.fronts.work_entries() as f64);
    // The other factors stay.
    let limit = d.method.memory_limit.map(|limit| limit / 2.0);
    time < steps * a_step && reserve_memory(bytes, limit).is_ok()
}
