//! The fields in which a case and its levels are stored.

use super::meshes::{StoredBulge, store_boundaries, store_mesh};
use super::record::{ORDERS, Record, damaged, ensure};
use crate::adapt::marking::Picks;
use crate::adapt::{Level, Settings, Walls};
use crate::case::Case;
use crate::case::options::Options;
use crate::error::{Result, refuse};
use crate::fem::field::{Field, Value};
use crate::fem::reference::Reference;
use crate::mesh::Mesh;
use crate::stokes::{
    Bars, BodyMotion, BoundaryResult, Errors, Goal, GoalSolution, MAX_ORDER, MassBalance, Motion,
    Norm, Problem, Solution,
};
use std::sync::Arc;

/// What a setting means where a file does not state it: the default of format 1, or for a later setting the value
/// that does what was done before it. These never change, whatever today's defaults are.
const UNSTATED: [(&str, &str); 16] = [
    ("element", "P2P2"),
    ("galerkin", "false"),
    ("refine", "adaptive"),
    ("marking", "dorfler"),
    ("theta", "0.3"),
    ("indicator", "both"),
    ("focus", "none"),
    ("levels", "none"),
    ("max_dofs", "none"),
    ("tolerance", "none"),
    ("penalty", "none"),
    ("beta", "1"),
    ("solver", "auto"),
    ("solver_tolerance", "none"),
    ("norm", "paper"),
    ("walls", "straight"),
];

/// The velocity's, the pressure's and the DG norm, and each cell's share of the last one's square.
type StoredErrors = ([f64; 3], Vec<f64>);
/// A free body's boundary, then its centroid, its velocity and its spin.
type StoredMotion = (u32, [[f64; 3]; 3]);
/// The force and the flux.
type StoredBoundary = (Vec<f64>, f64);

/// The name, the value, the error bar and the caveat; then the second solution, and what marks cells.
type StoredGoal = (
    (String, f64, Option<f64>, Option<String>),
    Vec<f64>,
    Vec<[f64; 2]>,
);

/// The floor and the widening of a goal's bar, the earlier bars, and the warning.
type StoredBars = (f64, f64, Vec<(usize, [f64; 3])>, Option<String>);

pub(crate) fn store_case(case: &Case, levels: usize) -> Record {
    store_boundaries(Record::new(), &case.mesh)
        .with("title", &case.title)
        .with("text", &case.text)
        .with(
            "mesh_from_file",
            case.mesh_file.is_some() || case.mesh_replaced,
        )
        .with("facet_warning", &case.facet_warning)
        .with("levels", levels as u32)
}

