//! From a description back to the text of its case file: the reverse of `read`.

use super::patch;
use super::read;
use super::spec::{Condition, Contour, Corner, Course, Domain, Exact, Shape, Spec};
use super::value::{Literal, Placed, Value, Vector};
use crate::error::Result;

/// The file's text, changed only where `new` differs from what it says.
pub(super) fn text(file: &str, text: &str, new: &Spec) -> Result<String> {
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
    let conditions = spec
        .conditions
        .iter()
        .map(|(name, given)| (name.clone(), condition(given)));
    table([
        ("title", spec.title.clone()),
        ("description", spec.description.clone()),
        ("viscosity", spec.viscosity.clone()),
        ("axisymmetric", spec.axisymmetric.clone()),
        ("force", spec.force.as_ref().map(vector)),
        ("define", section(spec.definitions.clone())),
        ("mesh", spec.domain.as_ref().map(domain)),
        ("boundary", section(conditions.collect())),
        ("exact", spec.exact.as_ref().map(exact)),
        ("run", section(spec.run.clone())),
    ])
}

fn condition(condition: &Placed<Condition>) -> Value {
    let field = match &condition.content {
        Condition::Velocity(velocity) => ("velocity", Some(vector(velocity))),
        Condition::Traction(traction) => ("traction", Some(vector(traction))),
        Condition::Pressure(pressure) => ("pressure", Some(pressure.clone())),
        Condition::Inflow(flow) => ("inflow", Some(flow.clone())),
        Condition::Slip(truth) => ("slip", Some(truth.clone())),
        Condition::SlipLength(length) => ("slip_length", Some(length.clone())),
    };
    condition.with(table([field]))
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
    let hole = |hole: &Placed<Contour>| hole.with(table([contour(&hole.content)]));
    let holes = holes.as_ref().map(|holes| list(holes.iter().map(hole)));
    domain.with(table([
        ("size", size.clone()),
        shape,
        ("depth", depth.clone()),
        ("scale", scale),
        ("regions", regions),
        ("hole", holes),
    ]))
}

fn contour(contour: &Contour) -> Field {
    match contour {
        Contour::Outline(corners) => ("outline", Some(list(corners.content.iter().map(corner)))),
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
