//! The values of an independent implementation of the method, on NGSolve.

use crate::{assert_refused, solve};
use serde_json::{Value, json};

/// Arguments, and the values that they must give.
fn rows() -> impl Iterator<Item = (String, Value)> {
    include_str!("../reference/expected.jsonl")
        .lines()
        .map(|line| {
            let row: Value = serde_json::from_str(line).unwrap();
            let words: Vec<&str> = row["arguments"]
                .as_array()
                .unwrap()
                .iter()
                .map(|word| word.as_str().unwrap())
                .collect();
            (
                format!(
                    "{} {} --levels 0",
                    row["case"].as_str().unwrap(),
                    words.join(" ")
                ),
                row["values"].clone(),
            )
        })
}

fn numbers(list: &Value) -> Option<Vec<f64>> {
    list.as_array()?.iter().map(Value::as_f64).collect()
}

/// Whole numbers exactly, and vectors relative to their length. An object may have more keys than expected.
fn agree(found: &Value, expected: &Value, tolerance: f64) -> bool {
    match expected {
        Value::Object(entries) => {
            found.is_object()
                && entries
                    .iter()
                    .all(|(key, value)| agree(&found[key], value, tolerance))
        }
        Value::Array(items) if found.as_array().map(Vec::len) != Some(items.len()) => false,
        Value::Array(items) => match numbers(found).zip(numbers(expected)) {
            Some((a, b)) => {
                let squared_error: f64 = a.iter().zip(&b).map(|(a, b)| (a - b).powi(2)).sum();
                squared_error <= b.iter().map(|b| (tolerance * b).powi(2)).sum()
            }
            None => (0..items.len()).all(|i| agree(&found[i], &items[i], tolerance)),
        },
        _ if expected.is_u64() => found == expected,
        _ => found
            .as_f64()
            .zip(expected.as_f64())
            .is_some_and(|(a, b)| (a - b).abs() <= tolerance * b.abs()),
    }
}

#[test]
fn a_vector_of_another_length_does_not_agree() {
    let expected = json!({"velocity": [1.0, 2.0]});
    assert!(agree(&expected, &expected, 0.0));
    for velocity in [json!([]), json!([1.0]), json!([1.0, 2.0, 3.0]), json!(null)] {
        assert!(!agree(&json!({"velocity": velocity}), &expected, 1.0));
    }
}

#[test]
fn every_element_and_both_solvers_give_the_reference_values() {
    assert!(rows().count() >= 37);
    for ((arguments, expected), solver) in
        rows().flat_map(|row| [(row.clone(), "auto"), (row, "paper")])
    {
        let tight = &solve(&format!(
            "{arguments} --solver {solver} --solver-tolerance 1e-13"
        ))[0];
        assert!(
            agree(tight, &expected, 1e-4),
            "{arguments}, {solver}: {tight}"
        );
        let default = &solve(&format!("{arguments} --solver {solver}"))[0];
        for (key, tolerance) in [
            ("estimator", 1e-3),
            ("error_dg", 1e-2),
            ("error_velocity_l2", 1e-2),
            ("error_pressure_l2", 1e-2),
        ] {
            assert!(
                expected
                    .get(key)
                    .is_none_or(|value| agree(&default[key], value, tolerance)),
                "{arguments}, {solver}: {key}"
            );
        }
    }
}

#[test]
fn the_same_square_gives_the_same_values_however_it_was_saved() {
    let (arguments, expected) = rows()
        .find(|row| row.0.starts_with("cases/smooth.toml --element P2P2"))
        .unwrap();
    let files: Vec<_> = std::fs::read_dir("tests/reference/gmsh/same-square")
        .unwrap()
        .map(|file| file.unwrap().file_name())
        .collect();
    assert_eq!(files.len(), 13);
    for file in files {
        let found = &solve(&format!(
            "{arguments} --solver-tolerance 1e-13 --mesh gmsh/same-square/{}",
            file.display()
        ))[0];
        assert!(agree(found, &expected, 1e-4), "{file:?}");
    }
}

#[test]
fn unusable_meshes_are_refused_with_their_cause() {
    for (file, cause) in [
        ("curved-surface", "curved"),
        ("flat-cell", "is flat"),
        ("only-lines", "only lines"),
        ("truncated", "cut short"),
    ] {
        assert_refused(
            &format!("solve cases/smooth.toml --mesh gmsh/refuse/{file}.msh"),
            &[&format!("{file}.msh"), cause],
        );
    }
}
