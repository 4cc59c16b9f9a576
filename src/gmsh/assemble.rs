//! From the contents of a Gmsh file to a mesh that can be solved on.

use super::bulges::CurvedCell;
use super::groups::{Inner, Names, Regions, stray_note};
use super::kinds::Shape;
use super::partitions;
use super::sections::{Contents, Element};
use crate::digits::short;
use crate::error::{Place, Result, refuse};
use crate::geometry::{Bounds, Point, Simplex, describe};
use crate::mesh::generate::plates::{self, Cells, Corners, FaceGroups, sorted};
use crate::mesh::{Boundaries, MAX_CELLS, MAX_NAMES, Mesh, NONE};
use rustc_hash::{FxHashMap, FxHashSet};

/// Far more than any real model has.
const MAX_GROUPS_OF_A_FACE: usize = 100;
/// Qualities this close are equal, so that round-off does not choose a diagonal.
const TIE: f64 = 1e-9;
/// How far z may vary in a plane mesh, as a fraction of its extent.
const FLATNESS: f64 = 1e-7;
/// The relative error of a coordinate.
const ROUND_OFF: f64 = 1e-15;

/// What a case says about its mesh file.
#[derive(Default)]
pub(crate) struct Choices<'a> {
    /// Multiplies the coordinates.
    pub scale: Option<f64>,
    /// The groups of cells that are fluid, each with the place that names it. With none, all cells are.
    pub regions: Vec<(String, Place)>,
    /// The groups of cells that have a material of their own, likewise. Where they overlap, the later one wins.
    pub materials: Vec<(String, Place)>,
    /// The boundaries that have a condition.
    pub with_condition: Vec<&'a str>,
    /// Whether the case has any period.
    pub is_periodic: bool,
}

pub(crate) struct GmshMesh {
    pub mesh: Mesh,
    /// What was changed to make the mesh usable.
    pub notes: Vec<String>,
    /// That flat faces stand for a curve. Unlike the notes, it does not name the file.
    pub facet_warning: Option<String>,
    /// Named groups that have no face on the boundary.
    pub inner_groups: Vec<String>,
    /// The boundaries that have faces with fluid on both sides.
    pub plates: Vec<String>,
}

pub(super) fn assemble(file: &str, contents: &Contents, choices: &Choices) -> Result<GmshMesh> {
    let dim = dimension(contents)?;
    let partition_note = partitions::check(file, contents, dim)?;
    let names = Names::of(contents);
    let regions = Regions::of(contents, &names, dim);
    let nodes = Nodes::of(contents)?;
    let (cells, elements, quadrilaterals) = cells(&nodes, dim, &regions.fluid(&choices.regions)?)?;
    let region_note = regions.note(cells.len() - quadrilaterals);

    let groups = face_groups(&nodes, dim - 1)?;
    let stray_note = if choices.regions.is_empty() {
        stray_note(&groups, &cells, &names, dim)
    } else {
        let (all, ..) = self::cells(&nodes, dim, &regions.fluid(&[])?)?;
        stray_note(&groups, &all, &names, dim)
    };

    let mut mesh = nodes.without_unused(dim, cells, elements, groups);
    if dim == 2 {
        flatten(&mut mesh.points)?;
    }
    if let Some(scale) = choices.scale {
        mesh.points.iter_mut().for_each(|point| *point *= scale);
    }
    let inner = Inner::of(&mesh, &names, &choices.with_condition);
    let [wall_note, open_note] = inner.notes();
    if !inner.plates.is_empty() {
        plates::cut(&mut mesh, inner.plates);
    }
    let elements = std::mem::take(&mut mesh.elements);
    let (materials, of_owner) = regions.materials(&choices.materials)?;
    let region_of = |cell: usize| {
        of_owner
            .get(&contents.elements[elements[cell]].owner)
            .copied()
            .unwrap_or(0)
    };
    let mesh = connect(mesh, &names)?.with_regions(materials, region_of);
    refuse_unmerged_pieces(&mesh, |name| inner.walls.contains(name))?;
    let placed = |point: Point| {
        (if dim == 2 { point.with_z(0.0) } else { point }) * choices.scale.unwrap_or(1.0)
    };
    let mesh = with_curved_walls(mesh, &nodes, &elements, placed)?;

    let notes = [
        partition_note,
        (quadrilaterals > 0)
            .then(|| format!("{quadrilaterals} quadrilaterals were each split into two triangles")),
        (contents.periodic && !choices.is_periodic).then(|| {
            "the mesh has periodic links, which count only for a boundary with `periodic` in the case".into()
        }),
        region_note.filter(|_| choices.regions.is_empty() && choices.materials.is_empty()),
        wall_note,
        open_note,
        stray_note,
    ];
    let outer: FxHashSet<&String> = mesh.boundaries.names.iter().collect();
    let inner_groups = names
        .into_all()
        .filter(|name| !outer.contains(name))
        .collect();
    Ok(GmshMesh {
        facet_warning: facet_warning(&mesh, contents, placed),
        mesh,
        notes: notes.into_iter().flatten().collect(),
        inner_groups,
        plates: inner.walls.into_iter().collect(),
    })
}

