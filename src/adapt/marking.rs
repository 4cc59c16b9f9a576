//! The order in which a marking rule takes a mesh's cells, with ties and with rings round a focus.
//! It is stored so that the marked cells for any θ can be read off at once.

use super::{MarkingRule, Settings, dorfler, maximum};
use crate::geometry::padded;
use crate::mesh::Mesh;

/// The cells in the order in which they are marked. Cells too small to split are left out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Marking {
    rule: MarkingRule,
    pub order: Vec<u32>,
    /// For each of them, the θ above which it is marked; under the maximum rule, the 1 − θ.
    pub thresholds: Vec<f64>,
    /// For each of them, the fraction of the squared estimate that it and those before it hold.
    #[cfg_attr(
        not(feature = "window"),
        expect(dead_code, reason = "only the window reads it")
    )]
    pub sums: Vec<f64>,
    /// The fraction of the squared estimate in cells that can be split.
    pub reducible: f64,
}

#[derive(Clone, Copy)]
struct Candidate {
    cell: u32,
    ring: u32,
    /// E_K², or the part of it that marks cells.
    share: f64,
}

impl Marking {
    /// `picked` are the cells that are marked by hand, in rising order.
    pub fn new(mesh: &Mesh, indicators: &[[f64; 2]], settings: &Settings, picked: &[u32]) -> Self {
        let share = |cell: usize| settings.indicator.of(indicators[cell]);
        let smallest = smallest_to_split(mesh, settings.beta);
        let splittable =
            (0..mesh.cells.len()).filter(|&cell| mesh.simplex(cell).diameter() > smallest);
        let candidate = |cell| Candidate {
            cell: cell as u32,
            ring: ring(mesh, cell, settings),
            share: share(cell),
        };
        let mut candidates: Vec<Candidate> = splittable.map(candidate).collect();
        candidates.sort_unstable_by(|a, b| a.ring.cmp(&b.ring).then(b.share.total_cmp(&a.share)));

        // Each ring is marked by itself.
        let mut ranked: Vec<(f64, u32)> = Vec::with_capacity(candidates.len());
        for ring in candidates.chunk_by_mut(|a, b| a.ring == b.ring) {
            order_ties_by_number(ring);
            let shares: Vec<f64> = ring.iter().map(|candidate| candidate.share).collect();
            let cells = ring.iter().map(|candidate| candidate.cell);
            let by_hand = |cell: u32| {
                if picked.binary_search(&cell).is_ok() {
                    0.0
                } else {
                    1.0
                }
            };
            let thresholds = match settings.marking {
                MarkingRule::Dorfler => dorfler::thresholds(&shares),
                MarkingRule::Maximum => maximum::thresholds(&shares),
                MarkingRule::Hand => cells.clone().map(by_hand).collect(),
            };
            ranked.extend(thresholds.into_iter().zip(cells));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (thresholds, order): (Vec<f64>, Vec<u32>) = ranked.into_iter().unzip();

        let total = candidates
            .iter()
            .map(|candidate| candidate.share)
            .sum::<f64>()
            .max(f64::MIN_POSITIVE);
        let mut held = 0.0;
        let mut sums = Vec::with_capacity(order.len());
        for &cell in &order {
            held += share(cell as usize);
            sums.push(held / total);
        }
        let reducible = (total / (0..mesh.cells.len()).map(share).sum::<f64>()).min(1.0);
        Self {
            rule: settings.marking,
            order,
            thresholds,
            sums,
            reducible,
        }
    }

    pub fn marked(&self, theta: f64) -> &[u32] {
        let reach = match self.rule {
            MarkingRule::Maximum => 1.0 - theta,
            _ => theta,
        };
        &self.order[..dorfler::marked(&self.thresholds, reach)]
    }
}

fn smallest_to_split(mesh: &Mesh, beta: f64) -> f64 {
    /// With β > 1 it is the penalty that runs out of digits first: (h/ℓ)^(β−1) stays above this.
    const LEAST_RATIO: f64 = 1e-9;
    let for_penalty = mesh.bounds.extent() * LEAST_RATIO.powf(1.0 / (beta - 1.0).max(0.0));
    mesh.smallest_diameter().max(for_penalty)
}

/// 0 within the focus's radius r, 1 from r to 2r, 2 from 2r to 4r, and so on.
fn ring(mesh: &Mesh, cell: usize, settings: &Settings) -> u32 {
    let Some(focus) = &settings.focus else {
        return 0;
    };
    let distance = mesh.simplex(cell).centre().distance(padded(&focus.point));
    (distance / focus.radius).max(1.0).log2().ceil() as u32
}

/// Values that agree to six digits are ties, so that round-off does not choose between mirror cells.
fn order_ties_by_number(mut largest_first: &mut [Candidate]) {
    const TIED: f64 = 1.0 - 1e-6;
    while let Some(&first) = largest_first.first() {
        let tied = largest_first
            .iter()
            .take_while(|other| other.share >= first.share * TIED);
        let count = tied.count().max(1);
        let (ties, rest) = largest_first.split_at_mut(count);
        ties.sort_unstable_by_key(|candidate| candidate.cell);
        largest_first = rest;
    }
}
