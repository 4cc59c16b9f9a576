//! Random shapes and conditions, held against what must be true of any flow.

use crate::testing::{last, levels, reference, seeded};
use crate::{Case, Goal};
use proptest::prelude::*;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// A body in a vessel with straight and curved sides.
    Plane,
    /// A body on the axis of a tube.
    Revolved,
    /// Half a shell, from Gmsh.
    File,
}

#[derive(Clone, Debug)]
struct Shape {
    kind: Kind,
    /// Of the vessel's corners from the body, each with how far its side bows out.
    corners: Vec<(f64, f64)>,
    /// Of the body, over its length.
    thickness: f64,
    body: &'static str,
    element: &'static str,
}

/// How the same problem is stated.
#[derive(Clone, Copy, Debug)]
struct Pose {
    angle: f64,
    length: f64,
    viscosity: f64,
}

const PLAIN: Pose = Pose {
    angle: 0.0,
    length: 1.0,
    viscosity: 1.0,
};

fn shapes() -> impl Strategy<Value = Shape> {
    use Kind::*;
    let parts = (
        prop::sample::select(&[Plane, Plane, Plane, Revolved, Revolved, File][..]),
        prop::collection::vec((2.8..4.0, -0.1..0.1), 5..8),
        -2.7..-0.1,
        prop::sample::select(&["velocity = [0, 0]", "slip = true", "slip_length = '0.3*l'"][..]),
        prop::sample::select(&["P2P1", "P2P2", "P3P2", "P3P3", "P4P4"][..]),
    );
    parts.prop_map(|(kind, corners, exponent, body, element)| Shape {
        kind,
        corners,
        thickness: 10f64.powf(exponent),
        body,
        element,
    })
}

impl Shape {
    fn mesh(&self, pose: Pose) -> String {
        let at = |x: f64, y: f64| {
            let point =
                glam::DVec2::from_angle(pose.angle).rotate(glam::DVec2::new(x, y)) * pose.length;
            format!("[{:?}, {:?}]", point.x, point.y)
        };
        let side = |from: String, through: Option<String>, name: &str| {
            let through = through.map_or(String::new(), |point| format!("through = {point}, "));
            format!("{{ at = {from}, {through}boundary = '{name}' }},")
        };
        let upper = side(at(-1.0, 0.0), Some(at(0.0, self.thickness)), "sphere");
        let head = format!(
            "viscosity = {:?}\ndefine.l = {:?}\n",
            pose.viscosity, pose.length
        );
        match self.kind {
            Kind::Plane => {
                let count = self.corners.len();
                let polar = |radius: f64, place: f64| {
                    let angle = TAU * place / count as f64;
                    glam::DVec2::from_angle(angle) * radius
                };
                let mut vessel = String::new();
                for (i, &(radius, bow)) in self.corners.iter().enumerate() {
                    let from = polar(radius, i as f64);
                    let to = polar(self.corners[(i + 1) % count].0, i as f64 + 1.0);
                    let middle = from.midpoint(to) * (1.0 + bow);
                    let through = (bow.abs() > 0.03).then(|| at(middle.x, middle.y));
                    vessel += &side(at(from.x, from.y), through, "shell");
                }
                let lower = side(at(1.0, 0.0), Some(at(0.0, -0.5 * self.thickness)), "sphere");
                format!(
                    "{head}mesh = {{ size = 'l', outline = [{vessel}], hole = [{{ outline = [{upper}{lower}] }}] }}\n"
                )
            }
            Kind::Revolved => {
                let [left, right, radius] = [0, 1, 2].map(|i| self.corners[i].0);
                let sides = [
                    side(at(-left, 0.0), None, "axis"),
                    upper,
                    side(at(1.0, 0.0), None, "axis"),
                    side(at(right, 0.0), None, "shell"),
                    side(at(right, radius - 1.0), None, "shell"),
                    side(at(-left, radius - 1.0), None, "shell"),
                ];
                format!(
                    "{head}axisymmetric = true\nmesh = {{ size = 'l', outline = [{}] }}\n",
                    sides.concat()
                )
            }
            Kind::File => {
                let file = reference("meshes/half-shell-order-2.msh");
                format!(
                    "{head}axisymmetric = true\nmesh = {{ file = '{}', scale = 'l' }}\n",
                    file.display()
                )
            }
        }
    }

    /// The vessel moves past the body.
    fn case(&self, pose: Pose) -> Case {
        let (sin, cos) = pose.angle.sin_cos();
        let conditions = format!(
            "boundary.shell.velocity = [{cos:?}, {sin:?}]\nboundary.sphere.{}",
            self.body
        );
        Case::parse(&(self.mesh(pose) + &conditions)).unwrap()
    }

