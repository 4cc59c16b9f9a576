//! Dörfler's rule: mark the fewest cells, largest first, whose E_K² add up to θ Σ E_K² or more.

/// For E_K² sorted largest first, the θ above which each cell is marked. A cell is needed exactly if
/// the larger ones before it hold less than θ of the sum.
pub(super) fn thresholds(largest_first: &[f64]) -> Vec<f64> {
    /// So that round-off does not decide about a sum that just meets θ.
    const BENEFIT_OF_DOUBT: f64 = 1.0 + 1e-9;
    /// θ = 1 takes every cell that has a share, however small.
    const JUST_BELOW_ONE: f64 = 1.0 - 1e-15;
    let total = largest_first.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let mut before = 0.0;
    let mut thresholds = Vec::with_capacity(largest_first.len());
    for &share in largest_first {
        // The first is always marked, so that every level refines something.
        let can_be_marked = share > 0.0 || thresholds.is_empty();
        let held_before = (before / total * BENEFIT_OF_DOUBT).min(JUST_BELOW_ONE);
        thresholds.push(if can_be_marked { held_before } else { 1.0 });
        before += share;
    }
    thresholds
}

/// How many cells θ marks, of those with these rising thresholds.
pub(super) fn marked(thresholds: &[f64], theta: f64) -> usize {
    thresholds.partition_point(|&threshold| threshold < theta)
}
