//! The largest λ of M z = λ K z, by Lanczos's method.

use super::krylov::{LinearMap, combine, dot};

/// To about five digits, from a rough guess of z. `inverse` is K⁻¹.
pub(crate) fn largest_eigenvalue(mass: LinearMap, inverse: LinearMap, guess: &[f64]) -> f64 {
    const MOST_STEPS: usize = 40;
    /// The relative change at which to stop.
    const SETTLED: f64 = 1e-5;
    /// Relative to λ, a remainder that is only round-off.
    const ROUND_OFF: f64 = 1e-8;
    let mut previous = vec![0.0; guess.len()];
    let mut next = inverse(&mass(guess));
    // For each step, its entries on the diagonal and beside it in the tridiagonal matrix.
    let mut steps: Vec<[f64; 2]> = Vec::new();
    let mut largest = 0.0;
    for _ in 0..MOST_STEPS {
        let mut moments = mass(&next);
        let beside = dot(&next, &moments).sqrt();
        // A space with few dimensions is soon used up.
        if beside.is_nan() || beside <= ROUND_OFF * largest {
            break;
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
        let Ok(eigen) = tridiagonal.self_adjoint_eigen(faer::Side::Lower) else {
            break;
        };
        let before = std::mem::replace(&mut largest, eigen.S()[steps.len() - 1]);
        if largest - before < SETTLED * largest {
            break;
        }
    }
    largest
}
