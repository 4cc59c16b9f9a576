//! Known flows, and mistakes in the physics.

use crate::Case;
use crate::adapt::doubts::lost_fluid;
use crate::testing::{assert_close, last};

#[test]
fn a_jet_much_narrower_than_the_cells_is_seen() {
    for (shape, jet, outlet, flux) in [
        (
            "rectangle = [[0, 0], [1, 1]]",
            "'max(0, 1 - ((y - 0.5)/0.01)^2)', 0",
            "0, 0",
            0.04 / 3.0,
        ),
        (
            "box = [[0, 0, 0], [1, 1, 1]]",
            "'max(0, 1 - ((y - 0.4)^2 + (z - 0.55)^2)/0.02^2)', 0, 0",
            "0, 0, 0",
            6.283e-4,
        ),
    ] {
        let text = format!(
            "[mesh]\n{shape}\n[boundary]\nleft.velocity = [{jet}]\nright.traction = [{outlet}]"
        );
        let case = Case::parse(&text).unwrap();
        assert_close(-last(&case, "levels=0").boundaries()[0].flux, flux, 0.05);
        assert_eq!(case.warnings, [""; 0]);
    }
}

#[test]
fn fluid_that_a_coarse_mesh_loses_is_warned_of() {
    let case = Case::load("cylinder").unwrap();
    let warning = |options| lost_fluid(&last(&case, options));
    assert!(
        warning("element=P1P1 norm=paper levels=0")
            .unwrap()
            .contains("of the flow is lost")
    );
    assert_eq!(warning("element=P3P3 levels=2"), None);
}

#[test]
fn the_cylinder_has_its_drag_and_the_forces_balance() {
    let level = last(&Case::load("cylinder").unwrap(), "");
    let of = |name: &str| {
        level
            .boundaries()
            .iter()
            .find(|result| result.name == name)
            .unwrap()
    };
    assert_close(of("cylinder").force[0], 132.357, 1e-3);
    assert_close(
        of("cylinder").force[0] + of("wall").force[0],
        -of("inlet").force[0],
        1e-3,
    );
    assert_close(of("inlet").flux, -4.0, 1e-12);
    assert_close(of("outlet").flux, 4.0, 1e-4);
}

#[test]
fn mistakes_in_the_physics_have_their_messages() {
    let square = |rest: &str| Case::parse(&format!("[mesh]\nrectangle = [[0, 0], [1, 1]]\n{rest}"));
    let through = |out: &str| {
        square(&format!(
            "[boundary.left]\nvelocity = ['6*y*(1 - y)', 0]\n[boundary.right]\nvelocity = ['{out}', 0]"
        ))
    };
    let free: String = ["left", "right", "top", "bottom"]
        .map(|side| format!("[boundary.{side}]\ntraction = [0, 0]\n"))
        .concat();
    for (case, message) in [
        (
            through("0"),
            "1 flows in and 0 flows out, a net flux of 100 % of the total. Make one boundary an outlet with traction = [0, 0]",
        ),
        (through("1.03*6*y*(1 - y)"), "1 flows in and 1.03 flows out"),
        (
            square("[boundary.left]\nvelocity = ['max(0, 1 - 200*abs(y - 0.31))', 0]"),
            "0.005 flows in",
        ),
        (
            square(&free.replacen("[0, 0]", "[0, 1]", 1)),
            "the forces on it drive that motion",
        ),
        (
            square("[boundary.top]\nvelocity = ['sqrt(x - 0.5)', 0]"),
            "line 4: boundary.top.velocity is not finite at (0.",
        ),
        (
            square("[boundary.top]\nvelocity = [1, 0, 0]"),
            "line 4: boundary.top.velocity: expected 2 components in 2D",
        ),
    ] {
        let error = case.unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    for (case, message) in [
        (through("1.001*6*y*(1 - y)"), "do not quite conserve mass"),
        (
            square("[boundary.top]\nvelocity = [1, 0]"),
            "the boundary velocity jumps at (",
        ),
        (
            square("[boundary.top]\nvelocity = ['x*(1 - x)*abs(x - 0.3001)/(x - 0.3001)', 0]"),
            "jumps at (0.3001, 1)",
        ),
        (
            Case::parse(
                "[mesh]\nbox = [[0, 0, 0], [1, 1, 1]]\n[boundary.top]\nvelocity = [1, 0, 0]",
            ),
            "jumps at",
        ),
        (
            square("[exact]\nvelocity = ['sin(2*pi*x)', 0]\npressure = 0"),
            "not free of divergence",
        ),
    ] {
        let warnings = case.unwrap().warnings.join("\n");
        assert!(warnings.contains(message), "{warnings}");
    }
    assert_eq!(
        through("min(y, 1 - y)*4").unwrap().warnings,
        [""; 0],
        "a kink is integrated accurately"
    );
    assert_eq!(
        square("[boundary.top]\nvelocity = [0, 'sin(pi*y)']")
            .unwrap()
            .warnings,
        [""; 0],
        "round-off is no flux"
    );
    crate::case::builtin::CASES
        .iter()
        .for_each(|(name, _)| assert_eq!(Case::load(name).unwrap().warnings, [""; 0]));
    let force =
        Case::parse("force = ['log(x - 0.5)', 0]\n[mesh]\nrectangle = [[0, 0], [1, 1]]").unwrap();
    assert!(
        force
            .run(&force.settings())
            .unwrap()
            .next()
            .unwrap()
            .unwrap_err()
            .to_string()
            .contains("line 1: force is not finite at (")
    );
}
