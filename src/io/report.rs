//! A level's numbers as JSON and as CSV.

use crate::adapt::{Indicator, Level, Measure};
use crate::case::release::Moment;
use serde_json::{Map, Value, json};

pub(crate) type Record = Map<String, Value>;

/// The keys that scripts rely on.
pub(crate) fn record(level: &Level, probes: &[Vec<f64>]) -> Record {
    let probe = |at: &Vec<f64>| match level.evaluate(at) {
        Some(sample) => json!({"at": at, "velocity": sample.velocity, "pressure": sample.pressure}),
        None => json!({"at": at, "velocity": null, "pressure": null}),
    };
    let by_name = |value: fn(&crate::BoundaryResult) -> Value| {
        let named = level
            .boundaries()
            .iter()
            .map(|result| (result.name.clone(), value(result)));
        let named: Record = named.filter(|entry| !entry.1.is_null()).collect();
        if named.is_empty() {
            Value::Null
        } else {
            named.into()
        }
    };
    let mut entries = vec![
        ("level", json!(level.number)),
        ("cells", json!(level.cells())),
        ("trial_dofs", json!(level.trial_dofs())),
        ("test_dofs", json!(level.test_dofs())),
        ("iterations", json!(level.iterations())),
        ("seconds", json!(level.seconds())),
        ("h_min", json!(level.diameters[0])),
        ("h_max", json!(level.diameters[1])),
        ("estimator", json!(level.estimator())),
        (
            "estimator_velocity",
            json!(level.estimator_part(Indicator::Velocity)),
        ),
        (
            "estimator_pressure",
            json!(level.estimator_part(Indicator::Pressure)),
        ),
        ("marked", json!(level.marked().map(<[u32]>::len))),
    ];
    entries.extend(
        [Measure::Velocity, Measure::Pressure, Measure::Dg]
            .map(|norm| (norm.key(), json!(norm.of(level)))),
    );
    entries.push((
        "probes",
        if probes.is_empty() {
            Value::Null
        } else {
            probes.iter().map(probe).collect()
        },
    ));
    entries.extend([
        ("forces", by_name(|result| json!(result.force))),
        ("fluxes", by_name(|result| json!(result.flux))),
    ]);
    entries.extend([
        (
            "norm",
            json!(if level.norm() == crate::Norm::Slender {
                "slender"
            } else {
                "paper"
            }),
        ),
        ("slenderness", json!(level.slenderness())),
        ("mass_defect", json!(level.mass_defect())),
        ("pressures", by_name(|result| json!(result.pressure))),
        ("torques", by_name(|result| turn(&result.torque))),
        ("motions", by_name(motion)),
        ("dissipation", json!(level.dissipation())),
        ("goal", level.goal().map_or(Value::Null, goal)),
        ("meets_tolerance", json!(level.meets_tolerance())),
        ("strategy", json!(level.solution.strategy)),
        (
            "orders",
            json!(level.settings.element.is_hp().then(|| level.orders())),
        ),
    ]);
    entries
        .into_iter()
        .filter(|entry| !entry.1.is_null())
        .map(|(key, value)| (key.to_owned(), value))
        .collect()
}

fn goal(goal: &crate::Goal) -> Value {
    let mut keys = json!({"name": goal.name, "value": goal.value, "error": goal.error});
    if let Some(caveat) = &goal.caveat {
        keys["caveat"] = json!(caveat);
    }
    if let Some(warning) = &goal.warning {
        keys["warning"] = json!(warning);
    }
    keys
}

/// A number in the plane, and a vector in space.
fn turn(components: &[f64]) -> Value {
    match components {
        [about_z] => json!(about_z),
        _ => json!(components),
    }
}

fn motion(result: &crate::BoundaryResult) -> Value {
    let keys = |motion: &crate::BodyMotion| json!({"velocity": motion.velocity, "spin": turn(&motion.spin), "centroid": motion.centroid});
    result.motion.as_ref().map_or(Value::Null, keys)
}

/// Where each released body is at one time, and how it moves there.
pub(crate) fn of_moment(moment: &Moment) -> Record {
    let mut record = Record::from_iter([("time".to_owned(), json!(moment.time))]);
    let level = &moment.level;
    for (body, rate) in level.problem.bodies.iter().zip(moment.rates()) {
        let name = &level.mesh.boundaries.names[body.boundary];
        record.extend([
            (format!("centroid_{name}_x"), json!(body.centroid.x)),
            (format!("centroid_{name}_y"), json!(body.centroid.y)),
            (format!("angle_{name}"), json!(body.angle)),
            (format!("velocity_{name}_x"), json!(rate.x)),
            (format!("velocity_{name}_y"), json!(rate.y)),
            (format!("spin_{name}"), json!(rate.z)),
        ]);
    }
    record
}

/// A row for each record, and a column for each number or text that any of them holds.
pub(crate) fn csv(records: &[Record]) -> String {
    let rows: Vec<Record> = records.iter().map(flat).collect();
    let columns: Record = rows
        .iter()
        .flatten()
        .map(|(key, _)| (key.clone(), Value::Null))
        .collect();
    let line = |cells: Vec<String>| cells.join(",") + "\n";
    let cell = |value: Option<&Value>| match value {
        Some(Value::String(text)) => text_cell(text),
        Some(Value::Null) | None => String::new(),
        Some(number) => number.to_string(),
    };
    let body: String = rows
        .iter()
        .map(|row| line(columns.keys().map(|key| cell(row.get(key))).collect()))
        .collect();
    line(columns.keys().map(|key| text_cell(key)).collect()) + &body
}

/// With vectors and tables spread over keys of their own, such as `force_cylinder_x`.
fn flat(record: &Record) -> Record {
    let mut flat = Record::new();
    let mut put = |key: String, value: &Value| match value.as_array() {
        Some(vector) => flat.extend(
            vector
                .iter()
                .zip(["x", "y", "z"])
                .map(|(value, axis)| (format!("{key}_{axis}"), value.clone())),
        ),
        None => _ = flat.insert(key, value.clone()),
    };
    for (key, value) in record {
        match value {
            Value::Object(bodies) if key == "motions" => {
                for (name, motion) in bodies {
                    ["velocity", "spin"]
                        .iter()
                        .for_each(|part| put(format!("{part}_{name}"), &motion[part]));
                }
            }
            Value::Object(named) => {
                let singular = match key.as_str() {
                    "fluxes" => "flux",
                    other => other.trim_end_matches('s'),
                };
                for (name, value) in named {
                    put(format!("{singular}_{name}"), value);
                }
            }
            Value::Array(probes) => {
                for (probe, number) in probes.iter().zip(1..) {
                    ["velocity", "pressure"]
                        .iter()
                        .for_each(|part| put(format!("probe_{number}_{part}"), &probe[part]));
                }
            }
            _ => put(key.clone(), value),
        }
    }
    flat
}

/// Quoted where needed, and never a formula to a spreadsheet.
pub(super) fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
