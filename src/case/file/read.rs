//! From the text of a case file to its description. Keys are checked here, and values when the case is built.

use super::spec::{
    Body, Circle, Condition, Contour, Corner, Course, Domain, Exact, Material, MeshFile, Region,
    Shape, Spec,
};
use super::toml;
use super::value::{Entries, Placed, Value, Vector};
use crate::error::Result;

/// The most holes, plates or regions.
const MAX_FIGURES: usize = crate::mesh::MAX_REGIONS;

/// `file` is the name that errors give.
pub(crate) fn spec(file: &str, text: &str) -> Result<Spec> {
    let root = toml::parse(file, text)?;
    let [
        title,
        description,
        viscosity,
        permeability,
        region,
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
        "permeability",
        "region",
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
        permeability: permeability.cloned(),
        materials: entries(region)?
            .into_iter()
            .map(|(name, table)| Ok((name, material(&table)?)))
            .collect::<Result<_>>()?,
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

fn material(table: &Value) -> Result<Placed<Material>> {
    let [viscosity, permeability, force] = table.fields(["viscosity", "permeability", "force"])?;
    Ok(table.with(Material {
        viscosity: viscosity.cloned(),
        permeability: permeability.cloned(),
        force: force.map(vector),
    }))
}

fn condition(table: &Value) -> Result<Placed<Condition>> {
    const KEYS: [&str; 13] = [
        "velocity",
        "traction",
        "stress",
        "pressure",
        "inflow",
        "slip",
        "slip_length",
        "normal_flow",
        "periodic",
        "pressure_drop",
        "free",
        "force",
        "torque",
    ];
    let mut given: Vec<(&str, &Value)> = KEYS
        .into_iter()
        .zip(table.fields(KEYS)?)
        .filter_map(|(key, value)| Some((key, value?)))
        .collect();
    let [free, force, torque] = ["free", "force", "torque"].map(|wanted| {
        let place = given.iter().position(|(key, _)| *key == wanted)?;
        Some(given.remove(place).1)
    });
    if !free.map_or(Ok(false), Value::truth)? {
        return match (free, force.or(torque)) {
            (_, Some(push)) => push.fail("pushes only a body with free = true"),
            (Some(not_free), None) if given.is_empty() => {
                Ok(table.with(Condition::Slip(not_free.clone())))
            }
            _ => Ok(table.with(plain_condition(table, &given)?)),
        };
    }
    if let Some((_, extra)) = given
        .iter()
        .find(|(key, _)| !["velocity", "slip", "slip_length"].contains(key))
    {
        return extra.fail("does not go with free = true. A free body may have `force`, `torque`, `velocity` and `slip_length`");
    }
    let surface = (!given.is_empty())
        .then(|| plain_condition(table, &given))
        .transpose()?;
    Ok(table.with(Condition::Free(Box::new(Body {
        force: force.map(vector),
        torque: torque.map(vector),
        surface,
    }))))
}

/// From the keys that a boundary's table has, other than those of a free body.
fn plain_condition(table: &Value, given: &[(&str, &Value)]) -> Result<Condition> {
    let moving = |velocity, length: Option<&Value>| Condition::MovingSlip {
        velocity: vector(velocity),
        length: length.cloned(),
    };
    let periodic = |partner: &Value, drop: Option<&Value>| Condition::Periodic {
        partner: partner.clone(),
        drop: drop.cloned(),
    };
    Ok(match *given {
        [("velocity", velocity)] => Condition::Velocity(vector(velocity)),
        [("traction", traction)] => Condition::Traction(vector(traction)),
        [("stress", stress)] => Condition::Stress(vector(stress)),
        [("pressure", pressure)] => Condition::Pressure(pressure.clone()),
        [("inflow", inflow)] => Condition::Inflow(inflow.clone()),
        [("slip", slip)] => Condition::Slip(slip.clone()),
        [("slip_length", length)] => Condition::SlipLength(length.clone()),
        [("slip", slip), ("slip_length", length)] if slip.truth()? => Condition::SlipLength(length.clone()),
        [("velocity", velocity), ("slip_length", length)] => moving(velocity, Some(length)),
        [("velocity", velocity), ("slip", slip), ("slip_length", length)] if slip.truth()? => moving(velocity, Some(length)),
        [("velocity", velocity), ("slip", slip)] if slip.truth()? => moving(velocity, None),
        [("pressure", pressure), ("normal_flow", flag)] if flag.truth()? => Condition::NormalFlow(pressure.clone()),
        [("pressure", pressure), ("normal_flow", _)] => Condition::Pressure(pressure.clone()),
        [("periodic", partner)] => periodic(partner, None),
        [("periodic", partner), ("pressure_drop", drop)] => periodic(partner, Some(drop)),
        [.., ("normal_flow", flag)] => return flag.fail("goes with a `pressure`, and with nothing else"),
        [.., ("pressure_drop", drop)] => return drop.fail("goes with `periodic`, and with nothing else"),
        _ => return table.fail("give exactly one of `velocity`, `traction`, `stress`, `pressure`, `inflow`, `slip`, `slip_length`, `periodic` and `free`"),
    })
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
        plate,
        region,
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
        "plate",
        "region",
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
        if let Some(extra) = size.or(hole).or(plate).or(region) {
            return extra.fail("does not apply to a mesh from a file");
        }
        Shape::File(Box::new(MeshFile {
            path: file.clone(),
            scale: scale.cloned(),
            regions: regions.cloned(),
        }))
    } else if let Some(corners) = cuboid {
        if let Some(figure) = hole.or(plate).or(region) {
            return figure.fail("only plane shapes can have holes, plates and regions; give a `rectangle` with a `depth`, or a Gmsh file");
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
        holes: hole
            .map(|list| figures(list, "holes", self::hole))
            .transpose()?,
        plates: plate.map_or(Ok(Vec::new()), |list| figures(list, "plates", self::plate))?,
        regions: region.map_or(Ok(Vec::new()), |list| {
            figures(list, "regions", self::region)
        })?,
    }))
}

