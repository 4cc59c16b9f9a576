//! The fields in which a mesh is stored. All meshes of a run share one record of their boundaries.

use super::record::{PERIODS, REGIONS, Record, damaged, ensure};
use crate::error::Result;
use crate::geometry::{Circle, Point};
use crate::mesh::tag::Tag;
use crate::mesh::{Boundaries, Bulge, Mesh, NONE, Patch, Period};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The numbers of its names. In format 1, which has no bulges, also its circle's centre and radius.
type StoredPatch = (Vec<u32>, Option<[f64; 3]>);
/// The bisection tag's vertices, apexes and flag.
type StoredCell = ([u32; 4], [u32; 2], bool);
/// A cell, the vertex opposite the face, and the patch. They are stored in sorted order.
type StoredFace = [u32; 3];
/// A cell, its number for the face, and the offsets.
pub(super) type StoredBulge = (u32, u8, Vec<[f64; 3]>);

/// The numbers of its two names, and the shift.
type StoredPeriod = ([u32; 2], [f64; 3]);

pub(super) fn store_boundaries(record: Record, mesh: &Mesh) -> Record {
    let Boundaries {
        names,
        patches,
        regions,
        periods,
    } = &*mesh.boundaries;
    let periods: Vec<StoredPeriod> = periods
        .iter()
        .map(|period| {
            (
                period.names.map(|name| name as u32),
                period.shift.to_array(),
            )
        })
        .collect();
    let record = if periods.is_empty() {
        record
    } else {
        record.with(PERIODS, periods)
    };
    let patch = |patch: &Patch| -> StoredPatch {
        (patch.names.iter().map(|&name| name as u32).collect(), None)
    };
    record
        .with("names", names)
        .with("region_names", regions)
        .with("patches", patches.iter().map(patch).collect::<Vec<_>>())
        .with("dim", mesh.dim as u8)
}

pub(super) fn store_mesh(record: Record, mesh: &Mesh) -> Record {
    let tags = mesh.cells.iter().map(|cell| cell.tag);
    let cells: Vec<StoredCell> = tags
        .map(|tag| (tag.vertices, tag.apexes, tag.flagged))
        .collect();
    let face = |(cell, face, patch): (usize, usize, usize)| {
        [cell as u32, mesh.vertices(cell)[face], patch as u32]
    };
    let bulge = |(&(cell, face), bulge): (&(usize, usize), &Bulge)| -> StoredBulge {
        (
            cell as u32,
            face as u8,
            bulge.offsets().iter().map(Point::to_array).collect(),
        )
    };
    let record = match mesh.has_regions() {
        true => record.with(
            REGIONS,
            mesh.cells
                .iter()
                .map(|cell| cell.region)
                .collect::<Vec<_>>(),
        ),
        false => record,
    };
    record
        .with(
            "points",
            mesh.points.iter().map(Point::to_array).collect::<Vec<_>>(),
        )
        .with("cells", cells)
        .with(
            "boundary",
            mesh.boundary_faces().map(face).collect::<Vec<StoredFace>>(),
        )
        .with(
            "bulges",
            mesh.bulges().iter().map(bulge).collect::<Vec<_>>(),
        )
}

/// `header` is the record of the boundaries. Only a first mesh must have no flat cells.
pub(super) fn restore_mesh(
    header: &Record,
    record: &Record,
    boundaries: &Arc<Boundaries>,
    is_first: bool,
) -> Result<Mesh> {
    let dim = usize::from(header.get::<u8>("dim")?);
    ensure((2..=3).contains(&dim))?;
    let mesh = straight_mesh(record, dim, boundaries)?;
    ensure(!is_first || mesh.check().is_ok())?;
    match record.optional("bulges")? {
        Some(bulges) => with_stored_bulges(mesh, bulges),
        None => with_circles(mesh, &header.get::<Vec<StoredPatch>>("patches")?),
    }
}

