//! Round-off, and the error of a constant, are not drawn as if they were flow.

use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::Spread;
use crate::post::fields::values::Values;
use crate::post::surfaces::conditions::{Kind, borders};
use crate::post::surfaces::shape::Shapes;
use crate::post::tests::lines;
use crate::testing::last;
use crate::{Case, Level};

/// The fraction of its colour scale that a field fills.
fn contrast(quantity: Quantity, level: &Level) -> f64 {
    let values = Values::new(quantity, level, &[]);
    let spread = Spread::of_all(quantity, &values, &Shapes::new(&level.mesh));
    (spread.most - spread.least) / spread.suggested.width()
}

#[test]
fn a_constant_pressure_is_even_and_a_real_one_fills_its_scale() {
    for (name, is_constant) in [
        ("couette", true),
        ("viscometer", true),
        ("smooth", false),
        ("bearing", false),
    ] {
        let level = last(&Case::load(name).unwrap(), "max_dofs=8000");
        let found = contrast(Quantity::Pressure, &level);
        assert!(
            if is_constant {
                found < 0.1
            } else {
                found > 0.5
            },
            "{name}: {found}"
        );
    }
}

#[test]
fn a_fluid_at_rest_under_gravity_has_no_eddies() {
    let case = Case::parse("force = [0, -1]\nmesh.rectangle = [[0, 0], [1, 1]]").unwrap();
    let level = last(&case, "levels=0");
    for quantity in [Quantity::Speed, Quantity::Vorticity, Quantity::ShearRate] {
        assert!(contrast(quantity, &level) < 0.01, "{quantity:?}");
    }
    assert!(contrast(Quantity::Pressure, &level) > 0.9);
    assert!(lines(&level, level.mesh.bounds).is_empty());
}

#[test]
fn a_moving_wall_with_a_little_suction_is_a_passage() {
    let text = "mesh.rectangle = [[0, 0], [1, 1]]\n[boundary]\ntop.velocity = [1, -0.1]\nbottom.pressure = 0";
    let case = Case::parse(text).unwrap();
    let borders = borders(&last(&case, "levels=0"));
    assert!(borders.iter().any(|border| border.kind == Kind::Passage));
}
