//! An order of cells in which neighbours in space are near in memory too.

use crate::geometry::{Bounds, Point};

/// All that a solve reads of fewer cells stays in the processor's cache, in any order.
pub(super) const CELLS_IN_CACHE: usize = 4096;

/// Halves the items across their longest side, and then each half likewise.
pub(super) fn bring_neighbours_together<T>(items: &mut [T], place: impl Fn(&T) -> Point + Copy) {
    const FEW: usize = 8;
    if items.len() <= FEW {
        return;
    }
    let axis = Bounds::around(items.iter().map(place))
        .size()
        .max_position();
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |a, b| place(a)[axis].total_cmp(&place(b)[axis]));
    let (before, beyond) = items.split_at_mut(middle);
    bring_neighbours_together(before, place);
    bring_neighbours_together(beyond, place);
}
