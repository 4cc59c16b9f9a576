//! The sections of a Gmsh file, read into nodes, elements and groups.

use super::scanner::{Binary, Scanner};
use crate::error::{Result, refuse};
use crate::geometry::Point;
use crate::mesh::MAX_CELLS;
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_NODES: u64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
}

impl Shape {
    pub fn dim(self) -> usize {
        [0, 1, 2, 2, 3][self as usize]
    }

    pub fn corners(self) -> usize {
        [1, 2, 3, 4, 4][self as usize]
    }
}

/// For each shape, Gmsh's element types with their numbers of nodes.
#[rustfmt::skip]
const TYPES: [(Shape, &[(i64, usize)]); 5] = [
    (Shape::Triangle, &[(2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21), (42, 28), (43, 36),
        (44, 45), (45, 55), (46, 66), (52, 18), (53, 21), (54, 24), (55, 27), (56, 30)]),
    (Shape::Tetrahedron, &[(4, 4), (11, 10), (29, 20), (30, 35), (31, 56), (32, 22), (33, 28), (71, 84), (72, 120),
        (73, 165), (74, 220), (75, 286), (79, 34), (80, 40), (81, 46), (82, 52), (83, 58), (137, 16)]),
    (Shape::Line, &[(1, 2), (8, 3), (26, 4), (27, 5), (28, 6), (62, 7), (63, 8), (64, 9), (65, 10), (66, 11)]),
    (Shape::Quadrilateral, &[(3, 4), (10, 9), (16, 8), (36, 16), (37, 25), (38, 36), (39, 12), (40, 16), (41, 20),
        (47, 49), (48, 64), (49, 81), (50, 100), (51, 121), (57, 24), (58, 28), (59, 32), (60, 36), (61, 40)]),
    (Shape::Point, &[(15, 1)]),
];

#[derive(Clone, Copy)]
pub(super) struct Element {
    pub tag: u64,
    pub shape: Shape,
    /// Node tags.
    pub corners: [u64; 4],
    /// With the dimension, a key of `Contents::groups`: the entity in version 4, the group itself in version 2.
    pub owner: i64,
}

#[derive(Default)]
pub(super) struct Contents {
    pub nodes: Vec<(u64, Point)>,
    pub elements: Vec<Element>,
    /// The physical groups of each owner, and the name of each group, by dimension and tag.
    pub groups: FxHashMap<(usize, i64), Vec<i64>>,
    pub names: Vec<((usize, i64), Vec<u8>)>,
    /// In version 4, the partitions of each entity, by dimension and tag.
    pub partitions: FxHashMap<(usize, i64), Vec<i64>>,
    /// In version 2, the partitions that elements of each dimension name. Negative ones have them as ghosts.
    pub partition_tags: FxHashSet<(usize, i64)>,
    pub higher_order: bool,
    pub periodic: bool,
}

pub(super) fn read(name: &str, bytes: &[u8]) -> Result<Contents> {
    let mut s = Scanner::new(name, bytes);
    let mut contents = Contents::default();
    let mut version = None;
    let mut has_nodes = false;
    let mut has_elements = false;
    loop {
        let word = s.word();
        s.section = std::str::from_utf8(word)
            .ok()
            .and_then(|word| word.strip_prefix('$'))
            .unwrap_or("");
        match (s.section, version) {
            ("NOD", None) => {
                return s.fail("this is Gmsh's format 1; save the mesh as version 4.1 or 2.2");
            }
            ("MeshFormat" | "Comments", None) | (_, Some(_)) => s.line(),
            (_, None) => {
                return s.fail("this is not a Gmsh mesh: it does not start with $MeshFormat");
            }
        };
        match (s.section, version) {
            _ if word.is_empty() && has_nodes && has_elements => return Ok(contents),
            _ if word.is_empty() => {
                return s.fail(format!(
                    "the file is cut short, or holds no mesh: it has no ${}",
                    if has_nodes { "Elements" } else { "Nodes" }
                ));
            }
            ("", _) => continue,
            ("MeshFormat", _) => version = Some(format(&mut s)?),
            ("PhysicalNames", _) => contents.names(&mut s)?,
            ("Entities" | "PartitionedEntities", Some(4)) => contents.entities(&mut s)?,
            ("Nodes", Some(4)) => contents.nodes_4(&mut s)?,
            ("Elements", Some(4)) => contents.elements_4(&mut s)?,
            ("Nodes" | "ParametricNodes", _) => contents.nodes_2(&mut s)?,
            ("Elements", _) => contents.elements_2(&mut s)?,
            (other, _) => {
                contents.periodic |= other == "Periodic";
                s.skip_section()?;
                continue;
            }
        }
        has_nodes |= s.section.ends_with("Nodes");
        has_elements |= s.section == "Elements";
        s.end_section()?;
    }
}

