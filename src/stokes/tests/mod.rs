mod accuracy;
mod bars;
mod bodies;
mod conditions;
mod curved;
mod forms;
mod freedom;
mod goals;
mod large;
mod materials;
mod narrow;
mod pairs;
mod periodic;
mod physics;
mod pieces;
mod random;
mod revolved;
mod solvers;
mod trust;
mod unresolved;
mod wall_stress;
mod warnings;

use super::method::SolverOptions;
use crate::fem::layout::Layout;
use crate::stokes::Discretization;
use crate::testing::{levels, reference, settings};
use crate::{BoundaryResult, Case, Level};

fn elements() -> impl Iterator<Item = (String, usize, usize)> {
    (1..=4).flat_map(|k| {
        (0..=k)
            .map(move |r| (format!("P{k}P{r}"), k, r))
            .chain([(format!("DG{k}"), k, k)])
    })
}

fn discretize<'a>(case: &'a Case, options: &str) -> Discretization<'a> {
    let settings = settings(case, options);
    let layout = Layout::uniform(&case.mesh, settings.element.velocity_order());
    settings
        .discretize(&case.mesh, layout, &case.problem, None, &Default::default())
        .unwrap()
}

fn solver_options(case: &Case, options: &str) -> SolverOptions {
    settings(case, options).solver_options()
}

fn smooth() -> Case {
    Case::load(reference("cases/smooth.toml")).unwrap()
}

/// Of the error in the test norm, over the last step.
fn order(case: &Case, options: &str) -> f64 {
    let errors: Vec<f64> = levels(case, options)
        .iter()
        .map(|level| level.errors.unwrap().dg)
        .collect();
    (errors[errors.len() - 2] / errors[errors.len() - 1]).log2()
}

fn on<'a>(level: &'a Level, name: &str) -> &'a BoundaryResult {
    level.boundary(name).unwrap()
}
