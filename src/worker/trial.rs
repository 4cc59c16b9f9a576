//! Trying an edited text as a case, and solving its first level at once.

use crate::adapt::{Level, Settings};
use crate::case::Case;
use crate::control::Control;
use crate::error::Result;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct TrialRequest {
    /// Rises with each request.
    pub number: usize,
    /// The case whose text has been edited.
    pub base: Arc<Case>,
    pub text: String,
    /// Given if level 0 is to be solved too.
    pub settings: Option<Settings>,
    /// Whether a coarser mesh than the case asks for will do.
    pub coarse: bool,
}

impl PartialEq for TrialRequest {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

pub(crate) struct Trial {
    pub request: TrialRequest,
    pub outcome: Result<(Arc<Case>, Option<Arc<Level>>)>,
}

impl Trial {
    pub fn new(request: TrialRequest, _: Option<&Self>, control: &Arc<Control>) -> Result<Self> {
        let outcome = super::guarded(|| attempt(&request, control));
        Ok(Self { request, outcome })
    }
}

fn attempt(
    request: &TrialRequest,
    control: &Arc<Control>,
) -> Result<(Arc<Case>, Option<Arc<Level>>)> {
    control.check()?;
    let case = match request.coarse {
        true => request.base.rewritten_coarsely(&request.text)?,
        false => request.base.rewritten(&request.text)?,
    };
    let mut first = None;
    if let Some(settings) = &request.settings {
        let run = case
            .start(&case.suited(settings))?
            .controlled_by(control.clone());
        first = run.levels().next().transpose()?;
    }
    Ok((Arc::new(case), first))
}
