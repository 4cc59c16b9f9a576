//! Mistakes in the physics, which a solver would answer with a plausible wrong picture.

mod axis;
mod bodies;
mod driving;
mod jumps;
mod slip;
mod survey;

pub(crate) use bodies::check_body;
pub(super) use slip::slipping_polygon;

use super::Problem;
use super::data::Data;
use super::enclosures::Enclosures;
use super::problem::Condition;
use super::units::Units;
use crate::digits::short;
use crate::error::{Fault, Place, Result};
use crate::fem::quadrature::{Rule, subdivide};
use crate::geometry::{Point, Simplex, describe};
use crate::mesh::Mesh;
use jumps::find_jump;
use survey::{Survey, VelocityFace, affordable};

/// At most so many points sample the inside of the domain.
const INNER_POINTS: usize = 200;
/// What rounding leaves of a formula that vanishes, as a fraction of its size elsewhere.
const ROUND_OFF: f64 = 1e-12;
/// As a fraction of the steepest slope of the velocity.
const NOTICEABLE_DIVERGENCE: f64 = 1e-5;
/// The weight of ∫ |g| in the scale of a net flux, so that walls that only slide have a scale too.
const SLIDING_WEIGHT: f64 = 1e-6;
/// The relative accuracy of the net flux.
const FLUX_ACCURACY: f64 = 1e-6;
/// Bounds the subdivision that seeks that accuracy.
const FLUX_BUDGET: usize = 4000;
/// A flow below this fraction of the total is reported as zero.
const NO_FLOW: f64 = 1e-9;
/// A net flux above this fraction of the total is refused.
const REFUSED_FLUX: f64 = 0.01;
/// A net flux above this fraction of the total gets a warning.
const DOUBTFUL_FLUX: f64 = 1e-4;
/// The quadrature rule for fluxes.
const FLUX_RULE: usize = 9;

/// A point where the given velocity jumps.
pub(super) fn jump(mesh: &Mesh, problem: &Problem) -> Option<Point> {
    let survey = Survey::new(mesh, problem).ok()?;
    find_jump(mesh, problem, &survey).filter(|_| !is_round_off(mesh, problem, survey.fastest))
}

/// Refuses a problem that has no solution, and returns warnings about one that has a doubtful one.
/// `file` is the one that errors name.
pub(crate) fn check(file: &str, mesh: &Mesh, problem: &Problem) -> Result<Vec<String>> {
    let freedom = driving::check(file, mesh, problem)?;
    let survey = Survey::new(mesh, problem)?;
    let units = Units::unscaled(problem.axisymmetric);
    let enclosures = Enclosures::new(mesh, problem);
    let mut warnings = Vec::from_iter(closed_off(mesh, &enclosures));
    warnings.extend(freedom);
    warnings.extend(of_materials(mesh, problem));
    warnings.extend(axis::side_just_above(mesh, problem));
    warnings.extend(slipping_polygon(mesh, problem));
    warnings.extend(slip::bend_at_opening(mesh, problem));
    warnings.extend(slip::huge_slip_length(mesh, problem));
    warnings.extend(z_in_the_plane(mesh, problem).map(String::from));
    warnings.extend(
        problem
            .exact
            .as_ref()
            .and_then(|exact| compressible(mesh, exact, units)),
    );
    if is_round_off(mesh, problem, survey.fastest) {
        return Ok(warnings);
    }
    let mut around = vec![Vec::new(); enclosures.count];
    for &(wall, face) in &survey.moving {
        if let Some(enclosure) = enclosures.of(wall.cell) {
            around[enclosure].push((wall, face));
        }
    }
    for moving in around.iter().filter(|moving| !moving.is_empty()) {
        warnings.extend(net_flux(file, mesh, units, moving)?);
    }
    if let Some(point) = find_jump(mesh, problem, &survey) {
        let cure = match mesh.is_periodic() {
            true => {
                ", unless that is at a side of the period. A formula must repeat with the period, even on a hole that crosses it"
            }
            false => "",
        };
        warnings.push(format!(
            "the boundary velocity jumps at {}. The flow has infinite energy there, so the estimator cannot converge \
             at that point; elsewhere the solution is still good. A short ramp in the velocity cures it{cure}",
            describe(point, mesh.dim)
        ));
    }
    Ok(warnings)
}

