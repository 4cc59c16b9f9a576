//! From the contents of a Gmsh file to a mesh that can be solved on.

use super::sections::{Contents, Element, Shape};
use crate::digits::short;
use crate::error::{Result, refuse};
use crate::files::text::encoding_of;
use crate::geometry::{Bounds, Point, Simplex};
use crate::mesh::{Boundaries, MAX_CELLS, Mesh, NONE};
use rustc_hash::{FxHashMap, FxHashSet};

/// Far more than any real model has.
const MAX_GROUPS_OF_A_FACE: usize = 100;
/// Qualities this close are equal, so that round-off does not choose a diagonal.
const TIE: f64 = 1e-9;
/// How far z may vary in a plane mesh, as a fraction of its extent.
const FLATNESS: f64 = 1e-7;
/// The relative error of a coordinate.
const ROUND_OFF: f64 = 1e-15;

const MAX_GROUPS: usize = 5_000;

pub(crate) struct GmshMesh {
    pub mesh: Mesh,
    /// What was changed to make the mesh usable.
    pub notes: Vec<String>,
    /// Named groups that have no face on the boundary.
    pub inner_groups: Vec<String>,
}

pub(super) fn assemble(contents: Contents) -> Result<GmshMesh> {
    let dim = contents
        .elements
        .iter()
        .map(|element| element.shape.dim())
        .max()
        .unwrap_or(0);
    if dim < 2 {
        refuse!(
            "the mesh has no triangles or tetrahedra, only {}. Mesh the surface too, and if there are physical \
             groups, put it in one: Gmsh saves nothing else",
            ["points or nothing", "lines"][dim]
        );
    }
    let mut index: FxHashMap<u64, u32> = FxHashMap::default();
    for (i, &(tag, point)) in contents.nodes.iter().enumerate() {
        if contents.nodes[*index.entry(tag).or_insert(i as u32) as usize].1 != point {
            refuse!("node {tag} is listed twice, at different places");
        }
    }
    let corners = |element: &Element| {
        let mut corners = [NONE; 4];
        for (corner, node) in corners
            .iter_mut()
            .zip(&element.corners[..element.shape.corners()])
        {
            let Some(&found) = index.get(node) else {
                refuse!(
                    "element {} uses node {node}, which is not in the file",
                    element.tag
                )
            };
            *corner = found;
        }
        Ok(corners)
    };
    let sorted = |mut corners: [u32; 4]| {
        corners.sort_unstable();
        corners
    };

    let mut cells = Vec::new();
    let mut seen = FxHashSet::default();
    let mut quadrilaterals = 0;
    for element in contents
        .elements
        .iter()
        .filter(|element| element.shape.dim() == dim)
    {
        let corners = corners(element)?;
        match element.shape {
            _ if !seen.insert(sorted(corners)) => {}
            Shape::Quadrilateral => {
                cells.extend(split(corners, |node| contents.nodes[node as usize].1));
                quadrilaterals += 1;
            }
            _ => cells.push(corners),
        }
    }
    if cells.len() > MAX_CELLS {
        refuse!(
            "{} cells are past the limit of {MAX_CELLS} for level 0",
            cells.len()
        );
    }
    let mut number = vec![NONE; contents.nodes.len()];
    cells
        .iter()
        .flat_map(|cell| &cell[..=dim])
        .for_each(|&node| number[node as usize] = 0);
    let mut points = Vec::new();
    for (number, node) in number
        .iter_mut()
        .zip(&contents.nodes)
        .filter(|(number, _)| **number != NONE)
    {
        *number = points.len() as u32;
        points.push(node.1);
    }
    if dim == 2 {
        flatten(&mut points)?;
    }
    let renumbered =
        |corners: [u32; 4]| corners.map(|node| number.get(node as usize).copied().unwrap_or(NONE));

    let mut groups_of: FxHashMap<[u32; 4], Vec<i64>> = FxHashMap::default();
    for element in contents
        .elements
        .iter()
        .filter(|element| element.shape.dim() == dim - 1)
    {
        if let Some(groups) = contents.groups.get(&(dim - 1, element.owner)) {
            if groups.len() > MAX_GROUPS_OF_A_FACE {
                refuse!(
                    "element {} is in more groups than the limit of {MAX_GROUPS_OF_A_FACE}",
                    element.tag
                );
            }
            groups_of
                .entry(sorted(renumbered(corners(element)?)))
                .or_default()
                .extend(groups);
        }
    }
    if groups_of.values().flatten().collect::<FxHashSet<_>>().len() > MAX_GROUPS {
        refuse!("the boundary has more physical groups than the limit of {MAX_GROUPS}");
    }
    let encoding = encoding_of(
        &contents
            .names
            .iter()
            .flat_map(|name| name.1.iter().copied().chain([b' ']))
            .collect::<Vec<_>>(),
    );
    let decoded = contents
        .names
        .iter()
        .map(|(key, name)| (*key, encoding.decode(name).0.trim().to_owned()));
    let names: FxHashMap<(usize, i64), String> =
        decoded.filter(|name| !name.1.is_empty()).collect();
    let mut patches: FxHashMap<&[i64], u32> = FxHashMap::default();
    let mesh = Mesh::new(
        dim,
        points,
        cells.into_iter().map(renumbered),
        Boundaries::default(),
        |[a, b, c], boundaries| {
            let groups = groups_of
                .get(&[a, b, c, NONE])
                .map_or(&[][..], Vec::as_slice);
            *patches.entry(groups).or_insert_with(|| {
                let name = |&group: &i64| {
                    names
                        .get(&(dim - 1, group))
                        .cloned()
                        .unwrap_or_else(|| group.to_string())
                };
                boundaries.patch(
                    groups
                        .iter()
                        .map(name)
                        .collect::<Vec<_>>()
                        .iter()
                        .map(String::as_str),
                )
            })
        },
    )?;

    let notes = [
        contents.higher_order.then(|| {
            "the cells are of higher order; only their corners are used, so curved sides become straight".into()
        }),
        (quadrilaterals > 0).then(|| format!("{quadrilaterals} quadrilaterals were each split into two triangles")),
        contents.periodic.then(|| "periodic links are ignored; those boundaries take conditions like any other".into()),
    ];
    let inner_groups = names
        .into_values()
        .filter(|name| !mesh.boundaries.names.contains(name))
        .collect();
    Ok(GmshMesh {
        mesh,
        notes: notes.into_iter().flatten().collect(),
        inner_groups,
    })
}