pub(crate) fn store_level(level: &Level) -> Record {
    let Level { mesh, solution, .. } = level;
    // These two suit the machine, not the run.
    let settings = Settings {
        threads: None,
        max_memory: None,
        ..level.settings.clone()
    };
    // At each node of each cell, the velocity's components and the pressure.
    let numbers = |field: &Field| -> Vec<f64> {
        field
            .values
            .iter()
            .flat_map(|value| {
                value
                    .to_array()
                    .into_iter()
                    .take(level.problem.components(mesh))
                    .chain([value.w])
            })
            .collect()
    };
    let errors: Option<StoredErrors> = level.errors.map(|errors| {
        (
            [errors.velocity_l2, errors.pressure_l2, errors.dg],
            level.error_shares.clone(),
        )
    });
    let boundaries: Vec<StoredBoundary> = level
        .boundaries()
        .iter()
        .map(|result| (result.force.clone(), result.flux))
        .collect();
    let motion = |(boundary, result): (u32, &BoundaryResult)| -> Option<StoredMotion> {
        let motion = result.motion.as_ref()?.rigid(false);
        Some((
            boundary,
            [motion.centre, motion.drift, motion.spin].map(|vector| vector.to_array()),
        ))
    };
    let motions: Vec<StoredMotion> = (0..).zip(level.boundaries()).filter_map(motion).collect();
    let goal = solution.goal.as_ref().map(|stored| -> StoredGoal {
        let Goal {
            name,
            value,
            error,
            caveat,
            ..
        } = stored.goal.clone();
        (
            (name, value, error, caveat),
            numbers(&stored.influence),
            stored.indicators.clone(),
        )
    });
    let bars = solution.goal.as_ref().map(|stored| -> StoredBars {
        let Bars {
            floor,
            widening,
            ref earlier,
        } = stored.bars;
        (
            floor,
            widening,
            earlier.clone(),
            stored.goal.warning.clone(),
        )
    });
    // A release that has only the orders up to 4 must refuse the others as too new.
    let record = match settings.element.is_hp() || settings.element.velocity_order() > 4 {
        true => Record::new().with(ORDERS, (&solution.orders, &solution.top_modes)),
        false => Record::new(),
    };
    store_mesh(record, mesh)
        .with("settings", Options::in_full(&settings).0)
        .with("flow", numbers(&solution.flow))
        .with("residual", numbers(&solution.representative))
        .with("indicators", &solution.indicators)
        .with("trial_dofs", solution.trial_dofs as u64)
        .with("iterations", solution.iterations as u64)
        .with("exact", solution.exact)
        .with("seconds", solution.seconds)
        .with("errors", errors)
        .with("boundaries", boundaries)
        .with(
            "pressures_and_torques",
            level
                .boundaries()
                .iter()
                .map(|result| (result.pressure, &result.torque))
                .collect::<Vec<_>>(),
        )
        .with("motions", motions)
        .with(
            "amounts",
            [
                &solution.amounts[..],
                solution.goal.as_ref().map_or(&[], |goal| &goal.amounts),
            ],
        )
        .with("full_stress", true)
        .with("strategy", serde_json::json!(solution.strategy).to_string())
        .with("picked", level.picked().cells)
        .with("raised", level.picked().raised)
        .with("goal", goal)
        .with("bars", bars)
        .with("slender", solution.norm == Norm::Slender)
        .with(
            "mass_balance",
            solution
                .balance
                .map(|balance| [balance.slenderness, balance.defect]),
        )
}

fn restore_settings(record: &Record) -> Result<Settings> {
    let stated: Vec<(String, String)> = record.get("settings")?;
    let mut options = Options::default();
    for (key, value) in UNSTATED.into_iter().chain(
        stated
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str())),
    ) {
        // The checksum has held, so this is what was written.
        if options.add(key, value).is_err() {
            refuse!(
                "the run was saved by a newer stokescope: this one does not know `{key} = {value}`"
            );
        }
    }
    Ok(options.applied_to(Settings::default()))
}