fn of_materials(mesh: &Mesh, problem: &Problem) -> impl Iterator<Item = String> {
    let jump = problem.medium.jump.map(|point| {
        format!(
            "the viscosity or the permeability jumps at {}, where no region ends. The mesh does not follow the jump and \
             the pressure cannot jump there, so the flow converges slowly and may be far off. Give each material a \
             region, with [[mesh.region]]",
            describe(point, mesh.dim)
        )
    });
    let pinch = problem.medium.pinch.map(|point| {
        format!(
            "very unlike regions meet in a mere point at {}. The flow depends on what happens nearer to it than any \
             mesh resolves, so it may be far off. Let them overlap there, or leave a gap",
            describe(point, mesh.dim)
        )
    });
    jump.into_iter().chain(pinch)
}

/// The start of a message about the piece that holds a cell.
fn in_piece(mesh: &Mesh, cell: usize) -> String {
    if mesh.pieces().count() == 1 {
        return String::new();
    }
    let place = describe(mesh.simplex(cell).centre(), mesh.dim);
    format!("in the piece of the mesh at {place}, ")
}

fn closed_off(mesh: &Mesh, enclosures: &Enclosures) -> Option<String> {
    let pieces = mesh.pieces().count();
    if pieces == 1 {
        return None;
    }
    let mut note =
        format!("the mesh is in {pieces} unconnected pieces, and each is solved by itself");
    if let Some((cell, _)) = enclosures.cells().last() {
        note += &format!(
            ". No outlet fixes the pressure in {} of them, for example at {}, so only its differences mean anything there",
            enclosures.count,
            describe(mesh.simplex(cell).centre(), mesh.dim)
        );
    }
    Some(note)
}

/// Textbooks call the axis of a body of revolution z.
fn z_in_the_plane(mesh: &Mesh, problem: &Problem) -> Option<&'static str> {
    let given = problem.conditions.iter().filter_map(Condition::data);
    let viscosities = problem
        .medium
        .materials
        .iter()
        .map(|material| &material.viscosity);
    let mut all = given
        .chain(&problem.forces)
        .chain(viscosities)
        .chain(&problem.exact);
    let warning = if problem.axisymmetric {
        "a formula uses z, which is 0 here. The axis is x, and the radius is y"
    } else {
        "a formula uses z, which is 0 in a plane case"
    };
    (mesh.dim == 2 && all.any(|data| data.program.uses_z())).then_some(warning)
}

fn inner_points(mesh: &Mesh, data: &Data) -> Vec<Point> {
    let most = affordable(INNER_POINTS, data.program.operations());
    (0..mesh.cells.len())
        .step_by(mesh.cells.len().div_ceil(most))
        .map(|cell| mesh.simplex(cell).centre())
        .collect()
}

/// Whether a speed on the boundary is only what rounding leaves of formulas that vanish there, such as sin(πy).
fn is_round_off(mesh: &Mesh, problem: &Problem, speed: f64) -> bool {
    let patches = 0..problem.conditions.len();
    let inside = patches
        .filter_map(|patch| problem.conditions[patch].own_velocity())
        .filter(|g| !g.program.is_zero())
        .flat_map(|g| g.program.evaluate::<3>(&inner_points(mesh, g)));
    let mut speeds: Vec<f64> = inside
        .map(|g| Point::from_array(g).length())
        .filter(|speed| speed.is_normal())
        .collect();
    speeds.sort_by(f64::total_cmp);
    // The lowest tenth stands for the size inside, so that one huge value does not decide.
    speed <= ROUND_OFF * speeds.get(speeds.len() / 10).unwrap_or(&0.0)
}