/// Cuts along the diagonal that leaves the worse triangle better, which is the inner one if there is a dent.
fn split([a, b, c, d]: [u32; 4], point: impl Fn(u32) -> Point) -> [[u32; 4]; 2] {
    let turn = (point(c) - point(a)).cross(point(d) - point(b)).z.signum();
    let quality = |cell: [u32; 4]| {
        let triangle = Simplex::new(cell[..3].iter().map(|&node| point(node)));
        turn * triangle.signed_measure() / triangle.diameter().powi(2)
    };
    let [first, second] = [
        [[a, b, c, NONE], [a, c, d, NONE]],
        [[a, b, d, NONE], [b, c, d, NONE]],
    ];
    let worse = |cells: [[u32; 4]; 2]| quality(cells[0]).min(quality(cells[1]));
    if worse(second) > worse(first) + TIE {
        second
    } else {
        first
    }
}

/// Moves a mesh of triangles into the plane z = 0.
fn flatten(points: &mut [Point]) -> Result<()> {
    let bounds = Bounds::around(points.iter().copied());
    if bounds.size().z > FLATNESS * bounds.extent() + ROUND_OFF * bounds.reach() {
        refuse!(
            "the triangles form a curved or tilted surface (z runs from {} to {}), and a 2D mesh must lie parallel to the \
             xy plane. For a 3D flow, mesh the volume too, and put it in a physical group",
            short(bounds.min.z, 4),
            short(bounds.max.z, 4)
        );
    }
    for point in points.iter_mut() {
        point.z = 0.0;
    }
    Ok(())
}
