use crate::licences::NOTICES;
use std::collections::BTreeSet;
use toml_edit::{DocumentMut, Item, Table};

/// "name version" for all that Cargo.lock reaches from the program, except through its tests.
fn shipped() -> BTreeSet<String> {
    let manifest: DocumentMut = include_str!("../../Cargo.toml").parse().unwrap();
    let lock: DocumentMut = include_str!("../../Cargo.lock").parse().unwrap();
    let packages = lock["package"].as_array_of_tables().unwrap();
    let label = |package: &Table| {
        let [name, version] = ["name", "version"].map(|key| package[key].as_str().unwrap());
        format!("{name} {version}")
    };
    // The lock gives a version only where there are several.
    let find = |entry: &str| {
        let is_it =
            |package: &&Table| package["name"].as_str() == Some(entry) || label(package) == entry;
        packages.iter().find(is_it).unwrap()
    };
    let needs = |package: &Table| -> Vec<&Table> {
        let entries = package.get("dependencies").and_then(Item::as_array);
        let entries = entries.into_iter().flatten();
        entries.map(|entry| find(entry.as_str().unwrap())).collect()
    };
    let mut waiting = needs(find("stokescope"));
    waiting.retain(|package| {
        let name = package["name"].as_str().unwrap();
        let is_in = |table: &str| manifest[table].get(name).is_some();
        is_in("dependencies") || !is_in("dev-dependencies")
    });
    let mut found = BTreeSet::new();
    while let Some(package) = waiting.pop() {
        if found.insert(label(package)) {
            waiting.extend(needs(package));
        }
    }
    found
}

#[test]
fn every_shipped_crate_has_its_notice() {
    let listed: BTreeSet<&str> = NOTICES
        .lines()
        .filter_map(|line| line.strip_prefix("* ")?.split(" (").next())
        .collect();
    let mut missing = shipped();
    assert!(missing.iter().any(|label| label.starts_with("naga ")));
    missing.retain(|label| !listed.contains(label.as_str()));
    assert!(missing.is_empty(), "run scripts/licences for {missing:?}");
}