fn dimension(contents: &Contents) -> Result<usize> {
    let dims = contents
        .elements
        .iter()
        .map(|element| element.kind.shape.dim());
    let dim = dims.max().unwrap_or(0);
    if dim < 2 {
        refuse!(
            "the mesh has no triangles or tetrahedra, only {}. Mesh the surface too, and if there are physical \
             groups, put it in one: Gmsh saves nothing else",
            ["points or nothing", "lines"][dim]
        );
    }
    Ok(dim)
}

/// The nodes of a file, numbered in its order.
struct Nodes<'a> {
    contents: &'a Contents,
    by_tag: FxHashMap<u64, u32>,
}

impl<'a> Nodes<'a> {
    fn of(contents: &'a Contents) -> Result<Self> {
        let mut by_tag = FxHashMap::default();
        for (i, &(tag, point)) in contents.nodes.iter().enumerate() {
            if contents.nodes[*by_tag.entry(tag).or_insert(i as u32) as usize].1 != point {
                refuse!("node {tag} is listed twice, at different places");
            }
        }
        Ok(Self { contents, by_tag })
    }

    fn point(&self, node: u32) -> Point {
        self.contents.nodes[node as usize].1
    }

    fn number(&self, element: &Element, node: u64) -> Result<u32> {
        let Some(&found) = self.by_tag.get(&node) else {
            refuse!(
                "element {} uses node {node}, which is not in the file",
                element.tag
            )
        };
        Ok(found)
    }

    fn corners(&self, element: &Element) -> Result<Corners> {
        let mut corners = [NONE; 4];
        let tags = &self.contents.nodes_of(element)[..element.kind.shape.corners()];
        for (corner, &node) in corners.iter_mut().zip(tags) {
            *corner = self.number(element, node)?;
        }
        Ok(corners)
    }

    /// Numbers the nodes of these cells anew, and leaves out the others and their faces.
    fn without_unused(
        &self,
        dim: usize,
        cells: Vec<Corners>,
        elements: Vec<usize>,
        groups: FaceGroups,
    ) -> Cells {
        let mut number = vec![NONE; self.contents.nodes.len()];
        for &node in cells.as_flattened().iter().filter(|&&node| node != NONE) {
            number[node as usize] = 0;
        }
        let mut points = Vec::new();
        for (node, number) in (0..).zip(&mut number) {
            if *number != NONE {
                *number = points.len() as u32;
                points.push(self.point(node));
            }
        }
        let renumbered = |corners: Corners| {
            corners.map(|node| number.get(node as usize).copied().unwrap_or(NONE))
        };
        let faces = groups
            .into_iter()
            .map(|(face, tags)| (renumbered(face), tags));
        Cells {
            dim,
            points,
            cells: cells.into_iter().map(renumbered).collect(),
            elements,
            groups: faces
                .filter(|face| !face.0[..dim].contains(&NONE))
                .collect(),
        }
    }
}

/// The cells of the `fluid` owners, each once; the element of each; and how many quadrilaterals were split.
fn cells(
    nodes: &Nodes,
    dim: usize,
    fluid: &FxHashSet<i64>,
) -> Result<(Vec<Corners>, Vec<usize>, usize)> {
    let mut cells = Vec::new();
    let mut seen = FxHashSet::default();
    let mut quadrilaterals = 0;
    let mut elements = Vec::new();
    for (number, element) in nodes.contents.elements.iter().enumerate() {
        if element.kind.shape.dim() != dim || !fluid.contains(&element.owner) {
            continue;
        }
        let corners = nodes.corners(element)?;
        match element.kind.shape {
            _ if !seen.insert(sorted(corners)) => {}
            Shape::Quadrilateral => {
                cells.extend(split(corners, |node| nodes.point(node)));
                quadrilaterals += 1;
            }
            _ => cells.push(corners),
        }
        elements.resize(cells.len(), number);
    }
    Ok((cells, elements, quadrilaterals))
}

fn face_groups(nodes: &Nodes, dim: usize) -> Result<FaceGroups> {
    let contents = nodes.contents;
    let mut of_faces = FaceGroups::default();
    for element in contents.elements_of(dim) {
        let Some(groups) = contents.groups.get(&(dim, element.owner)) else {
            continue;
        };
        // Version 2 lists a face once for each of its groups, and the limit holds there too.
        let all = of_faces.entry(sorted(nodes.corners(element)?)).or_default();
        let known = all.len();
        for group in groups {
            if !all[..known].contains(group) {
                all.push(*group);
            }
        }
        if all.len() > MAX_GROUPS_OF_A_FACE {
            refuse!(
                "element {} is in more groups than the limit of {MAX_GROUPS_OF_A_FACE}",
                element.tag
            );
        }
    }
    if of_faces.values().flatten().collect::<FxHashSet<_>>().len() > MAX_NAMES {
        refuse!("the boundary has more physical groups than the limit of {MAX_NAMES}");
    }
    Ok(of_faces)
}