fn compressible(mesh: &Mesh, exact: &Data, units: Units) -> Option<String> {
    let points = inner_points(mesh, exact);
    // Entries 4, 9 and 14 are ∂u/∂x, ∂v/∂y and ∂w/∂z; see `Problem::exact`.
    let values = exact.program.evaluate::<16>(&points);
    let steepest = values
        .iter()
        .flat_map(|values| &values[4..])
        .fold(0.0, |most: f64, slope| most.max(slope.abs()));
    let divergence = |at: usize| {
        values[at][4] + values[at][9] + values[at][14] + units.hoop(points[at]) * values[at][1]
    };
    let at =
        (0..points.len()).find(|&at| divergence(at).abs() > NOTICEABLE_DIVERGENCE * steepest)?;
    let place = describe(points[at], mesh.dim);
    Some(format!(
        "the exact velocity is not free of divergence, for example at {place}, so the errors will not converge"
    ))
}

fn net_flux(
    file: &str,
    mesh: &Mesh,
    units: Units,
    moving: &[(VelocityFace, Simplex)],
) -> Result<Option<String>> {
    let rule = Rule::for_faces(mesh.dim, FLUX_RULE);
    // ∫ g·n, ∫ |g·n| and ∫ |g| over the true boundary, not over its chords.
    let integrate = |wall: VelocityFace, piece: &Simplex| -> Result<[f64; 3]> {
        let on_chord = rule.points_in(piece);
        let mut sums = [0.0; 3];
        for ((g, chord), weight) in wall
            .velocity
            .vectors(&wall.over(&on_chord))?
            .into_iter()
            .zip(on_chord)
            .zip(&rule.weights)
        {
            let spot = wall.shape.spot(&wall.shape.coordinates(chord));
            let area = spot.normal * spot.stretch * units.sweep(spot.point);
            let terms = [g.dot(area), g.dot(area).abs(), g.length() * area.length()];
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum += term * weight * piece.measure();
            }
        }
        Ok(sums)
    };
    let with_error = |wall: VelocityFace, piece: &Simplex| {
        let whole = integrate(wall, piece)?;
        let [a, b] = piece.halves().map(|half| integrate(wall, &half));
        let a = a?;
        let b = b?;
        Ok((
            [0, 1, 2].map(|i| a[i] + b[i]),
            (a[0] + b[0] - whole[0]).abs(),
        ))
    };
    let scale = |sums: &[f64; 3]| sums[1] + SLIDING_WEIGHT * sums[2];
    let sums = subdivide(
        moving.iter().copied(),
        with_error,
        |sums, error| error <= FLUX_ACCURACY * scale(sums),
        affordable(FLUX_BUDGET, moving[0].0.velocity.program.operations()),
    )?;
    let fraction = sums[0].abs() / scale(&sums);
    let inflow = (sums[1] - sums[0]) / 2.0;
    let outflow = (sums[1] + sums[0]) / 2.0;
    let [inflow, outflow] =
        [inflow, outflow].map(|flow| short(if flow < NO_FLOW * sums[1] { 0.0 } else { flow }, 5));
    let numbers = format!(
        "{inflow} flows in and {outflow} flows out, a net flux of {} % of the total",
        short(100.0 * fraction, 3)
    );
    let piece = in_piece(mesh, moving[0].0.cell);
    if fraction > REFUSED_FLUX {
        let named = moving
            .iter()
            .flat_map(|(wall, _)| &mesh.boundaries.patches[wall.patch].names);
        let mut names: Vec<&str> = named
            .map(|&name| mesh.boundaries.names[name].as_str())
            .collect();
        names.sort_unstable();
        names.dedup();
        let cause = format!(
            "{piece}the boundary velocities do not conserve mass: {numbers}. Make one boundary an outlet with \
             traction = [{}], or balance the velocities{}{}",
            vec!["0"; mesh.dim].join(", "),
            if names.is_empty() { "" } else { " on " },
            names.join(", ")
        );
        return Err(Fault::input(cause).placed(Place::in_file(file)));
    }
    Ok((fraction > DOUBTFUL_FLUX).then(|| {
        format!("{piece}the boundary velocities do not quite conserve mass: {numbers}. The estimator will level off")
    }))
}
