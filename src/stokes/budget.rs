//! What a solve can afford: its digits and its memory.

use super::Discretization;
use super::discretization::CellGeometry;
use super::factors::{GramFactor, Plan};
use crate::control::reserve_memory;
use crate::fem::field::Value;
use crate::linalg::multifrontal::Precision;

impl Discretization<'_> {
    /// Single precision halves the cost of a preconditioner, where its range and its digits suffice.
    pub(super) fn precision(&self, plan: &Plan) -> Precision {
        let smallest = self
            .cells
            .iter()
            .map(|cell| cell.volume)
            .fold(1.0, f64::min);
        let plain = !self.method.galerkin
            && !self.method.element.is_discontinuous()
            && self.method.beta == 1.0
            && self.method.tolerance != Some(0.0);
        if plain && smallest > 1e-20 && plan.fronts.entries() > 200_000 {
            Precision::Single
        } else {
            Precision::Double
        }
    }

    /// The bytes that the factors take, with the work space of factoring or of iterating.
    pub(super) fn memory(&self, gram: &Plan, stokes: Option<&Plan>, precision: Precision) -> f64 {
        let [of_velocity, of_pressure] =
            GramFactor::precisions(self, gram, precision).map(Precision::bytes);
        // Threads work on different subtrees, whose fronts are smaller than those at the root.
        let work = |plan: &Plan| {
            plan.fronts.work_entries() as f64 * 1.2 * (rayon::current_num_threads() as f64).cbrt()
        };
        let multigrid = (12 * self.nodes() * self.reference.len()) as f64;
        let (entries, stokes_work) = stokes.map_or((multigrid, 0.0), |plan| {
            (plan.fronts.entries() as f64, work(plan))
        });
        let factors = precision.bytes() * entries
            + (of_velocity + of_pressure) * gram.fronts.entries() as f64;
        let vectors = (12 * size_of::<Value>() * self.nodes()) as f64;
        factors
            + (precision.bytes() * stokes_work)
                .max(of_pressure * work(gram))
                .max(vectors)
    }

    /// Whether one more factor fits in memory, and takes less time than reading this many entries in solves.
    pub(super) fn can_afford(&self, plan: &Plan, entries_saved: f64) -> bool {
        let (entries, work) = (
            plan.fronts.entries() as f64,
            plan.fronts.work_entries() as f64,
        );
        let limit = self.method.memory_limit.map(|limit| limit / 2.0);
        6.0 * entries + plan.fronts.flops() / 20.0 < entries_saved
            && reserve_memory(8.0 * (entries + 3.0 * work), limit).is_ok()
    }

    /// The test norm of an error of one rounding in each nodal value.
    pub(super) fn round_off(&self, x: &[Value]) -> f64 {
        let n = self.reference.len();
        let square = |(x, cell): (&[Value], &CellGeometry)| {
            let squares = x.iter().map(|&x| x * x).sum::<Value>() / n as f64;
            let stiffness: f64 = cell.faces.iter().map(|face| face.penalty * face.area).sum();
            stiffness * squares.truncate().element_sum() + n as f64 * cell.volume * squares.w
        };
        f64::EPSILON * x.chunks(n).zip(&self.cells).map(square).sum::<f64>().sqrt()
    }
}
