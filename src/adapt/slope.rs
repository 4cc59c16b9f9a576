//! The slope that a curve of errors has on logarithmic axes.

/// The fit reaches this many decades of the abscissa back from the last point.
const DECADES: f64 = 0.5;
/// Over fewer decades than this, a slope tells which cells were marked, and not how the error falls.
const FEWEST_DECADES: f64 = 0.25;

/// By least squares, over the last points. None until they span enough to mean something.
pub(crate) fn observed(points: &[[f64; 2]]) -> Option<f64> {
    let logarithms: Vec<[f64; 2]> = points.iter().map(|point| point.map(f64::log10)).collect();
    let last = logarithms.last()?[0];
    let back = |point: &[f64; 2]| (point[0] - last).abs();
    let far_enough = logarithms
        .iter()
        .rposition(|point| back(point) >= FEWEST_DECADES)?;
    let first_recent = logarithms.partition_point(|point| back(point) > DECADES);
    let recent = &logarithms[first_recent.min(far_enough)..];
    let mean = [0, 1]
        .map(|axis| recent.iter().map(|point| point[axis]).sum::<f64>() / recent.len() as f64);
    let moment = |axis: usize| -> f64 {
        recent
            .iter()
            .map(|point| (point[0] - mean[0]) * (point[axis] - mean[axis]))
            .sum()
    };
    Some(moment(1) / moment(0)).filter(|slope| slope.is_finite())
}