fn connect(mesh: Cells, names: &Names) -> Result<Mesh> {
    let Cells {
        dim,
        points,
        cells,
        groups,
        ..
    } = mesh;
    if cells.len() > MAX_CELLS {
        refuse!(
            "{} cells are past the limit of {MAX_CELLS} for level 0",
            cells.len()
        );
    }
    let mut patches: FxHashMap<&[i64], u32> = FxHashMap::default();
    let patch_of = |[a, b, c]: [u32; 3], boundaries: &mut Boundaries| {
        let groups = groups.get(&[a, b, c, NONE]).map_or(&[][..], Vec::as_slice);
        *patches.entry(groups).or_insert_with(|| {
            let names: Vec<String> = groups.iter().map(|&tag| names.get(dim - 1, tag)).collect();
            boundaries.patch(names.iter().map(String::as_str))
        })
    };
    Mesh::new(dim, points, cells, Boundaries::default(), patch_of)
}

/// `elements` has the element of each cell, and `placed` takes a node to its place in the mesh.
fn with_curved_walls(
    mesh: Mesh,
    nodes: &Nodes,
    elements: &[usize],
    placed: impl Fn(Point) -> Point,
) -> Result<Mesh> {
    const CURE: &str =
        "make the mesh finer there, or have Gmsh mend it with Mesh.HighOrderOptimize = 2";
    let mut bulges = FxHashMap::default();
    let mut inside_out = None;
    for (cell, face) in mesh.borders() {
        let element = &nodes.contents.elements[elements[cell]];
        if element.kind.order == 1 {
            continue;
        }
        let place = |&tag: &u64| Ok(placed(nodes.point(nodes.number(element, tag)?)));
        let curved = CurvedCell {
            kind: element.kind,
            nodes: nodes
                .contents
                .nodes_of(element)
                .iter()
                .map(place)
                .collect::<Result<_>>()?,
        };
        let flat = mesh.simplex(cell).face(face);
        let Some(bulge) = curved.bulge(&flat) else {
            continue;
        };
        if !bulge
            .offsets()
            .iter()
            .all(|offset| offset.length() < flat.diameter())
        {
            refuse!(
                "element {} has a node far from its side, near {}; make the mesh finer there",
                element.tag,
                describe(flat.centre(), mesh.dim)
            );
        }
        bulges.insert((cell, face), bulge);
        if curved.is_inside_out() {
            inside_out.get_or_insert((element.tag, flat.centre()));
        }
    }
    let mesh = mesh.with_bulges(|_, cell, face| bulges.remove(&(cell, face)));
    let mesh = mesh
        .with_shallow_walls()
        .map_err(|fault| fault.with_cure(CURE))?;
    if let Some((tag, place)) = inside_out.filter(|_| !mesh.has_shallow_walls()) {
        refuse!(
            "curved cells are inside out, such as element {tag} at {}, and not all can be mended; {CURE}",
            describe(place, mesh.dim)
        );
    }
    Ok(mesh)
}

/// Gmsh notes which nodes are corners of the model. Other programs' files have no such nodes.
fn facet_warning(
    mesh: &Mesh,
    contents: &Contents,
    placed: impl Fn(Point) -> Point,
) -> Option<String> {
    let key = |point: Point| point.to_array().map(f64::to_bits);
    let mut dims = FxHashMap::default();
    if contents.node_dims.contains(&0) && contents.node_dims.contains(&1) {
        let nodes = contents.nodes.iter().zip(&contents.node_dims);
        let on_sides = nodes.filter(|&(_, &dim)| usize::from(dim) < mesh.dim);
        dims.extend(on_sides.map(|(node, &dim)| (key(placed(node.1)), usize::from(dim))));
    }
    // Cells that could have been curved are taken at their word, unless the model says otherwise.
    if dims.is_empty() && contents.elements.iter().any(|cell| cell.kind.order > 1) {
        return None;
    }
    mesh.facet_warning(|vertex| dims.get(&key(mesh.points[vertex])).copied())
}

/// Pieces may lie face to face only where a plate has parted them.
fn refuse_unmerged_pieces(mesh: &Mesh, is_plate: impl Fn(&String) -> bool) -> Result<()> {
    let Boundaries { names, patches, .. } = &*mesh.boundaries;
    let is_suspect = |patch: usize| {
        !patches[patch]
            .names
            .iter()
            .any(|&name| is_plate(&names[name]))
    };
    if let Some(point) = mesh.unmerged_pieces(is_suspect) {
        refuse!(
            "the mesh is in {} unconnected pieces, and two of them touch or overlap at {}. Merge their nodes \
             (in Gmsh: Coherence or BooleanFragments)",
            mesh.pieces().count(),
            describe(point, mesh.dim)
        );
    }
    Ok(())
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
