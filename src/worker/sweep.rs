//! A whole run for each of several values of a parameter, on a thread of their own.

use super::{Wake, guarded};
use crate::adapt::{Level, Settings, doubts};
use crate::case::Case;
use crate::case::parameters::Assignment;
use crate::control::Control;
use crate::error::Result;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

#[derive(Clone)]
pub(crate) struct SweptValue {
    pub value: f64,
    /// The run's last.
    pub level: Option<Arc<Level>>,
    /// Why there is none, or why it cannot be trusted.
    pub doubt: Option<String>,
}

/// Dropping it abandons the work.
pub(crate) struct SweepJob {
    values: Receiver<SweptValue>,
    control: Arc<Control>,
}

impl SweepJob {
    pub fn start(
        wake: &Wake,
        case: Arc<Case>,
        settings: Settings,
        assignments: Vec<Assignment>,
    ) -> Self {
        let (sender, values) = channel();
        let wake = wake.clone();
        let control = Arc::<Control>::default();
        let shared = control.clone();
        std::thread::spawn(move || {
            for assignment in assignments {
                let mut swept = SweptValue {
                    value: assignment.value,
                    level: None,
                    doubt: None,
                };
                if let Err(fault) = guarded(|| swept.solve(&case, &settings, assignment, &shared)) {
                    swept.doubt = Some(fault.cause);
                }
                if sender.send(swept).is_err() {
                    return;
                }
                wake();
            }
        });
        Self { values, control }
    }

    pub fn values(&self) -> impl Iterator<Item = SweptValue> {
        self.values.try_iter()
    }
}

impl SweptValue {
    fn solve(
        &mut self,
        base: &Case,
        settings: &Settings,
        assignment: Assignment,
        control: &Arc<Control>,
    ) -> Result<()> {
        let case = base.with_assignments(&[assignment])?;
        for level in case
            .start(settings)?
            .controlled_by(control.clone())
            .levels()
        {
            self.level = Some(level?);
        }
        let lost = self
            .level
            .as_ref()
            .and_then(|level| doubts::doubt_about(level, &case.problem));
        let new_warning = case
            .warnings
            .iter()
            .find(|warning| !base.warnings.contains(warning));
        let shortfall = self
            .level
            .as_ref()
            .and_then(|level| level.shortfall(settings));
        self.doubt = lost.or(new_warning.cloned()).or(shortfall);
        Ok(())
    }
}

impl Drop for SweepJob {
    fn drop(&mut self) {
        self.control.cancel();
    }
}