pub(super) fn restore_level(
    number: usize,
    record: &Record,
    mesh: Mesh,
    problem: &Arc<Problem>,
) -> Result<Level> {
    let mut settings = restore_settings(record)?;
    // A run from before there were curved cells loses nothing by them if it has no curved wall.
    if mesh.bulges().is_empty() && record.optional::<Vec<StoredBulge>>("bulges")?.is_none() {
        settings.walls = Walls::Curved;
    }
    let mesh = mesh.with_straight_walls(settings.walls == Walls::Straight);
    let dim = mesh.dim;
    let cells = mesh.cells.len();
    let components = problem.components(&mesh);
    let (orders, top_modes): (Vec<u8>, Vec<f64>) = record.optional(ORDERS)?.unwrap_or_default();
    let listed = if settings.element.is_hp() { cells } else { 0 };
    ensure(orders.len() == listed && top_modes.len() == listed)?;
    ensure(
        orders
            .iter()
            .all(|&order| (1..=MAX_ORDER).contains(&order.into())),
    )?;
    let highest = orders
        .iter()
        .max()
        .map_or(settings.element.velocity_order(), |&order| order.into());
    let reference = Reference::get(dim, highest);
    let field = |numbers: Vec<f64>| {
        ensure(numbers.len() == cells * reference.len() * (components + 1))?;
        let value =
            |node: &[f64]| crate::geometry::padded(&node[..components]).extend(node[components]);
        Ok(Field {
            reference,
            values: numbers
                .chunks(components + 1)
                .map(value)
                .collect::<Vec<Value>>(),
        })
    };
    let results = mesh
        .boundaries
        .names
        .iter()
        .zip(record.get::<Vec<StoredBoundary>>("boundaries")?);
    // Where these are missing, `earlier` works them out.
    let further: Option<Vec<(f64, Vec<f64>)>> = record.optional("pressures_and_torques")?;
    let further = further
        .into_iter()
        .flatten()
        .chain(std::iter::repeat((f64::NAN, Vec::new())));
    let bars: Option<StoredBars> = record.optional("bars")?.flatten();
    let (floor, widening, earlier, warning) = bars.unwrap_or((0.0, 1.0, Vec::new(), None));
    // They are first guesses for the next level, of the flow and of the adjoint solution.
    let [amounts, adjoint_amounts]: [Vec<f64>; 2] = record.optional("amounts")?.unwrap_or_default();
    let goal = |(stated, influence, indicators): StoredGoal| -> Result<_> {
        ensure(indicators.len() == cells)?;
        let (name, value, error, caveat) = stated;
        Ok(GoalSolution {
            goal: Goal {
                name,
                value,
                error,
                caveat,
                warning,
            },
            bars: Bars {
                floor,
                widening,
                earlier,
            },
            influence: field(influence)?,
            amounts: adjoint_amounts,
            indicators,
        })
    };
    let balance: Option<[f64; 2]> = record.optional("mass_balance")?.flatten();
    let mut solution = Solution {
        amounts,
        flow: field(record.get("flow")?)?,
        representative: field(record.get("residual")?)?,
        indicators: record.get("indicators")?,
        orders,
        top_modes,
        boundaries: results
            .zip(further)
            .map(
                |((name, (force, flux)), (pressure, torque))| BoundaryResult {
                    name: name.clone(),
                    force,
                    flux,
                    pressure,
                    torque,
                    motion: None,
                },
            )
            .collect(),
        goal: record.optional("goal")?.flatten().map(goal).transpose()?,
        trial_dofs: record.get::<u64>("trial_dofs")? as usize,
        iterations: record.get::<u64>("iterations")? as usize,
        exact: record.get("exact")?,
        norm: if record.get("slender")? {
            Norm::Slender
        } else {
            Norm::Paper
        },
        balance: balance.map(|[slenderness, defect]| MassBalance {
            slenderness,
            defect,
        }),
        // A later release may have other strategies, and the run is whole without this.
        strategy: record
            .optional::<String>("strategy")?
            .and_then(|text| serde_json::from_str(&text).ok()),
        seconds: record.get("seconds")?,
    };
    let errors: Option<StoredErrors> = record.get("errors")?;
    ensure(
        solution.indicators.len() == cells
            && errors.as_ref().is_none_or(|errors| errors.1.len() == cells),
    )?;
    let fits = |result: &BoundaryResult| {
        result.force.len() == dim && [0, 2 * dim - 3].contains(&result.torque.len())
    };
    ensure(
        solution.boundaries.len() == mesh.boundaries.names.len()
            && solution.boundaries.iter().all(fits),
    )?;
    for (boundary, vectors) in record
        .optional::<Vec<StoredMotion>>("motions")?
        .unwrap_or_default()
    {
        let [centre, drift, spin] = vectors.map(crate::geometry::Point::from_array);
        solution
            .boundaries
            .get_mut(boundary as usize)
            .ok_or_else(damaged)?
            .motion = Some(BodyMotion::new(
            Motion {
                drift,
                spin,
                centre,
            },
            dim,
        ));
    }
    let errors = errors.map(|([velocity_l2, pressure_l2, dg], shares)| {
        (
            Errors {
                velocity_l2,
                pressure_l2,
                dg,
            },
            shares,
        )
    });
    let level = Level::new(
        number,
        &settings,
        &Arc::new(mesh),
        problem,
        solution,
        errors,
    );
    Ok(match settings.is_by_hand() {
        true => level.with_picked(Picks {
            cells: record.get("picked")?,
            raised: record.optional("raised")?.unwrap_or_default(),
        }),
        false => level,
    })
}
