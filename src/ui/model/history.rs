//! Undo and redo.

/// Older states are forgotten.
const DEEPEST: usize = 500;

pub(crate) struct History<T> {
    past: Vec<T>,
    future: Vec<T>,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self {
            past: Vec::new(),
            future: Vec::new(),
        }
    }
}

impl<T> History<T> {
    /// Takes the state from before an edit.
    pub fn record(&mut self, before: T) {
        if self.past.len() == DEEPEST {
            self.past.remove(0);
        }
        self.past.push(before);
        self.future.clear();
    }

    pub fn can_go(&self, forward: bool) -> bool {
        let ahead = if forward { &self.future } else { &self.past };
        !ahead.is_empty()
    }

    /// Gives the next or the previous state for the present one.
    pub fn go(&mut self, forward: bool, present: T) -> Option<T> {
        let (ahead, behind) = match forward {
            true => (&mut self.future, &mut self.past),
            false => (&mut self.past, &mut self.future),
        };
        let next = ahead.pop()?;
        behind.push(present);
        Some(next)
    }
}