fn opposite_corners(list: &Value, example: &str) -> Result<Placed<[Vector; 2]>> {
    match list.list()? {
        [first, second] if first.is_list() => Ok(list.with([vector(first), vector(second)])),
        _ => list.fail(format!("expected two opposite corners, as in {example}")),
    }
}

fn figures<T>(list: &Value, kind: &str, read: fn(&Value) -> Result<T>) -> Result<Vec<Placed<T>>> {
    let tables = list.one_or_more();
    if let Some(extra) = tables.get(MAX_FIGURES) {
        return extra.fail(format!("more {kind} than the limit of {MAX_FIGURES}"));
    }
    tables
        .iter()
        .map(|table| Ok(table.with(read(table)?)))
        .collect()
}

fn hole(table: &Value) -> Result<Contour> {
    let [outline, circle, rectangle, boundary] =
        table.fields(["outline", "circle", "rectangle", "boundary"])?;
    match (
        inner_contour(table, [outline, circle, rectangle])?,
        boundary,
    ) {
        (Contour::Rectangle(corners, _), _) => {
            Ok(Contour::Rectangle(corners, boundary.cloned().map(Box::new)))
        }
        (_, Some(name)) => name
            .fail("names only a `rectangle`; a circle and each entry of an outline hold their own"),
        (contour, None) => Ok(contour),
    }
}

fn plate(table: &Value) -> Result<Contour> {
    let [line] = table.fields(["line"])?;
    contour(table, Some(table.required(line, "line")?), None)
}

fn region(table: &Value) -> Result<Region> {
    let [name, outline, circle, rectangle] =
        table.fields(["name", "outline", "circle", "rectangle"])?;
    Ok(Region {
        name: table.required(name, "name")?.clone(),
        contour: inner_contour(table, [outline, circle, rectangle])?,
    })
}

fn inner_contour(table: &Value, shapes: [Option<&Value>; 3]) -> Result<Contour> {
    match shapes {
        [None, None, Some(corners)] => Ok(Contour::Rectangle(
            opposite_corners(corners, "[[0, 0], [1, 1]]")?,
            None,
        )),
        [outline @ Some(_), circle @ None, None] | [outline @ None, circle @ Some(_), None] => {
            contour(table, outline, circle)
        }
        _ => table.fail("give either `circle`, `outline` or `rectangle`"),
    }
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