    /// The force along an axis, with its bar.
    fn force(&self, pose: Pose, axis: &str, options: &str) -> (f64, f64) {
        let options = format!(
            "element={} goal=force_sphere_{axis} theta=0.5 {options}",
            self.element
        );
        let level = last(&self.case(pose), &options);
        let Goal { value, error, .. } = level.goal().unwrap();
        (*value, error.unwrap())
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(18) })]

    #[test]
    fn a_polynomial_flow_is_reproduced(shape in shapes(), [a, b, c] in prop::array::uniform3(-1.0..1.0_f64)) {
        let velocity = match shape.kind {
            Kind::Plane => format!("['{a}*x^2 + 2*({b})*x*y + y', '-2*({a})*x*y - ({b})*y^2 + ({c})*x^2']"),
            _ => format!("['{a}*x^2 + 2*({b})*x + ({c})*y^2', '-({a})*x*y - ({b})*y']"),
        };
        let exact = format!("exact = {{ velocity = {velocity}, pressure = '{c}*x' }}");
        let case = Case::parse(&(shape.mesh(PLAIN) + &exact)).unwrap();
        let level = last(&case, &format!("element={} refine=uniform levels=1", shape.element));
        prop_assert!(level.errors.unwrap().dg < 1e-7 * level.gradient_norm(), "{:?}", level.errors);
    }

    /// The pressure's work turns into heat, and the flow is the same whichever figure is named first.
    #[test]
    fn overlapping_grains_and_regions_balance_their_energy(
        grains in prop::collection::vec((0.5..2.5, -0.1..0.3_f64, 0.1..0.35), 2..6),
        drops in prop::collection::vec((0.6..2.4, 0.6..1.1, 0.15..0.5, -3.0..3.0_f64), 1..3),
    ) {
        // A region that a later one hides is refused.
        if let [(x, y, ..), (over_x, over_y, radius, _)] = drops[..] {
            prop_assume!(f64::hypot(x - over_x, f64::min(y, 0.99) - over_y) > radius);
        }
        let disc = |x: f64, y: f64, radius: f64| format!("circle = {{ center = [{x}, {y}], radius = {radius} }}");
        let flux = |grains: &mut dyn Iterator<Item = &(f64, f64, f64)>| {
            let mut text = "boundary.left.pressure = 1\nboundary.right.pressure = 0\nmesh.rectangle = [[0, 0], [3, 1]]\n".to_owned();
            for &(x, y, radius) in grains {
                text += &format!("[[mesh.hole]]\n{}\n", disc(x, y.max(0.02 - radius), radius));
            }
            for (i, &(x, y, radius, power)) in drops.iter().enumerate() {
                text += &format!("[[mesh.region]]\nname = 'r{i}'\n{}\n[region.r{i}]\nviscosity = {}\n", disc(x, y, radius), 10f64.powf(power));
            }
            let level = last(&Case::parse(&text).unwrap(), "goal=flux_right goal_tolerance=1e-3");
            (level.goal().unwrap().clone(), level.dissipation())
        };
        let (goal, heat) = flux(&mut grains.iter());
        let (reversed, _) = flux(&mut grains.iter().rev());
        prop_assert!((goal.value - reversed.value).abs() <= goal.error.unwrap() + reversed.error.unwrap());
        prop_assert!((heat / goal.value - 1.0).abs() < 0.03, "{heat} against {goal}");
    }

    #[test]
    fn neither_units_nor_a_rotation_change_a_force(shape in shapes(), angle in 0.0..TAU, power in -20..20) {
        let (drag, bar) = shape.force(PLAIN, "x", "levels=2");
        let pose = Pose { length: 2f64.powi(power), viscosity: 1e-3, ..PLAIN };
        let unit = pose.viscosity * if shape.kind == Kind::Plane { 1.0 } else { pose.length };
        let (scaled, its_bar) = shape.force(pose, "x", "levels=2");
        prop_assert!((scaled / unit - drag).abs() < 0.01 * bar && (its_bar / unit - bar).abs() < 0.01 * bar);
        if shape.kind == Kind::Plane {
            // The mesh is another, so the two agree as well as their bars say.
            let [x, y] = ["x", "y"].map(|axis| shape.force(Pose { angle, ..PLAIN }, axis, "levels=2"));
            let turned = x.0 * angle.cos() + y.0 * angle.sin();
            prop_assert!((turned - drag).abs() <= bar + x.1.hypot(y.1), "{turned} for {drag} ± {bar}");
        }
    }

    #[test]
    fn each_bar_holds_the_value_of_a_much_finer_level(shape in shapes()) {
        let finer = Shape { element: "P4P4", ..shape.clone() };
        let (truth, doubt) = finer.force(PLAIN, "x", "levels=14 max_dofs=12000");
        let options = format!("element={} goal=force_sphere_x theta=0.5 levels=5", shape.element);
        for level in &levels(&shape.case(PLAIN), &options)[2..] {
            let goal = level.goal().unwrap();
            let is_held = (goal.value - truth).abs() <= goal.error.unwrap() + doubt;
            prop_assert!(is_held, "level {}: {goal}, but later {truth} ± {doubt}", level.number);
        }
    }
}