pub(super) fn restore_boundaries(header: &Record) -> Result<Boundaries> {
    let names: Vec<String> = header.get("names")?;
    let patches: Vec<StoredPatch> = header.get("patches")?;
    ensure(
        patches
            .iter()
            .flat_map(|patch| &patch.0)
            .all(|&name| (name as usize) < names.len()),
    )?;
    let patch = |(names, _): StoredPatch| Patch {
        names: names.into_iter().map(|name| name as usize).collect(),
    };
    let periods: Vec<StoredPeriod> = header.optional(PERIODS)?.unwrap_or_default();
    ensure(
        periods
            .iter()
            .flat_map(|period| period.0)
            .all(|name| (name as usize) < names.len()),
    )?;
    let period = |(names, shift): StoredPeriod| Period {
        names: names.map(|name| name as usize),
        shift: Point::from_array(shift),
    };
    Ok(Boundaries {
        names,
        periods: periods.into_iter().map(period).collect(),
        regions: header.optional("region_names")?.unwrap_or_default(),
        patches: patches.into_iter().map(patch).collect(),
    })
}

fn straight_mesh(record: &Record, dim: usize, boundaries: &Arc<Boundaries>) -> Result<Mesh> {
    let points: Vec<Point> = record
        .get::<Vec<[f64; 3]>>("points")?
        .into_iter()
        .map(Point::from_array)
        .collect();
    let tag = |(vertices, apexes, flagged): StoredCell| Tag {
        vertices,
        apexes,
        flagged,
    };
    let tags: Vec<Tag> = record
        .get::<Vec<StoredCell>>("cells")?
        .into_iter()
        .map(tag)
        .collect();
    let sound = |tag: &Tag| {
        let (used, unused) = tag.vertices.split_at(dim + 1);
        let on_face = |end: usize| {
            tag.vertices.contains(&tag.apexes[end]) && tag.apexes[end] != tag.vertices[1 - end]
        };
        used.iter().all(|&vertex| (vertex as usize) < points.len())
            && unused.iter().all(|&vertex| vertex == NONE)
            && (dim == 2 || (on_face(0) && on_face(1)))
    };
    ensure(tags.iter().all(sound))?;
    let faces: Vec<StoredFace> = record.get("boundary")?;
    let patch_of = |cell: usize, opposite: u32| {
        let found = faces.binary_search_by_key(&[cell as u32, opposite], |face| [face[0], face[1]]);
        found.map_or(NONE, |i| faces[i][2])
    };
    let mesh =
        Mesh::connect(dim, points, tags, boundaries.clone(), patch_of).map_err(|_| damaged())?;
    ensure(
        mesh.boundary_faces()
            .all(|(_, _, patch)| patch < boundaries.patches.len()),
    )?;
    let regions: Vec<u16> = record
        .optional(REGIONS)?
        .unwrap_or_else(|| vec![0; mesh.cells.len()]);
    let is_named = |&region: &u16| usize::from(region) <= boundaries.regions.len();
    ensure(regions.len() == mesh.cells.len() && regions.iter().all(is_named))?;
    Ok(mesh.with_regions(boundaries.regions.clone(), |cell| regions[cell]))
}

fn with_stored_bulges(mesh: Mesh, stored: Vec<StoredBulge>) -> Result<Mesh> {
    let mut bulges = BTreeMap::new();
    for (cell, face, offsets) in stored {
        let offsets = offsets.into_iter().map(Point::from_array).collect();
        let bulge = Bulge::from_offsets(mesh.dim - 1, offsets).ok_or_else(damaged)?;
        bulges.insert((cell as usize, usize::from(face)), bulge);
    }
    let mesh = mesh.with_bulges(|_, cell, face| bulges.remove(&(cell, face)));
    ensure(bulges.is_empty())?;
    Ok(mesh)
}

fn with_circles(mesh: Mesh, patches: &[StoredPatch]) -> Result<Mesh> {
    let mesh = mesh.with_bulges(|mesh, cell, face| {
        let (_, patch) = mesh.boundary_of(cell).find(|&(other, _)| other == face)?;
        let [x, y, radius] = patches[patch].1?;
        let circle = Circle {
            centre: Point::new(x, y, 0.0),
            radius,
        };
        let chord = mesh.simplex(cell).face(face);
        let offset = |at: &_| circle.project(chord.point(at)) - chord.point(at);
        Some(Bulge::through(chord.dim, Bulge::OF_CURVES, offset))
    });
    ensure(
        mesh.bulges()
            .values()
            .flat_map(Bulge::offsets)
            .all(|offset| offset.is_finite()),
    )?;
    Ok(mesh)
}
