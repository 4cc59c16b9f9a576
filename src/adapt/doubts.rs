//! Reasons not to trust a level: fluid that is lost, an order that is too low, and an estimator that has stalled.

use super::Level;
use crate::digits::short;
use crate::mesh::Location;
use crate::stokes::Norm;
use std::f64::consts::TAU;

/// The mass defect, and the fraction of an inflow that does not come out, above which there is a warning.
const MOST_DEFECT: f64 = 0.1;
const MOST_OF_INFLOW: f64 = 0.02;
/// The speeds at the middles of faces can overstate a flux so many times.
const ROUGHNESS: f64 = 2.0;

/// The warning that belongs beside a level's results, if there is one.
pub(crate) fn doubt_about(level: &Level) -> Option<String> {
    let doubt = || lost_fluid(level).or_else(|| order_too_low(level));
    level.kept.doubt.get_or_init(doubt).clone()
}

/// A constant pressure cannot follow the drop along a long cell, nor a linear velocity the profile across a gap.
/// That loses no fluid, and the numbers can look settled from level to level.
fn order_too_low(level: &Level) -> Option<String> {
    let settings = &level.settings;
    let element = settings.element;
    // The largest estimator that passes, as a fraction of the flow's own norm.
    let (most, shape, field) = match (element.velocity_order(), element.pressure_order()) {
        _ if settings.is_galerkin() || level.solution.exact => return None,
        (_, 0) => (0.25, "constant", "pressure"),
        (1, _) => (0.75, "linear", "velocity"),
        _ => return None,
    };
    let estimator = level.estimator()?;
    let of_flow = match &level.problem.medium {
        medium if medium.is_plain() => medium.typical_viscosity.sqrt() * level.gradient_norm(),
        _ => level.dissipation().sqrt(),
    };
    (estimator > most * of_flow).then(|| {
        format!(
            "A {shape} {field} in each cell cannot follow this flow on level {}, so fluxes and forces may be \
             several times off. Raise the {field}'s order, or refine further",
            level.number
        )
    })
}

/// A warning that a level loses fluid, with what helps.
pub(crate) fn lost_fluid(level: &Level) -> Option<String> {
    let percent = |fraction: f64| short(100.0 * fraction, 2);
    let number = level.number;
    let finding = if let Some([inflow, outflow]) = unbalanced_fluxes(level) {
        // Where fluid goes in and out through one boundary, the net fluxes are far less than what passes.
        let passing = through_flow(level);
        let is_net = passing > ROUGHNESS * inflow.max(outflow);
        let lost =
            percent((inflow - outflow).abs() / if is_net { passing } else { inflow.max(outflow) });
        let in_all = if is_net { "on balance, " } else { "" };
        let [inflow, outflow] = [inflow, outflow].map(|flux| short(flux, 3));
        format!(
            "{lost} % of the flow is lost on level {number}: {in_all}{inflow} flows in and {outflow} out"
        )
    } else {
        let defect = percent(level.mass_defect().filter(|&defect| defect > MOST_DEFECT)?);
        format!("Fluid is lost inside the domain on level {number}: the mass defect is {defect} %")
    };
    Some(format!("{finding}. {}", remedy(level)))
}

fn remedy(level: &Level) -> &'static str {
    let suits_slender = level
        .slenderness()
        .is_some_and(|figure| Norm::Auto.for_slenderness(figure) == Norm::Slender);
    if level.settings.is_galerkin() {
        "Refine further, or use residual minimization in place of plain Galerkin"
    } else if level.norm() == Norm::Paper && suits_slender {
        "The paper's norm does this in narrow places, on fine meshes too. Set the norm to slender"
    } else if level.settings.element.velocity_order() == 1 {
        "Linear velocities need several cells across each gap. Raise the velocity's order, or refine further"
    } else {
        "The mesh is still too coarse for this flow. Refine further"
    }
}

/// What flows in and what flows out, if they differ by much.
fn unbalanced_fluxes(level: &Level) -> Option<[f64; 2]> {
    /// Of what the fastest flow would carry through one cell. Where the fluid only circulates, the
    /// little that crosses an open side is no inflow.
    const TRICKLE: f64 = 1e-3;
    let patches = &level.mesh.boundaries.patches;
    let counted_once = patches.iter().all(|patch| {
        patch.names.len() == 1 || (patch.names.is_empty() && level.problem.exact.is_none())
    });
    let [inflow, outflow] = [-1.0, 1.0].map(|sign| {
        level
            .boundaries()
            .iter()
            .map(|result| (sign * result.flux).max(0.0))
            .sum::<f64>()
    });
    let section = level.section(level.diameters[1]);
    let passes_through = inflow > TRICKLE * level.fastest * section && !level.solution.exact;
    let differ = |flow: f64| (inflow - outflow).abs() > MOST_OF_INFLOW * flow;
    let is_suspect = counted_once
        && !level.problem.is_enclosed()
        && passes_through
        && differ(inflow.max(outflow));
    (is_suspect && differ(through_flow(level) / ROUGHNESS)).then_some([inflow, outflow])
}

/// About what passes through the domain, face by face. A name's own flux is net, and it may have both ends.
fn through_flow(level: &Level) -> f64 {
    let mesh = &level.mesh;
    let of_face = |(cell, face, _)| {
        let wall = mesh.wall(cell, face);
        let centre = wall.flat.centre();
        let at = wall.cell.barycentric(centre);
        let velocity = level.solution.flow.value(&Location { cell, at }).truncate();
        let turn = if level.problem.axisymmetric {
            TAU * centre.y
        } else {
            1.0
        };
        velocity.dot(wall.normal).abs() * wall.flat.measure() * turn
    };
    mesh.boundary_faces().map(of_face).sum::<f64>() / 2.0
}

/// What [`stalled`] needs to know of a level, so that the level itself need not be kept.
#[derive(Clone, Debug)]
pub(crate) struct Milestone {
    label: String,
    unknowns: usize,
    /// None where it is not meant to fall: on an exact solution, or with a focus.
    estimator: Option<f64>,
}

impl Milestone {
    pub fn of(level: &Level) -> Self {
        let estimator = level
            .estimator()
            .filter(|_| !level.solution.exact && level.settings.focus.is_none());
        Self {
            label: level.settings.label(),
            unknowns: level.trial_dofs(),
            estimator,
        }
    }
}

/// A remark if the estimator has hardly fallen on the way to the last of these levels.
pub(crate) fn stalled(levels: &[Milestone]) -> Option<String> {
    /// Over this growth in unknowns, even uniform meshes at a re-entrant corner gain a quarter.
    const GROWTH: usize = 3;
    const LEAST_GAIN: f64 = 0.1;
    let last = levels.last()?;
    let mut alike = levels
        .iter()
        .rev()
        .take_while(|level| level.label == last.label);
    let earlier = alike.find(|level| GROWTH * level.unknowns <= last.unknowns)?;
    let before = earlier.estimator?;
    let now = last.estimator?;
    (now > (1.0 - LEAST_GAIN) * before).then(|| {
        format!(
            "The estimator has stalled: {} at {} unknowns, and {} at {}. It does so while a narrow feature is not yet \
             resolved, and for good where boundary velocities jump or do not balance, or at round-off",
            short(before, 3),
            earlier.unknowns,
            short(now, 3),
            last.unknowns
        )
    })
}
