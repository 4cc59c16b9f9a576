use crate::axis::{Axis, Scale};
use crate::render::diagram::number::last_value;
use crate::render::diagram::wall_stress::ranges;
use crate::stokes::wall_stress::Station;
use crate::testing::assert_close;
use std::sync::Arc;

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
        crate::adapt::slope::observed(&unknowns.map(|n| [n, error(n)])).unwrap(),
        -1.5,
        1e-12,
    );
    let sizes = [1.0, 0.5, 0.1, 0.05];
    assert_close(
        crate::adapt::slope::observed(&sizes.map(|h: f64| [h, h.min(0.2).powi(3)])).unwrap(),
        3.0,
        1e-12,
    );
    assert_eq!(crate::adapt::slope::observed(&[[1.0, 1.0]]), None);
}

#[test]
fn ticks_show_the_digits_that_differ_and_levels_are_whole() {
    assert_eq!(
        labels(Scale::Linear, [132.356_99, 132.357_21], 4.0),
        ["132.3570", "132.3571", "132.3572"]
    );
    assert_eq!(
        labels(Scale::Linear, [1.599_99e-7, 1.600_21e-7], 4.0),
        ["1.6000×10⁻⁷", "1.6001×10⁻⁷", "1.6002×10⁻⁷"]
    );
    assert_eq!(labels(Scale::Whole, [-0.06, 1.06], 9.0), ["0", "1"]);
    assert_eq!(labels(Scale::Whole, [-0.1, 3.1], 9.0), ["0", "1", "2", "3"]);
    assert_eq!(
        last_value(&[90.0, 132.3551, 132.3562, 132.3571, 132.357_451]),
        "132.3575"
    );
}

#[test]
fn the_stress_axes_leave_out_a_singular_peak_and_do_not_magnify_round_off() {
    let station = |i: i32| {
        let along = 0.9f64.powi(200 - i);
        Station {
            normal: 0.0,
            swirl: 0.0,
            along,
            point: crate::geometry::Point::X * along,
            pressure: along.powf(-0.5),
            shear: 2.0 + 1e-9 * along,
        }
    };
    let [pressure, shear] = ranges(&[Arc::new(vec![(0..=200).map(station).collect()])], 0.0);
    assert!(
        pressure[0] == 1.0 && (10.0..20.0).contains(&pressure[1]),
        "{pressure:?}"
    );
    assert!(shear[0] < 1.99 && shear[1] > 2.01, "{shear:?}");
}
