use crate::adapt::Settings;
use crate::render::diagram::nodes::Space;

#[test]
fn the_counts_are_those_of_lagrange_elements() {
    // Nodes and shared nodes of the trial velocity and pressure, then of the test velocity and pressure.
    for (element, galerkin, dim, expected) in [
        ("P1P0", false, 2, [[3, 3], [1, 0], [3, 0], [3, 0]]),
        ("P3P2", false, 2, [[10, 9], [6, 6], [10, 0], [10, 0]]),
        ("P2P1", true, 3, [[10, 10], [4, 4], [10, 10], [4, 4]]),
        ("P4P0", false, 3, [[35, 34], [1, 0], [35, 0], [35, 0]]),
        ("DG2", true, 2, [[6, 0]; 4]),
    ] {
        let settings = Settings {
            element: element.parse().unwrap(),
            galerkin,
            ..Settings::default()
        };
        let [trial, test] = Space::trial_and_test(&settings, dim);
        let counts = [trial.velocity, trial.pressure, test.velocity, test.pressure]
            .map(|nodes| [nodes.len(), nodes.iter().filter(|node| node.shared).count()]);
        assert_eq!(counts, expected, "{element}");
    }
}
