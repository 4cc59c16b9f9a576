//! From the text of a case file to its description. Keys are checked here, and values when the case is built.

use super::spec::{
    Circle, Condition, Contour, Corner, Course, Domain, Exact, MeshFile, Shape, Spec,
};
use super::toml;
use super::value::{Entries, Placed, Value, Vector};
use crate::error::Result;

const MAX_HOLES: usize = 2_000;

/// `file` is the name that errors give.
pub(super) fn spec(file: &str, text: &str) -> Result<Spec> {
    let root = toml::parse(file, text)?;
    let [
        title,
        description,
        viscosity,
        axisymmetric,
        force,
        define,
        mesh,
        boundary,
        solution,
        run,
    ] = root.fields([
        "title",
        "description",
        "viscosity",
        "axisymmetric",
        "force",
        "define",
        "mesh",
        "boundary",
        "exact",
        "run",
    ])?;
    Ok(Spec {
        title: title.cloned(),
        description: description.cloned(),
        viscosity: viscosity.cloned(),
        axisymmetric: axisymmetric.cloned(),
        force: force.map(vector),
        definitions: entries(define)?,
        run: entries(run)?,
        domain: mesh.map(domain).transpose()?,
        exact: solution.map(exact).transpose()?,
        conditions: entries(boundary)?
            .into_iter()
            .map(|(name, table)| Ok((name, condition(&table)?)))
            .collect::<Result<_>>()?,
    })
}

fn entries(table: Option<&Value>) -> Result<Entries> {
    table.map_or(Ok(Vec::new()), |table| table.entries().cloned())
}

fn vector(value: &Value) -> Vector {
    value.with(value.one_or_more().to_vec())
}

fn condition(table: &Value) -> Result<Placed<Condition>> {
    let keys = [
        "velocity",
        "traction",
        "pressure",
        "inflow",
        "slip",
        "slip_length",
    ];
    let condition = match table.fields(keys)? {
        [Some(velocity), None, None, None, None, None] => Condition::Velocity(vector(velocity)),
        [None, Some(traction), None, None, None, None] => Condition::Traction(vector(traction)),
        [None, None, Some(pressure), None, None, None] => Condition::Pressure(pressure.clone()),
        [None, None, None, Some(inflow), None, None] => Condition::Inflow(inflow.clone()),
        [None, None, None, None, Some(slip), None] => Condition::Slip(slip.clone()),
        [None, None, None, None, slip, Some(length)] if slip.map_or(Ok(true), Value::truth)? => Condition::SlipLength(length.clone()),
        _ => return table.fail("give exactly one of `velocity`, `traction`, `pressure`, `inflow`, `slip` and `slip_length`"),
    };
    Ok(table.with(condition))
}

fn exact(table: &Value) -> Result<Placed<Exact>> {
    let [velocity, pressure] = table.fields(["velocity", "pressure"])?;
    Ok(table.with(Exact {
        velocity: vector(table.required(velocity, "velocity")?),
        pressure: table.required(pressure, "pressure")?.clone(),
    }))
}

fn domain(table: &Value) -> Result<Placed<Domain>> {
    let [
        outline,
        circle,
        file,
        rectangle,
        cuboid,
        size,
        depth,
        hole,
        scale,
        regions,
    ] = table.fields([
        "outline",
        "circle",
        "file",
        "rectangle",
        "box",
        "size",
        "depth",
        "hole",
        "scale",
        "regions",
    ])?;
    let shapes = [outline, circle, file, rectangle, cuboid];
    if shapes.iter().flatten().count() != 1 {
        return table
            .fail("give exactly one of `outline`, `circle`, `file`, `rectangle` and `box`");
    }
    if let (None, Some(extra)) = (file, scale.or(regions)) {
        return extra.fail("applies only to a mesh from a `file`");
    }
    let shape = if let Some(file) = file {
        if let Some(extra) = size.or(hole) {
            return extra.fail("does not apply to a mesh from a file");
        }
        Shape::File(Box::new(MeshFile {
            path: file.clone(),
            scale: scale.cloned(),
            regions: regions.cloned(),
        }))
    } else if let Some(corners) = cuboid {
        if let Some(hole) = hole {
            return hole.fail("only plane shapes can have holes; give a Gmsh file for this one");
        }
        Shape::Box(opposite_corners(corners, "[[0, 0, 0], [1, 1, 1]]")?)
    } else if let Some(corners) = rectangle {
        Shape::Rectangle(opposite_corners(corners, "[[0, 0], [1, 1]]")?)
    } else {
        Shape::Contour(contour(table, outline, circle)?)
    };
    Ok(table.with(Domain {
        shape,
        size: size.cloned(),
        depth: depth.cloned(),
        holes: hole.map(holes).transpose()?,
    }))
}

fn opposite_corners(list: &Value, example: &str) -> Result<Placed<[Vector; 2]>> {
    match list.list()? {
        [first, second] if first.is_list() => Ok(list.with([vector(first), vector(second)])),
        _ => list.fail(format!("expected two opposite corners, as in {example}")),
    }
}

fn holes(list: &Value) -> Result<Vec<Placed<Contour>>> {
    let tables = list.one_or_more();
    if let Some(extra) = tables.get(MAX_HOLES) {
        return extra.fail(format!("more holes than the limit of {MAX_HOLES}"));
    }
    let hole = |table: &Value| {
        let [outline, circle] = table.fields(["outline", "circle"])?;
        Ok(table.with(contour(table, outline, circle)?))
    };
    tables.iter().map(hole).collect()
}

fn contour(table: &Value, outline: Option<&Value>, circle: Option<&Value>) -> Result<Contour> {
    match (outline, circle) {
        (Some(outline), None) => {
            let corners = outline.list()?.iter().map(corner).collect::<Result<_>>()?;
            Ok(Contour::Outline(outline.with(corners)))
        }
        (None, Some(circle)) => {
            let [centre, radius, boundary] = circle.fields(["center", "radius", "boundary"])?;
            Ok(Contour::Circle(Box::new(Circle {
                centre: vector(circle.required(centre, "center")?),
                radius: circle.required(radius, "radius")?.clone(),
                boundary: boundary.cloned(),
            })))
        }
        _ => table.fail("give either `circle` or `outline`"),
    }
}

fn corner(table: &Value) -> Result<Placed<Corner>> {
    if table.is_list() {
        return table.fail("write each corner as { at = [x, y], boundary = \"name\" }");
    }
    let [at, through, curve, smooth, boundary] =
        table.fields(["at", "through", "curve", "smooth", "boundary"])?;
    let course = match (curve, at.or(through)) {
        (Some(_), Some(extra)) => {
            return extra.fail("does not go with `curve`, which starts at its own point for t = 0");
        }
        (Some(curve), None) => Course::Curve(vector(curve)),
        (None, _) => Course::From {
            at: vector(table.required(at, "at")?),
            through: through.map(vector),
        },
    };
    Ok(table.with(Corner {
        course,
        smooth: smooth.cloned(),
        boundary: boundary.cloned(),
    }))
}
