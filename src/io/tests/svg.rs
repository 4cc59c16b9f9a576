use crate::axis::Scale;
use crate::io::svg::{Curve, Plot};

#[test]
fn users_text_stays_text() {
    let curve = Curve {
        label: "a&b".into(),
        points: vec![[1.0, 1.0], [10.0, 0.1], [20.0, 0.0]],
        guide: Some(-1.0),
        bars: Vec::new(),
    };
    let plot = Plot {
        title: "<script>\u{1}",
        x_label: "x",
        y_label: "y",
        scale: Scale::Logarithmic,
        curves: vec![curve],
    }
    .svg();
    assert!(
        plot.contains(">&lt;script&gt; <")
            && plot.contains("a&amp;b")
            && plot.contains("slope −1")
            && !plot.contains("NaN")
    );
}