/// The major version.
fn format(s: &mut Scanner) -> Result<u8> {
    s.binary = None;
    let version: f64 = s.written()?;
    let binary: u8 = s.written()?;
    let size_bytes: usize = s.written()?;
    if version != 4.1 && !(2.0..=2.2).contains(&version) {
        return s.fail(format!(
            "Gmsh's format {version} is not supported; save the mesh as version 4.1 or 2.2"
        ));
    }
    if binary == 1 {
        s.line();
        s.binary = Some(Binary {
            big_endian: false,
            size_bytes,
        });
        match (s.int()?, size_bytes) {
            (1, 4 | 8) => {}
            (0x0100_0000, 4 | 8) => {
                s.binary = Some(Binary {
                    big_endian: true,
                    size_bytes,
                })
            }
            _ => {
                return s.fail(
                    "the binary header is damaged, as happens when such a file is saved as text",
                );
            }
        }
    }
    Ok(version as u8)
}

fn shape_of(s: &Scanner, kind: i64) -> Result<(Shape, usize)> {
    let known = TYPES
        .iter()
        .find_map(|(shape, kinds)| Some((*shape, kinds.iter().find(|known| known.0 == kind)?.1)));
    known.map(Ok).unwrap_or_else(|| {
        let what = match kind {
            5 | 12 | 17 | 92..=105 => "hexahedra".into(),
            6 | 13 | 18 | 90 | 91 | 106..=117 => "prisms".into(),
            7 | 14 | 19 | 118..=131 => "pyramids".into(),
            _ => format!("elements of type {kind}"),
        };
        s.fail(format!(
            "the mesh has {what}; only triangles, quadrilaterals and tetrahedra can be used"
        ))
    })
}

fn within(s: &Scanner, count: u64, limit: u64, what: &str) -> Result<u64> {
    if count > limit {
        s.fail(format!("{count} {what} are past the limit of {limit}"))
    } else {
        Ok(count)
    }
}

/// Boundary faces and repeated cells count too, so that the head of the section is enough to tell.
const MAX_ELEMENTS: u64 = MAX_CELLS as u64;

/// Refuses too many elements, given only the start of the file and the bytes after the word `$EndNodes`.
/// Any other fault is left for [`read`] to find and to place.
pub(super) fn check_count(name: &str, start: &[u8], after_nodes: &[u8]) -> Result<()> {
    let mut start = Scanner::new(name, start);
    let mut s = Scanner::new(name, after_nodes);
    // Either word may also be in the name of a group.
    if !s.line().is_empty() || s.line() != b"$Elements" {
        return Ok(());
    }
    start.word();
    let count = format(&mut start).and_then(|version| {
        s.binary = start.binary;
        if version == 4 {
            s.size().and_then(|_blocks| s.size())
        } else {
            s.written()
        }
    });
    match count {
        Ok(count) if count > MAX_ELEMENTS => {
            refuse!("{name}, in $Elements: {count} elements are past the limit of {MAX_ELEMENTS}")
        }
        _ => Ok(()),
    }
}

fn point(s: &mut Scanner) -> Result<Point> {
    let point = Point::new(s.real()?, s.real()?, s.real()?);
    if point.is_finite() {
        Ok(point)
    } else {
        s.fail("a node's coordinate is not finite")
    }
}

impl Contents {
    pub fn elements_of(&self, dim: usize) -> impl Iterator<Item = &Element> {
        let elements = self.elements.iter();
        elements.filter(move |element| element.shape.dim() == dim)
    }

    pub fn groups_of(&self, dim: usize, owner: i64) -> &[i64] {
        self.groups.get(&(dim, owner)).map_or(&[], Vec::as_slice)
    }

    fn names(&mut self, s: &mut Scanner) -> Result<()> {
        for _ in 0..s.written::<u64>()? {
            let dim: usize = s.written()?;
            let tag: i64 = s.written()?;
            let name = s.line();
            let name = name
                .strip_prefix(b"\"")
                .and_then(|name| name.strip_suffix(b"\""))
                .unwrap_or(name);
            self.names
                .push(((dim, tag.saturating_abs()), name.to_vec()));
        }
        Ok(())
    }

