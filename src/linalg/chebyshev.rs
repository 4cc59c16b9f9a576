//! Chebyshev's iteration. Unlike conjugate gradients it is a fixed symmetric operator, so it can precondition them.

use super::krylov::{Operator, combine};
use super::lanczos::Spectrum;

/// The steps that leave at most this fraction of the error.
pub(crate) fn steps(spectrum: Spectrum, fraction: f64) -> usize {
    let Spectrum { least, largest } = spectrum;
    let a_step = ((largest + least) / (largest - least)).acosh();
    (fraction.recip().acosh() / a_step).ceil().max(1.0) as usize
}

/// About A⁻¹ r, if `spectrum` is that of A with this preconditioner. The last step does not apply A.
pub(crate) fn solve(
    operator: Operator,
    preconditioner: Operator,
    spectrum: Spectrum,
    steps: usize,
    mut residual: Vec<f64>,
) -> Vec<f64> {
    let centre = (spectrum.largest + spectrum.least) / 2.0;
    let radius = (spectrum.largest - spectrum.least) / 2.0;
    let mut change = preconditioner(&residual);
    change.iter_mut().for_each(|entry| *entry /= centre);
    let mut x = change.clone();
    let mut rho = radius / centre;
    for _ in 1..steps {
        combine(1.0, &mut residual, -1.0, &operator(&change));
        let weight = 2.0 / (2.0 * centre - rho * radius);
        let next_rho = weight * radius / 2.0;
        combine(
            next_rho * rho,
            &mut change,
            weight,
            &preconditioner(&residual),
        );
        combine(1.0, &mut x, 1.0, &change);
        rho = next_rho;
    }
    x
}
