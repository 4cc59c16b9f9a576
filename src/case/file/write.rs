//! From a description back to the text of its case file: the reverse of `read`.

use super::patch;
use super::read;
use super::spec::{
    Condition, Contour, Corner, Course, Domain, Exact, Material, Region, Shape, Spec,
};
use super::value::{Literal, Placed, Value, Vector};
use crate::error::Result;

/// The file's text, changed only where `new` differs from what it says.
pub(crate) fn text(file: &str, text: &str, new: &Spec) -> Result<String> {
    let old = read::spec(file, text)?;
    patch::apply(text, &root(&old), &root(new))
}

type Field = (&'static str, Option<Value>);

/// A table of the fields that are given.
fn table(fields: impl IntoIterator<Item = Field>) -> Literal {
    let given = fields
        .into_iter()
        .filter_map(|(key, value)| Some((key.to_owned(), value?)));
    Literal::Table(given.collect())
}

fn list(items: impl IntoIterator<Item = Value>) -> Value {
    Literal::List(items.into_iter().collect()).into()
}

fn vector(vector: &Vector) -> Value {
    list(vector.content.clone())
}

fn root(spec: &Spec) -> Literal {
    let section = |entries| Some(Literal::Table(entries).into());
    let materials = spec
        .materials
        .iter()
        .map(|(name, given)| (name.clone(), material(given)));
    let conditions = spec
        .conditions
        .iter()
        .map(|(name, given)| (name.clone(), condition(given)));
    table([
        ("title", spec.title.clone()),
        ("description", spec.description.clone()),
        ("viscosity", spec.viscosity.clone()),
        ("permeability", spec.permeability.clone()),
        ("axisymmetric", spec.axisymmetric.clone()),
        ("force", spec.force.as_ref().map(vector)),
        ("define", section(spec.definitions.clone())),
        ("mesh", spec.domain.as_ref().map(domain)),
        ("region", section(materials.collect())),
        ("boundary", section(conditions.collect())),
        ("exact", spec.exact.as_ref().map(exact)),
        ("run", section(spec.run.clone())),
    ])
}

fn material(material: &Placed<Material>) -> Value {
    let Material {
        viscosity,
        permeability,
        force,
    } = &material.content;
    material.with(table([
        ("viscosity", viscosity.clone()),
        ("permeability", permeability.clone()),
        ("force", force.as_ref().map(vector)),
    ]))
}

fn condition(condition: &Placed<Condition>) -> Value {
    condition.with(table(keys_of(&condition.content)))
}

fn keys_of(condition: &Condition) -> Vec<Field> {
    let yes = || Some(Literal::Truth(true).into());
    match condition {
        Condition::Velocity(velocity) => vec![("velocity", Some(vector(velocity)))],
        Condition::Traction(traction) => vec![("traction", Some(vector(traction)))],
        Condition::Stress(stress) => vec![("stress", Some(vector(stress)))],
        Condition::Pressure(pressure) => vec![("pressure", Some(pressure.clone()))],
        Condition::Inflow(flow) => vec![("inflow", Some(flow.clone()))],
        Condition::Slip(truth) => vec![("slip", Some(truth.clone()))],
        Condition::SlipLength(length) => vec![("slip_length", Some(length.clone()))],
        Condition::MovingSlip {
            velocity,
            length: None,
        } => vec![("velocity", Some(vector(velocity))), ("slip", yes())],
        Condition::MovingSlip { velocity, length } => vec![
            ("velocity", Some(vector(velocity))),
            ("slip_length", length.clone()),
        ],
        Condition::NormalFlow(pressure) => {
            vec![("pressure", Some(pressure.clone())), ("normal_flow", yes())]
        }
        Condition::Periodic { partner, drop } => vec![
            ("periodic", Some(partner.clone())),
            ("pressure_drop", drop.clone()),
        ],
        Condition::Free(body) => {
            let torque = |torque: &Vector| match &torque.content[..] {
                [number] => number.clone(),
                _ => vector(torque),
            };
            let mut fields = vec![
                ("free", yes()),
                ("force", body.force.as_ref().map(vector)),
                ("torque", body.torque.as_ref().map(torque)),
            ];
            fields.extend(body.surface.iter().flat_map(keys_of));
            fields
        }
    }
}

fn exact(exact: &Placed<Exact>) -> Value {
    exact.with(table([
        ("velocity", Some(vector(&exact.content.velocity))),
        ("pressure", Some(exact.content.pressure.clone())),
    ]))
}

fn domain(domain: &Placed<Domain>) -> Value {
    let Domain {
        shape,
        size,
        depth,
        holes,
        plates,
        regions: drawn,
    } = &domain.content;
    let opposite = |corners: &Placed<[Vector; 2]>| Some(list(corners.content.iter().map(vector)));
    let (scale, regions) = match shape {
        Shape::File(file) => (file.scale.clone(), file.regions.clone()),
        _ => (None, None),
    };
    let shape = match shape {
        Shape::Contour(outer) => contour(outer),
        Shape::Rectangle(corners) => ("rectangle", opposite(corners)),
        Shape::Box(corners) => ("box", opposite(corners)),
        Shape::File(file) => ("file", Some(file.path.clone())),
    };
    let hole = |hole: &Placed<Contour>| {
        let name = match &hole.content {
            Contour::Rectangle(_, name) => name.as_deref().cloned(),
            _ => None,
        };
        hole.with(table([contour(&hole.content), ("boundary", name)]))
    };
    let plate = |plate: &Placed<Contour>| plate.with(table([("line", contour(&plate.content).1)]));
    let region = |region: &Placed<Region>| {
        region.with(table([
            ("name", Some(region.content.name.clone())),
            contour(&region.content.contour),
        ]))
    };
    let holes = holes.as_ref().map(|holes| list(holes.iter().map(hole)));
    domain.with(table([
        ("size", size.clone()),
        shape,
        ("depth", depth.clone()),
        ("scale", scale),
        ("regions", regions),
        ("hole", holes),
        (
            "plate",
            (!plates.is_empty()).then(|| list(plates.iter().map(plate))),
        ),
        (
            "region",
            (!drawn.is_empty()).then(|| list(drawn.iter().map(region))),
        ),
    ]))
}

fn contour(contour: &Contour) -> Field {
    match contour {
        Contour::Outline(corners) => ("outline", Some(list(corners.content.iter().map(corner)))),
        Contour::Rectangle(corners, _) => {
            ("rectangle", Some(list(corners.content.iter().map(vector))))
        }
        Contour::Circle(circle) => {
            let fields = [
                ("center", Some(vector(&circle.centre))),
                ("radius", Some(circle.radius.clone())),
                ("boundary", circle.boundary.clone()),
            ];
            ("circle", Some(table(fields).into()))
        }
    }
}

fn corner(corner: &Placed<Corner>) -> Value {
    let Corner {
        course,
        smooth,
        boundary,
    } = &corner.content;
    let (start, through) = match course {
        Course::From { at, through } => (("at", Some(vector(at))), through.as_ref()),
        Course::Curve(curve) => (("curve", Some(vector(curve))), None),
    };
    corner.with(table([
        start,
        ("through", through.map(vector)),
        ("smooth", smooth.clone()),
        ("boundary", boundary.clone()),
    ]))
}
