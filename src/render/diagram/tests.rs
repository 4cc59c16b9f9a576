use super::axis::{Axis, Scale};
use super::slope;
use crate::testing::assert_close;

fn labels(scale: Scale, ends: [f64; 2], most: f64) -> Vec<String> {
    let axis = Axis {
        title: String::new(),
        scale,
        ends,
    };
    let ticks = axis.ticks(most);
    let inside = |tick: &(f64, String)| (-1e-6..=1.0 + 1e-6).contains(&axis.position(tick.0));
    assert!(
        ticks.len() >= 2 && ticks.iter().all(inside),
        "{ends:?}: {ticks:?}"
    );
    ticks.into_iter().map(|tick| tick.1).collect()
}

#[test]
fn an_axis_has_one_format_for_all_of_its_numbers() {
    assert_eq!(
        labels(Scale::Logarithmic, [5e-6, 0.02], 6.0),
        ["10⁻⁵", "10⁻⁴", "10⁻³", "10⁻²"]
    );
    assert_eq!(
        labels(Scale::Logarithmic, [4e-9, 3e-8], 6.0),
        ["5×10⁻⁹", "1×10⁻⁸", "2×10⁻⁸"]
    );
    assert_eq!(
        labels(Scale::Logarithmic, [900.0, 6000.0], 4.0),
        ["1,000", "2,000", "5,000"]
    );
    assert_eq!(
        labels(Scale::Linear, [-0.21, 0.21], 4.0),
        ["−0.2", "0", "0.2"]
    );
    for (i, most) in (0..400).zip([2.0, 3.5, 9.0].into_iter().cycle()) {
        let low = 10f64.powf(-12.0 + 0.047 * f64::from(i));
        let axis = Axis::around(
            "",
            Scale::Logarithmic,
            [low, low * 1.07f64.powi(i % 150)].into_iter(),
        );
        let labels = labels(Scale::Logarithmic, axis.ends, most);
        let with_power = labels
            .iter()
            .filter(|label| label.contains(|c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".contains(c)))
            .count();
        assert!(with_power == 0 || with_power == labels.len(), "{labels:?}");
    }
}

#[test]
fn the_observed_slope_is_that_of_the_fine_end_on_either_axis() {
    let error = |n: f64| {
        if n < 100.0 {
            1.0
        } else {
            (n / 100.0).powf(-1.5)
        }
    };
    let unknowns = [10.0, 30.0, 100.0, 200.0, 300.0, 500.0];
    assert_close(
        slope::observed(&unknowns.map(|n| [n, error(n)])).unwrap(),
        -1.5,
        1e-12,
    );
    let sizes = [1.0, 0.5, 0.1, 0.05];
    assert_close(
        slope::observed(&sizes.map(|h: f64| [h, h.min(0.2).powi(3)])).unwrap(),
        3.0,
        1e-12,
    );
    assert_eq!(slope::observed(&[[1.0, 1.0]]), None);
}
