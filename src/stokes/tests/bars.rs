use crate::stokes::Bars;

#[test]
fn only_a_value_that_leaves_an_earlier_bar_widens_the_later_ones() {
    let mut bars = Bars::first(0.0);
    bars.take_over(&Bars::first(0.0), 1.0, Some(0.125), 3);
    assert_eq!(bars.widen_to_hold(1.1, 0.01), None);
    assert_eq!(bars.widen_to_hold(1.5, 0.75), None);
    assert_eq!(
        (bars.widen_to_hold(1.5, 0.01), bars.widening),
        (Some(3), 8.0)
    );
    let mut next = Bars::first(0.0);
    next.take_over(&bars, 1.5, Some(0.08), 4);
    assert_eq!(
        (next.widen_to_hold(1.45, 0.001), next.widening),
        (None, 8.0)
    );
    assert_eq!(
        (next.widen_to_hold(1e6, 0.001).is_some(), next.widening),
        (true, 100.0)
    );
}
