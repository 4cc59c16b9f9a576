//! The maximum rule: mark the cells whose E_K is at least θ times the largest.

/// For E_K² sorted largest first, the value of 1 − θ above which each cell is marked.
pub(super) fn thresholds(largest_first: &[f64]) -> Vec<f64> {
    /// So that round-off does not decide about a cell that just meets θ.
    const BENEFIT_OF_DOUBT: f64 = 1.0 + 1e-9;
    let threshold = |(rank, share): (usize, &f64)| {
        let ratio = match rank {
            0 => 1.0,
            _ => (share / largest_first[0].max(f64::MIN_POSITIVE)).sqrt(),
        };
        1.0 - ratio * BENEFIT_OF_DOUBT
    };
    largest_first.iter().enumerate().map(threshold).collect()
}
