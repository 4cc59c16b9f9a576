//! Colour scales that hold over a whole run, so that a falling error is seen to fall.

use super::quantity::Quantity;
use super::range::{Range, Spread};
use super::values::Values;
use crate::adapt::Level;
use crate::post::Same;
use crate::post::surfaces::shape::Shapes;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// An error's scale starts with this many decades, which most runs never leave.
const ERROR_DECADES: f64 = 4.0;
/// Likewise for the cells' sizes.
const SIZE_DECADES: f64 = 2.0;
/// Below this many decades there is only round-off.
const MOST_DECADES: f64 = 16.0;
/// A field's range is kept while each end is within this fraction of its width from the best one.
const SLACK: f64 = 0.2;

/// A level, and what has been measured of it.
struct Gauge {
    level: Arc<Level>,
    spreads: Mutex<HashMap<Quantity, Spread>>,
}

impl Gauge {
    fn spread(&self, quantity: Quantity) -> Option<Spread> {
        if quantity.missing(&self.level).is_some() {
            return None;
        }
        let spreads = || self.spreads.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = spreads().get(&quantity) {
            return Some(known);
        }
        let values = Values::new(quantity, &self.level, &[]);
        let spread = Spread::of_all(quantity, &values, &Shapes::new(&self.level.mesh));
        spreads().insert(quantity, spread);
        Some(spread)
    }
}

type Gauges = Vec<Same<Gauge>>;

/// The runs that share their colours. A range depends on their levels alone, never on which one is shown.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Scales {
    /// The current run, and the one beside it.
    shown: Vec<Gauges>,
    /// Those of a lesson's steps before this one.
    past: Vec<Gauges>,
}

impl std::fmt::Debug for Scales {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Scales").finish_non_exhaustive()
    }
}

impl Scales {
    /// Takes the levels of the runs that are shown. It measures nothing yet, so it is quick.
    pub fn follow(&mut self, runs: &[&[Arc<Level>]]) {
        let gauge = |level: &Arc<Level>| {
            let all = self.shown.iter().chain(&self.past);
            let known = all
                .filter_map(|run| run.get(level.number))
                .find(|gauge| Arc::ptr_eq(&gauge.level, level));
            known.cloned().unwrap_or_else(|| {
                Same(Arc::new(Gauge {
                    level: level.clone(),
                    spreads: Mutex::default(),
                }))
            })
        };
        self.shown = runs
            .iter()
            .filter(|run| !run.is_empty())
            .map(|run| run.iter().map(gauge).collect())
            .collect();
    }

    /// Makes the runs that are shown count for the lesson's further steps too.
    pub fn carry_over(&mut self) {
        for run in &self.shown {
            let settings = &run[0].level.settings;
            match (self.past.iter_mut()).find(|past| past[0].level.settings == *settings) {
                Some(past) if past.len() < run.len() => past.clone_from(run),
                Some(_) => {}
                None => self.past.push(run.clone()),
            }
        }
    }

    pub fn forget_past(&mut self) {
        self.past.clear();
    }

    /// The level that colours are fitted to within a view: the last of a stable run, if there is one.
    pub fn finest(&self) -> Option<&Arc<Level>> {
        let run = self.shown.iter().min_by_key(|run| is_galerkin(run))?;
        Some(&run.last()?.level)
    }

    /// Measures every level that is new, so it belongs in the background.
    pub fn range(&self, quantity: Quantity) -> Option<Range> {
        if quantity.is_mesh() || quantity.is_diagram() {
            return None;
        }
        if quantity.is_per_cell() {
            let runs = self.past.iter().chain(&self.shown);
            let twins = quantity.twins();
            return runs
                .flat_map(|run| twins.iter().map(move |&twin| spreads(run, twin)))
                .filter_map(|spreads| decades(quantity, &spreads))
                .reduce(Range::union);
        }
        let of_run = |run: &Gauges| Some((is_galerkin(run), steady(&spreads(run, quantity))?));
        let best = calmest(self.shown.iter().filter_map(of_run))?;
        let mut past = self.past.iter().filter_map(of_run).map(|(_, range)| range);
        Some(past.find(|&range| serves(range, best)).unwrap_or(best))
    }
}

/// Of ranges that each say whether they are plain Galerkin's. A stable run's wins, and then the narrowest,
/// so that a wild solution does not wash out a good one.
pub(crate) fn calmest(ranges: impl Iterator<Item = (bool, Range)>) -> Option<Range> {
    ranges
        .min_by(|a, b| a.0.cmp(&b.0).then(a.1.width().total_cmp(&b.1.width())))
        .map(|(_, range)| range)
}

fn is_galerkin(run: &Gauges) -> bool {
    run.last()
        .is_some_and(|last| last.level.settings.is_galerkin())
}

fn spreads(run: &Gauges, quantity: Quantity) -> Vec<Spread> {
    run.par_iter()
        .filter_map(|gauge| gauge.spread(quantity))
        .collect()
}

/// A logarithmic range from the largest value of a run down past the typical one of its best level.
fn decades(quantity: Quantity, spreads: &[Spread]) -> Option<Range> {
    let first = spreads.first()?;
    // At a singularity a density grows without bound, on cells too small to see.
    let top = |spread: &Spread| match quantity.is_density() {
        true => spread.median,
        false => spread.most,
    };
    let most = spreads.iter().map(top).fold(first.most, f64::max);
    if most <= 0.0 {
        return None;
    }
    let is_size = quantity == Quantity::CellSize;
    let bottom = |spread: &Spread| if is_size { spread.least } else { spread.median };
    let least = spreads.iter().map(bottom).fold(most, f64::min);
    // Rounded up to half a decade.
    let high = 10f64.powf((2.0 * most.log10()).ceil() / 2.0);
    // Half a decade more keeps the best level from being all of the darkest colour.
    let margin = if is_size { 0.0 } else { 0.5 };
    let needed = ((high / least).log10() + margin).ceil();
    let fewest = if is_size { SIZE_DECADES } else { ERROR_DECADES };
    let low = high / 10f64.powf(needed.clamp(fewest, MOST_DECADES));
    Some(Range::new(low, high, true))
}

/// The first level's range, replaced only when a later level would be drawn badly with it.
fn steady(spreads: &[Spread]) -> Option<Range> {
    let mut held = spreads.first()?.suggested;
    for pair in spreads.windows(2) {
        let best = pair[1].suggested;
        // One level alone does not switch between linear and logarithmic.
        let confirmed = best.logarithmic == pair[0].suggested.logarithmic;
        if confirmed && !serves(held, best) {
            held = best;
        }
    }
    Some(held)
}

fn serves(held: Range, best: Range) -> bool {
    held.logarithmic == best.logarithmic
        && best.position(held.low).abs() <= SLACK
        && (best.position(held.high) - 1.0).abs() <= SLACK
}
