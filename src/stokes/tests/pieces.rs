//! Meshes in several pieces.

use crate::Case;
use crate::case::MeshSource;
use crate::geometry::Point;
use crate::mesh::{Boundaries, Mesh, NONE};
use crate::testing::{assert_close, last};
use std::sync::Arc;

/// Unit squares along the diagonal, each of which shares a corner with the next. The sides of
/// the first are `a_left`, `a_right`, `a_top` and `a_bottom`, and so on.
fn squares(count: u32) -> Arc<Mesh> {
    let mut points = vec![Point::ZERO];
    let mut cells = Vec::new();
    for square in 0..count {
        let first = points.len() as u32 - 1;
        let corner = Point::new(1.0, 1.0, 0.0) * f64::from(square);
        let offsets = [(1.0, 0.0), (0.0, 1.0), (0.5, 0.5), (1.0, 1.0)];
        points.extend(offsets.map(|(x, y)| corner + Point::new(x, y, 0.0)));
        let sides = [(0, 1), (1, 4), (4, 2), (2, 0)];
        cells.extend(sides.map(|(a, b)| [first + a, first + b, first + 3, NONE]));
    }
    let patch_of = |[a, b, _]: [u32; 3], boundaries: &mut Boundaries| {
        let side = match (a % 4, b - a) {
            (0, 1) => "bottom",
            (0, _) => "left",
            (1, _) => "right",
            _ => "top",
        };
        let name = format!("{}_{side}", char::from(b'a' + (a / 4) as u8));
        boundaries.patch([name.as_str()])
    };
    Arc::new(Mesh::new(2, points, cells, Boundaries::default(), patch_of).unwrap())
}

fn case(count: u32, text: &str) -> Result<Case, String> {
    Case::build("case", text, None, MeshSource::Ready(&squares(count)))
        .map_err(|fault| fault.to_string())
}

#[test]
fn each_piece_has_its_own_flow_and_its_own_pressure() {
    // A channel, a pore at rest under gravity, and a channel with velocities at both ends.
    let text = "force = [0, 'if(1 < y < 2, -2, 0)']\n[boundary]\n\
        a_left.traction = [12, 0]\na_right.traction = [0, 0]\n\
        c_left.velocity = ['(y - 2)*(3 - y)', 0]\nc_right.velocity = ['(y - 2)*(3 - y)', 0]";
    let case = case(3, text).unwrap();
    assert!(case.warnings[0].contains("3 unconnected pieces"));
    assert!(case.warnings[0].contains("the pressure in 2 of them"));
    for options in [
        "element=P2P2",
        "element=P3P1 norm=slender",
        "element=DG2",
        "element=P2P1 galerkin=true",
        "solver=paper",
    ] {
        let level = last(
            &case,
            &format!("{options} refine=uniform levels=1 solver_tolerance=1e-12"),
        );
        let at = |x, y| level.evaluate(&[x, y]).unwrap();
        assert_close(at(0.5, 0.5).velocity[0], 1.5, 1e-7);
        assert_close(at(0.25, 0.5).pressure, 9.0, 1e-7);
        assert!(at(1.3, 1.6).velocity[1].abs() < 1e-7);
        assert_close(at(1.5, 1.25).pressure - at(1.5, 1.75).pressure, 1.0, 1e-6);
        assert_close(at(2.5, 2.5).velocity[0], 0.25, 1e-7);
        assert_close(at(2.25, 2.5).pressure - at(2.75, 2.5).pressure, 1.0, 1e-6);
        assert_close(
            at(2.5, 2.5).pressure + 1.0,
            at(1.5, 1.5).pressure + 1.0,
            1e-6,
        );
    }
}

#[test]
fn errors_leave_out_the_mean_pressure_of_each_piece() {
    let case = case(
        2,
        "[exact]\nvelocity = ['y^2', 'x^2']\npressure = 'x + 3*y'",
    )
    .unwrap();
    assert!(last(&case, "levels=0").errors.unwrap().dg < 1e-10);
}

#[test]
fn each_piece_must_have_a_solution() {
    let inflow = "[boundary]\na_right.traction = [0, 0]\nb_left.velocity = ['(y - 1)*(2 - y)', 0]";
    let error = case(2, inflow).unwrap_err();
    assert!(
        error.contains("in the piece of the mesh at (1.") && error.contains("do not conserve mass"),
        "{error}"
    );
    let open = ["left", "right", "top", "bottom"]
        .map(|side| format!("boundary.b_{side}.traction = [1, 0]\n"));
    let error = case(2, &open.concat()).unwrap_err();
    assert!(
        error.contains("in the piece of the mesh at (1.") && error.contains("drift"),
        "{error}"
    );
}
