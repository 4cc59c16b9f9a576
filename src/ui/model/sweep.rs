//! The runs behind the plot of a number against a parameter.

use crate::adapt::Settings;
use crate::case::Case;
use crate::case::parameters::{Parameter, assigned, curve_of, parameters};
use crate::digits::{round_step, rounded};
use crate::render::diagram::sweep::PlottedSweep;
use crate::worker::{Event, Job, Sweeping, SweptValue, Wake};
use std::sync::Arc;

pub(crate) struct Sweep {
    pub plotted: PlottedSweep,
    case: Arc<Case>,
    settings: Settings,
    job: Option<Job<SweptValue>>,
    /// The parameter's values, in the order in which they are solved.
    plan: Vec<f64>,
    /// What the theory's curve was worked out for.
    theory_of: Option<(String, String)>,
}

impl Sweep {
    pub fn new(
        parameter: &Parameter,
        case: &Arc<Case>,
        settings: &Settings,
        logarithmic: bool,
    ) -> Self {
        let plan = values(parameter, logarithmic);
        Self {
            plotted: PlottedSweep {
                parameter: parameter.clone(),
                values: Vec::new(),
                pending: plan.len(),
                theory: Ok(Vec::new()),
            },
            case: case.clone(),
            settings: settings.clone(),
            job: None,
            plan,
            theory_of: None,
        }
    }

    /// Whether its runs are those of this case, whose own value of the parameter does not matter.
    pub fn suits(
        &self,
        parameter: &Parameter,
        case: &Arc<Case>,
        settings: &Settings,
        logarithmic: bool,
    ) -> bool {
        let own = &self.plotted.parameter;
        let neutral = |case: &Case| assigned(&case.name, &case.text, &[parameter.at(0.0)]).ok();
        own.name == parameter.name
            && self.plan == values(parameter, logarithmic)
            && self.settings == *settings
            && (Arc::ptr_eq(&self.case, case) || neutral(&self.case) == neutral(case))
    }

    /// Takes in the case as it is now, and what has been solved. The runs begin once they `may_start`.
    pub fn update(
        &mut self,
        wake: &Wake,
        parameter: &Parameter,
        case: &Arc<Case>,
        may_start: bool,
    ) {
        self.case = case.clone();
        let plotted = &mut self.plotted;
        if self.job.is_none() && may_start && plotted.pending > 0 {
            let assignments = self.plan.iter().copied().map(|value| parameter.at(value));
            let sweeping = Sweeping {
                case: case.clone(),
                settings: self.settings.clone(),
                assignments: assignments.collect(),
            };
            self.job = Some(Job::start(wake, sweeping));
        }
        for event in self.job.iter().flat_map(Job::events) {
            match event {
                Event::News(swept) => add(plotted, swept),
                Event::Ended(Ok(())) => {}
                // The values that it did not get to have this for their reason.
                Event::Ended(Err(fault)) => {
                    for &value in &self.plan[plotted.values.len()..] {
                        let doubt = Some(fault.cause.clone());
                        add(
                            plotted,
                            SweptValue {
                                value,
                                level: None,
                                doubt,
                            },
                        );
                    }
                }
            }
        }
    }

    pub fn stop(&mut self) {
        self.job = None;
        self.plotted.pending = 0;
    }

    pub fn was_stopped(&self) -> bool {
        self.plotted.pending == 0 && self.plotted.values.len() < self.plan.len()
    }

    /// Works out the curve of a formula in the case's parameters.
    pub fn lay_over(&mut self, formula: &str) {
        /// Of each spacing, so that the curve is smooth on either kind of axis.
        const PIECES: u32 = 60;
        let key = (formula.to_owned(), self.case.text.clone());
        if self.theory_of.as_ref() == Some(&key) {
            return;
        }
        self.theory_of = Some(key);
        let [low, high] = [self.plan[0], self.plan[1]];
        let fractions = (0..=PIECES).map(|i| f64::from(i) / f64::from(PIECES));
        let places =
            fractions.flat_map(|part| [low + part * (high - low), low * (high / low).powf(part)]);
        let mut places: Vec<f64> = places
            .filter(|place| place.is_finite() && !formula.trim().is_empty())
            .collect();
        places.sort_by(f64::total_cmp);
        self.plotted.theory = curve_of(
            &self.case.name,
            &self.case.text,
            &self.plotted.parameter,
            formula,
            &places,
        );
    }

    /// Puts the marker at the value of the flow on show. The slider may be at one that has none.
    pub fn mark(&mut self, shown: &Case) {
        let marked = &mut self.plotted.parameter;
        let all = parameters(&shown.name, &shown.text).unwrap_or_default();
        if let Some(own) = all.iter().find(|own| own.name == marked.name) {
            marked.value = own.value;
        }
    }
}

fn add(plotted: &mut PlottedSweep, swept: SweptValue) {
    let place = plotted
        .values
        .partition_point(|known| known.value < swept.value);
    plotted.values.insert(place, swept);
    plotted.pending -= 1;
}

/// Round values over the slider's range and its two ends, in an order that outlines the curve early.
fn values(parameter: &Parameter, logarithmic: bool) -> Vec<f64> {
    const FEWEST_STEPS: f64 = 7.0;
    let (low, high) = parameter.range.clone().unwrap_or(0.0..=1.0).into_inner();
    if logarithmic && high > 0.0 {
        // A range from zero has no logarithm, and is followed down two decades.
        let low = if low > 0.0 { low } else { high / 100.0 };
        let inner = [4, 2, 6, 1, 3, 5, 7]
            .map(|eighths| rounded(low * (high / low).powf(f64::from(eighths) / 8.0), 4));
        return [low, high].into_iter().chain(inner).collect();
    }
    let step = round_step((high - low) / FEWEST_STEPS);
    let inner = (low / step + 0.25).ceil() as i64..=(high / step - 0.25).floor() as i64;
    let mut multiples: Vec<i64> = inner.collect();
    multiples.sort_by_key(|multiple| std::cmp::Reverse(multiple.trailing_zeros()));
    let inner = multiples
        .into_iter()
        .map(|multiple| rounded(multiple as f64 * step, 14));
    [low, high].into_iter().chain(inner).collect()
}