    fn entities(&mut self, s: &mut Scanner) -> Result<()> {
        let partitioned = s.section == "PartitionedEntities";
        if partitioned {
            let _partitions = s.size()?;
            let ghosts = s.size()?;
            s.many(ghosts.saturating_mul(2), Scanner::int)?;
        }
        for (dim, count) in s.many(4, Scanner::size)?.into_iter().enumerate() {
            for _ in 0..count {
                let tag = s.int()?;
                let mut parent_dim = dim as i64;
                if partitioned {
                    parent_dim = s.int()?;
                    _ = s.int()?;
                    self.partitions.insert((dim, tag), s.list()?);
                }
                s.many(if dim == 0 { 3 } else { 6 }, Scanner::real)?;
                let groups = s.list()?;
                if dim > 0 {
                    s.list()?;
                }
                // A cut between partitions carries the groups of what it cuts.
                if parent_dim == dim as i64 {
                    self.groups.insert(
                        (dim, tag),
                        groups.into_iter().map(i64::saturating_abs).collect(),
                    );
                }
            }
        }
        Ok(())
    }

    fn nodes_4(&mut self, s: &mut Scanner) -> Result<()> {
        let header = s.many(4, Scanner::size)?;
        within(s, header[1], MAX_NODES, "nodes")?;
        for _ in 0..header[0] {
            let dim = s.int()?;
            let _ = s.int()?;
            let parametric = s.int()?;
            let count = s.size()?;
            within(
                s,
                count.saturating_add(self.nodes.len() as u64),
                MAX_NODES,
                "nodes",
            )?;
            for tag in s.many(count, Scanner::size)? {
                self.nodes.push((tag, point(s)?));
                s.many(if parametric == 0 { 0 } else { dim as u64 }, Scanner::real)?;
            }
        }
        Ok(())
    }

    fn nodes_2(&mut self, s: &mut Scanner) -> Result<()> {
        let count = s.written()?;
        s.line();
        for _ in 0..within(s, count, MAX_NODES, "nodes")? {
            self.nodes.push((s.int()? as u64, point(s)?));
            if s.section == "ParametricNodes" {
                let dim = s.int()?;
                let _ = s.int()?;
                s.many(if dim == 3 { 0 } else { dim as u64 }, Scanner::real)?;
            }
        }
        Ok(())
    }

    fn elements_4(&mut self, s: &mut Scanner) -> Result<()> {
        let header = s.many(4, Scanner::size)?;
        within(s, header[1], MAX_ELEMENTS, "elements")?;
        for _ in 0..header[0] {
            let _ = s.int()?;
            let entity = s.int()?;
            let kind = s.int()?;
            let count = s.size()?;
            let shape = shape_of(s, kind)?;
            within(
                s,
                count.saturating_add(self.elements.len() as u64),
                MAX_ELEMENTS,
                "elements",
            )?;
            for _ in 0..count {
                let tag = s.size()?;
                self.element(tag, shape, entity, || s.size())?;
            }
        }
        Ok(())
    }

    fn elements_2(&mut self, s: &mut Scanner) -> Result<()> {
        let count = s.written()?;
        s.line();
        // A binary file gives the type and the number of tags once for a run of elements.
        let mut kind = 0;
        let mut left_in_run = 0;
        let mut tags = 0;
        for _ in 0..within(s, count, MAX_ELEMENTS, "elements")? {
            if s.binary.is_some() && left_in_run <= 0 {
                kind = s.int()?;
                left_in_run = s.int()?;
                tags = s.int()?;
            }
            let tag = s.int()? as u64;
            if s.binary.is_none() {
                kind = s.int()?;
                tags = s.int()?;
            }
            left_in_run -= 1;
            let shape = shape_of(s, kind)?;
            // The group, the entity, the number of partitions, and those.
            let labels = s.many(tags as u64, Scanner::int)?;
            let group = labels.first().map_or(0, |g| g.saturating_abs());
            if labels.get(2) == Some(&(tags - 3)) {
                let partitions = labels[3..].iter().filter(|&&partition| partition != 0);
                self.partition_tags
                    .extend(partitions.map(|&partition| (shape.0.dim(), partition)));
            }
            if group != 0 {
                self.groups
                    .entry((shape.0.dim(), group))
                    .or_insert_with(|| vec![group]);
            }
            self.element(tag, shape, group, || s.int().map(|node| node as u64))?;
        }
        Ok(())
    }

    fn element(
        &mut self,
        tag: u64,
        (shape, nodes): (Shape, usize),
        owner: i64,
        mut node: impl FnMut() -> Result<u64>,
    ) -> Result<()> {
        let mut corners = [0; 4];
        for i in 0..nodes {
            let node = node()?;
            if let Some(corner) = corners[..shape.corners()].get_mut(i) {
                *corner = node;
            }
        }
        self.higher_order |= nodes > shape.corners();
        self.elements.push(Element {
            tag,
            shape,
            corners,
            owner,
        });
        Ok(())
    }
}
