//! What to show, as lessons, `stokescope render` and the window's preferences write it.

use crate::case::building::physics::find_boundary;
use crate::case::file::numbers::{choice, numbers};
use crate::error::{Result, refuse, suggestion};
use crate::geometry::{Point, padded};
use crate::mesh::Mesh;
use crate::post::fields::quantity::Quantity;

/// The narrowest view, in units of the domain's extent.
const NARROWEST: f64 = 1e-12;
/// The widest view, and the farthest, in the same units.
const WIDEST: f64 = 1e3;

/// `all`, or up to four names with commas between them.
pub(crate) fn quantities(text: &str) -> Result<Vec<Quantity>> {
    let names = [
        &Quantity::names().map(|(name, quantity)| (name, Some(quantity)))[..],
        &[("speed", Some(Quantity::Speed)), ("all", None)],
    ]
    .concat();
    let mut quantities = Vec::new();
    for name in text.split(',') {
        quantities.extend(
            choice(name, &names)?.map_or(Quantity::MAIN.to_vec(), |quantity| vec![quantity]),
        );
    }
    if quantities.len() > 4 {
        refuse!("at most four fields fit in one picture")
    } else {
        Ok(quantities)
    }
}

/// The number of the boundary with this name.
pub(crate) fn boundary(name: &str, mesh: &Mesh) -> Result<usize> {
    let names = &mesh.boundaries.names;
    match find_boundary(names, name) {
        Some(boundary) => Ok(boundary),
        None if names.is_empty() => refuse!("the mesh has no named boundaries"),
        None => refuse!("unknown boundary `{name}`{}", suggestion(name, names)),
    }
}

/// The centre and the width of a view.
pub(crate) fn view_target(text: &str, mesh: &Mesh) -> Result<(Point, f64)> {
    let numbers = numbers(text)?;
    let extent = mesh.bounds.extent();
    let (centre, width) = match *numbers.as_slice() {
        [x, y, width] => (Point::new(x, y, mesh.bounds.centre().z), width),
        [_, _, _, width] if mesh.dim == 3 => (padded(&numbers), width),
        _ => refuse!("`{text}` is no view: write x,y,width"),
    };
    if !(NARROWEST * extent..=WIDEST * extent).contains(&width)
        || centre.distance(mesh.bounds.centre()) > WIDEST * extent
    {
        refuse!("the view must be near the domain, and from 1e-12 to 1000 times as wide");
    }
    Ok((centre, width))
}
