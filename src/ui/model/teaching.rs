//! The place in a lesson.

use super::document::Action;
use crate::case::lesson::Lesson;
use std::sync::Arc;

pub(crate) struct Teaching {
    pub lesson: Arc<Lesson>,
    pub step: usize,
}

impl Teaching {
    /// The step after or before this one, if there is one.
    pub fn neighbour(&self, forward: bool) -> Option<Action> {
        let step = self.step.checked_add_signed(if forward { 1 } else { -1 })?;
        (step < self.lesson.steps.len()).then(|| Action::Teach(self.lesson.clone(), step))
    }
}
