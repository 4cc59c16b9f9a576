//! The order in which a marking rule takes a mesh's cells, with ties and with rings round a focus.
//! It is stored so that the marked cells for any θ can be read off at once.

use super::hp::{Diagnosis, Treatment};
use super::{MarkingRule, Settings, dorfler, hp, maximum};
use crate::error::Result;
use crate::geometry::padded;
use crate::mesh::Mesh;
use crate::mesh::refine::bisect::Refinement;
use crate::stokes::{MAX_ORDER, Solution};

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
    /// With `hp`, what each cell of the mesh needs.
    diagnoses: Vec<Diagnosis>,
    /// If the run strides towards a tolerance, the largest share that a cell keeps, and how many cells have more.
    stride: Option<(f64, usize)>,
}

/// The cells that are marked by hand, each list in rising order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Picks {
    pub cells: Vec<u32>,
    /// With `hp`, those of them that are raised in place of being split.
    pub raised: Vec<u32>,
}

impl Picks {
    /// None if the cell has no mark, and otherwise whether it is raised.
    pub fn of(&self, cell: u32) -> Option<bool> {
        self.cells.binary_search(&cell).ok()?;
        Some(self.raised.binary_search(&cell).is_ok())
    }

    #[cfg(feature = "window")]
    pub fn set(&mut self, cell: u32, mark: Option<bool>) {
        for (list, is_wanted) in [
            (&mut self.cells, mark.is_some()),
            (&mut self.raised, mark == Some(true)),
        ] {
            match (list.binary_search(&cell), is_wanted) {
                (Ok(place), false) => _ = list.remove(place),
                (Err(place), true) => list.insert(place, cell),
                _ => {}
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    cell: u32,
    ring: u32,
    /// E_K², or the part of it that marks cells.
    share: f64,
}

impl Marking {
    /// `number` is the level's.
    pub fn new(
        mesh: &Mesh,
        solution: &Solution,
        settings: &Settings,
        number: usize,
        picks: &Picks,
    ) -> Self {
        let indicators = solution.marking_indicators();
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
                if picks.of(cell).is_some() { 0.0 } else { 1.0 }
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

        let mut diagnoses = Vec::new();
        if settings.element.is_hp() && !solution.orders.is_empty() {
            let shares: Vec<f64> = (0..mesh.cells.len()).map(share).collect();
            diagnoses = hp::diagnose(mesh, solution, &shares);
        }
        if settings.marking == MarkingRule::Hand {
            for (cell, diagnosis) in (0..).zip(&mut diagnoses) {
                let is_raised = picks.of(cell) == Some(true) && diagnosis.order < MAX_ORDER;
                diagnosis.treatment = if is_raised {
                    Treatment::Raise
                } else {
                    Treatment::Split
                };
            }
        }
        let strides = !diagnoses.is_empty() && settings.strides();
        let largest = strides
            .then(|| hp::largest_share(mesh, solution, &diagnoses, settings, number))
            .flatten();
        let above = |largest| {
            order
                .iter()
                .take_while(|&&cell| share(cell as usize) > largest)
                .count()
                .max(1)
                .min(order.len())
        };
        Self {
            stride: largest.map(|largest| (largest, above(largest))),
            diagnoses,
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
        let count = self.stride.map_or_else(
            || dorfler::marked(&self.thresholds, reach),
            |(_, count)| count,
        );
        &self.order[..count]
    }

    /// Whether the way to a tolerance decides which cells are marked, in place of θ.
    #[cfg(feature = "window")]
    pub fn strides(&self) -> bool {
        self.stride.is_some()
    }

    /// Whether a cell is raised in place of being split, if it is marked.
    pub fn raises(&self, cell: usize) -> bool {
        self.diagnoses
            .get(cell)
            .is_some_and(|diagnosis| diagnosis.treatment == Treatment::Raise)
    }

    /// How many of the first so many cells in the order are raised.
    #[cfg(feature = "window")]
    pub fn raised_among(&self, marked: usize) -> usize {
        let first = self.order.iter().take(marked);
        first.filter(|&&cell| self.raises(cell as usize)).count()
    }

    /// The mesh after the marked cells are treated, and with `hp` its orders.
    pub fn refine(
        &self,
        mesh: &Mesh,
        settings: &Settings,
        theta: f64,
    ) -> Result<(Refinement, Option<Vec<u8>>)> {
        if self.diagnoses.is_empty() {
            return Ok((mesh.bisect(self.marked(theta))?, None));
        }
        let target = self.stride.map(|(largest, _)| largest);
        let smallest = smallest_to_split(mesh, settings.beta);
        let (refinement, orders) =
            hp::refine(mesh, &self.diagnoses, self.marked(theta), target, smallest)?;
        Ok((refinement, Some(orders)))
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
