//! Fluids that are free to turn or drift, or all but free.

use super::on;
use super::trust::{assert_bars_hold, own};
use crate::Case;
use crate::testing::{assert_close, last, levels};

const RING: &str = "[mesh]\nsize = 0.6\ncircle = { center = [0, 0], radius = 2, boundary = 'outer' }\n\
    [[mesh.hole]]\ncircle = { center = [0, 0], radius = 1, boundary = 'core' }\n[boundary]\nouter.slip = true\n";
const METHODS: [&str; 5] = [
    "",
    "solver=paper",
    "galerkin=true element=P3P2",
    "element=DG3",
    "norm=slender",
];

#[test]
fn a_buoyant_ring_does_not_turn_however_little_holds_it() {
    let free = own("ring-free");
    assert!(free.warnings[0].contains("free to turn about (0, 0), and nothing drives that"));
    let nearly =
        |length| Case::parse(&own("ring-nearly-free").text.replace("1e6", length)).unwrap();
    for case in [free, nearly("1e5"), nearly("1e11")] {
        for method in METHODS {
            let level = last(&case, &format!("element=P3P3 levels=0 {method}"));
            let velocity = level.evaluate(&[1.72, 0.0]).unwrap().velocity;
            assert_close(velocity[0], -0.008194, 0.01);
            assert!(velocity[1].abs() < 5e-5, "{method}: {velocity:?}");
        }
    }
}

#[test]
fn a_ring_that_is_driven_turns_as_fast_as_its_friction_allows() {
    // The torque of the force is 15π/2, and that of the friction is 2π u / b.
    for length in [30.0, 1e6] {
        let text = format!("force = ['-y', 'x']\n{RING}core.slip_length = {length}");
        for method in METHODS {
            let level = last(
                &Case::parse(&text).unwrap(),
                &format!("element=P3P3 levels=0 {method}"),
            );
            assert_close(
                level.evaluate(&[1.0, 0.0]).unwrap().velocity[1],
                3.75 * length,
                1e-4,
            );
        }
    }
}

#[test]
fn a_channel_that_slips_has_no_mean_drift() {
    let plane = "mesh.rectangle = [[0, 0], [3, 1]]\nforce = ['cos(pi*y)', 0]\n";
    let solid = "mesh = { box = [[0, 0, 0], [2, 1, 1]], size = 0.5 }\nforce = ['cos(pi*y)', 0, 0]\n\
        boundary.front.slip = true\nboundary.back.slip = true\n";
    let walls = "boundary.top.slip = true\nboundary.bottom.slip = true\n\
        boundary.left.pressure = 2\nboundary.right.pressure = 2";
    for (shape, point) in [(plane, &[1.0, 0.0][..]), (solid, &[1.0, 0.0, 0.5])] {
        let case = Case::parse(&format!("{shape}{walls}")).unwrap();
        for method in METHODS {
            let level = last(&case, &format!("element=P3P3 levels=0 {method}"));
            assert_close(level.evaluate(point).unwrap().velocity[0], 0.10132118, 0.01);
        }
        assert_bars_hold(&levels(&case, "goal=flux_right levels=2"), 0.0);
    }
}

#[test]
fn a_pipe_that_slips_and_a_fluid_with_no_walls_have_no_mean_drift() {
    // The mean of 2r² − r⁴ over the section is 2/3.
    let pipe = "axisymmetric = true\nmesh.rectangle = [[0, 0], [2, 1]]\nforce = ['16*y^2 - 8', 0]\n\
        [boundary]\ntop.slip = true\nleft.pressure = 0\nright.pressure = 0";
    let level = last(&Case::parse(pipe).unwrap(), "element=P4P4 levels=0");
    assert_close(
        level.evaluate(&[1.0, 0.0]).unwrap().velocity[0],
        -2.0 / 3.0,
        1e-6,
    );

    let sheet = "mesh.rectangle = [[0, 0], [2, 1]]\n\
        [boundary]\nleft.pressure = -1\nright.pressure = -1\ntop.pressure = 1\nbottom.pressure = 1";
    let level = last(&Case::parse(sheet).unwrap(), "levels=0");
    assert_close(on(&level, "right").flux, 1.0, 1e-6);
    assert_close(on(&level, "top").flux, -1.0, 1e-6);
}

#[test]
fn a_shell_from_a_mesh_file_is_free_to_turn_every_way() {
    let mesh = crate::testing::reference("meshes/shell-valid.msh");
    let text = format!(
        "force = ['x*x*y', 'y*x*y', 'z*x*y']\nmesh.file = '{}'\n[boundary]\ninner.slip = true\nouter.slip = true",
        mesh.display()
    );
    let case = Case::parse(&text).unwrap();
    assert!(
        case.warnings.iter().any(|note| note.contains("in 3 ways")),
        "{:?}",
        case.warnings
    );
    // By symmetry the z axis is at rest.
    let level = last(&case, "levels=0");
    let speed = |point: [f64; 3]| {
        crate::geometry::padded(&level.evaluate(&point).unwrap().velocity).length()
    };
    assert!(speed([0.0, 0.0, 2.0]) < 0.1 * level.fastest);
}
