//! How well a run's error bars have held so far.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bars {
    /// The part of this level's bar that no finer mesh takes away, before it is widened.
    pub floor: f64,
    /// The factor of this level's bar, and of all that follow.
    pub widening: f64,
    /// For each earlier level that had a bar: its number, then its value, its bar and its widening.
    pub earlier: Vec<(usize, [f64; 3])>,
}

impl Bars {
    pub fn first(floor: f64) -> Self {
        Self {
            floor,
            widening: 1.0,
            earlier: Vec::new(),
        }
    }

    /// From the level before, which has this number.
    pub fn take_over(&mut self, before: &Self, value: f64, bar: Option<f64>, number: usize) {
        self.widening = before.widening;
        self.earlier.clone_from(&before.earlier);
        let own = bar.map(|bar| (number, [value, bar, before.widening]));
        self.earlier.extend(own);
    }

    /// Widens the bars until each earlier one would have held this value with room to spare. `bar` is the value's
    /// own, not yet widened. Returns the level that called for it, if any did.
    pub fn widen_to_hold(&mut self, value: f64, bar: f64) -> Option<usize> {
        const ROOM: f64 = 2.0;
        /// A level that was further off had missed a feature altogether, which says little of the later ones.
        const WIDEST: f64 = 100.0;
        let own = self.widening * bar;
        let needed = |&(number, [earlier, its_bar, its_widening]): &(usize, [f64; 3])| {
            let distance = (value - earlier).abs();
            // If this level's bar holds the earlier value, that may well have been the better one.
            let is_left = distance > its_bar.max(own);
            is_left.then(|| {
                (
                    number,
                    (ROOM * its_widening * distance / its_bar).min(WIDEST),
                )
            })
        };
        let all = self.earlier.iter().filter_map(needed);
        let (number, widening) = all.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (widening > self.widening).then(|| {
            self.widening = widening;
            number
        })
    }
}
