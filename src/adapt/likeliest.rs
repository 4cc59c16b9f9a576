//! The boundary and the number that are plotted until the user chooses others.

use super::Level;
use crate::geometry::padded;
use crate::stokes::{BoundaryQuantity, Target};

/// The first that is nearly as large as any, so that mirror images do not take turns.
fn first_of_largest<T: Copy>(items: &[T], size: impl Fn(T) -> f64) -> Option<T> {
    const NEARLY: f64 = 0.8;
    let largest = items.iter().map(|&item| size(item)).fold(0.0, f64::max);
    items
        .iter()
        .copied()
        .find(|&item| size(item) >= NEARLY * largest)
}

/// A wall rather than an opening, a curved one if there is any, and of those the one that bears most.
pub(crate) fn boundary(level: &Level) -> Option<usize> {
    *level
        .kept
        .likeliest_boundary
        .get_or_init(|| find_boundary(level))
}

fn find_boundary(level: &Level) -> Option<usize> {
    /// Of the largest flux.
    const LEAK: f64 = 0.01;
    /// Of what the flow could carry across the domain. In a closed one, the largest flux is no more.
    const ROUND_OFF: f64 = 1e-6;
    let mesh = &level.mesh;
    let results = level.boundaries();
    let most = results
        .iter()
        .map(|result| result.flux.abs())
        .fold(0.0, f64::max);
    let across = level.fastest * level.section(mesh.bounds.extent());
    let leak = (LEAK * most).max(ROUND_OFF * across);
    let mut is_curved = vec![false; results.len()];
    for (cell, face, patch) in mesh.boundary_faces() {
        for &name in &mesh.boundaries.patches[patch].names {
            is_curved[name] |= mesh.bulges().contains_key(&(cell, face));
        }
    }
    let rank = |i: usize| (is_curved[i], results[i].flux.abs() <= leak);
    let best = (0..results.len()).map(rank).max()?;
    // Bodies are listed after what encloses them.
    let walls: Vec<usize> = (0..results.len())
        .rev()
        .filter(|&i| rank(i) == best)
        .collect();
    first_of_largest(&walls, |i| {
        padded(&results[i].force).length()
            + padded(&results[i].torque).length() / mesh.bounds.extent()
    })
}

/// The goal, or else the main part of that boundary's force or torque.
pub(crate) fn number(level: &Level) -> Option<Target> {
    if let Some(goal) = level.goal() {
        return Target::named(&goal.name, &level.mesh).ok();
    }
    let boundary = boundary(level)?;
    let targets: Vec<Target> = level
        .targets()
        .filter(|target| target.boundary == boundary)
        .collect();
    first_of_largest(&targets, |target| {
        let size = target.of(level.boundaries()).abs();
        match target.quantity {
            // What the fluid does to a free body is given, and how it moves is not.
            BoundaryQuantity::Force(_) | BoundaryQuantity::Torque(_)
                if level.boundaries()[boundary].motion.is_some() =>
            {
                0.0
            }
            BoundaryQuantity::Spin(_) => 0.1 * size * level.mesh.bounds.extent(),
            BoundaryQuantity::Force(_) | BoundaryQuantity::Velocity(_) => size,
            BoundaryQuantity::Torque(_) => size / level.mesh.bounds.extent(),
            BoundaryQuantity::Flux | BoundaryQuantity::Pressure => 0.0,
        }
    })
}
