//! The ends of the spectrum of M z = λ K z, by Lanczos's method.

use super::krylov::{Operator, combine, dot};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spectrum {
    pub least: f64,
    pub largest: f64,
}

/// Ever wider estimates, one for each step. The more a mode has of `start`, the sooner it is found.
pub(crate) fn spectra<'a>(
    mass: Operator<'a>,
    inverse: Operator<'a>,
    start: Vec<f64>,
) -> impl Iterator<Item = Spectrum> + use<'a> {
    /// Relative to λ, a remainder that is only round-off.
    const ROUND_OFF: f64 = 1e-8;
    let mut previous = vec![0.0; start.len()];
    let mut next = start;
    // For each step, its entries on the diagonal and beside it in the tridiagonal matrix.
    let mut steps: Vec<[f64; 2]> = Vec::new();
    let mut largest = 0.0;
    std::iter::from_fn(move || {
        let mut moments = mass(&next);
        let beside = dot(&next, &moments).sqrt();
        // A space with few dimensions is soon used up.
        if beside.is_nan() || beside <= ROUND_OFF * largest {
            return None;
        }
        for entry in next.iter_mut().chain(&mut moments) {
            *entry /= beside;
        }
        let current = std::mem::replace(&mut next, inverse(&moments));
        let diagonal = dot(&next, &moments);
        combine(1.0, &mut next, -diagonal, &current);
        combine(1.0, &mut next, -beside, &previous);
        previous = current;
        steps.push([diagonal, beside]);

        let entry = |i: usize, j: usize| steps[i.max(j)].get(i.abs_diff(j)).copied().unwrap_or(0.0);
        let tridiagonal = faer::Mat::from_fn(steps.len(), steps.len(), entry);
        let eigen = tridiagonal.self_adjoint_eigen(faer::Side::Lower).ok()?;
        largest = eigen.S()[steps.len() - 1];
        Some(Spectrum {
            least: eigen.S()[0],
            largest,
        })
    })
}

/// To about five digits, from a rough guess of z.
pub(crate) fn largest_eigenvalue(mass: Operator, inverse: Operator, guess: &[f64]) -> f64 {
    const MOST_STEPS: usize = 40;
    /// The relative change at which to stop.
    const SETTLED: f64 = 1e-5;
    let mut largest = 0.0;
    for spectrum in spectra(mass, inverse, inverse(&mass(guess))).take(MOST_STEPS) {
        let before = std::mem::replace(&mut largest, spectrum.largest);
        if largest - before < SETTLED * largest {
            break;
        }
    }
    largest
}
