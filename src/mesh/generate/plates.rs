//! Plates: faces inside the fluid that become walls with two sides.
//!
//! Each side gets its own copies of the plate's vertices, so the pressure can jump across it.
//! Vertices on a free rim, which the fluid flows round, stay single.

use crate::geometry::Point;
use crate::mesh::NONE;
use rustc_hash::{FxHashMap, FxHashSet};

/// The vertices of an edge, a face or a cell, padded with `NONE`. Those of edges and faces are sorted.
pub(crate) type Corners = [u32; 4];

/// The physical groups of each face that has any.
pub(crate) type FaceGroups = FxHashMap<Corners, Vec<i64>>;

/// A mesh whose cells do not know their neighbours yet.
pub(crate) struct Cells {
    pub dim: usize,
    pub points: Vec<Point>,
    pub cells: Vec<Corners>,
    /// For each cell, the number of the file's element that it is a part of.
    pub elements: Vec<usize>,
    pub groups: FaceGroups,
}

pub(crate) fn sorted(mut corners: Corners) -> Corners {
    corners.sort_unstable();
    corners
}

fn vertices(corners: Corners) -> impl Iterator<Item = u32> {
    corners.into_iter().filter(|&vertex| vertex != NONE)
}

fn replaced(corners: Corners, old: u32, new: u32) -> Corners {
    corners.map(|vertex| if vertex == old { new } else { vertex })
}

/// The faces of a cell, or the edges of a triangle.
pub(crate) fn faces(corners: Corners) -> impl Iterator<Item = Corners> {
    vertices(corners).map(move |opposite| sorted(replaced(corners, opposite, NONE)))
}

fn contains(whole: Corners, part: Corners) -> bool {
    vertices(part).all(|vertex| whole.contains(&vertex))
}

fn single(vertex: u32) -> Corners {
    [vertex, NONE, NONE, NONE]
}

/// Parts the cells on the two sides of these faces.
pub(crate) fn cut(mesh: &mut Cells, plates: FxHashSet<Corners>) {
    let on_plates = plates.iter().copied().flat_map(vertices);
    let mut around: FxHashMap<_, _> = on_plates.map(|vertex| (vertex, Vec::new())).collect();
    for (cell, &corners) in mesh.cells.iter().enumerate() {
        for vertex in vertices(corners) {
            around.entry(vertex).and_modify(|cells| cells.push(cell));
        }
    }
    let mut cutter = Cutter {
        mesh,
        plates,
        around,
    };
    // An edge or a face with all its vertices on the rim needs a vertex in its middle, to have two sides.
    if cutter.mesh.dim == 3 {
        cutter.split_stuck(cutter.plates.iter().copied().flat_map(faces).collect());
    }
    cutter.split_stuck(cutter.plates.iter().copied().collect());
    cutter.copy_vertices();
}

struct Cutter<'a> {
    mesh: &'a mut Cells,
    plates: FxHashSet<Corners>,
    /// The cells at each vertex of a plate.
    around: FxHashMap<u32, Vec<usize>>,
}

/// For a vertex of a plate and a cell at it, the side that the cell is on.
type Sides = FxHashMap<(u32, usize), usize>;

impl Cutter<'_> {
    fn cells_at(&self, part: Corners) -> Vec<usize> {
        let lists = vertices(part).filter_map(|vertex| self.around.get(&vertex));
        let shortest = lists.min_by_key(|cells| cells.len());
        let cells = shortest.into_iter().flatten().copied();
        cells
            .filter(|&cell| contains(self.mesh.cells[cell], part))
            .collect()
    }

    /// The cells at a vertex, an edge or a face, in the sets that the plates part them into.
    fn sides_of(&self, part: Corners) -> Vec<Vec<usize>> {
        let cells = self.cells_at(part);
        let open_faces = |cell: usize| {
            faces(self.mesh.cells[cell])
                .filter(|&face| contains(face, part) && !self.plates.contains(&face))
        };
        let mut at_face: FxHashMap<Corners, Vec<usize>> = FxHashMap::default();
        for &cell in &cells {
            open_faces(cell).for_each(|face| at_face.entry(face).or_default().push(cell));
        }
        let mut reached = FxHashSet::default();
        let mut sides = Vec::new();
        for first in cells {
            let mut side = Vec::new();
            let mut waiting = vec![first];
            while let Some(cell) = waiting.pop() {
                if reached.insert(cell) {
                    side.push(cell);
                    let neighbours = open_faces(cell).filter_map(|face| at_face.remove(&face));
                    waiting.extend(neighbours.flatten());
                }
            }
            if !side.is_empty() {
                sides.push(side);
            }
        }
        sides
    }

    fn sides_of_vertices(&self) -> Sides {
        let mut sides = Sides::default();
        for &vertex in self.around.keys() {
            for (side, cells) in self.sides_of(single(vertex)).into_iter().enumerate() {
                sides.extend(cells.into_iter().map(|cell| ((vertex, cell), side)));
            }
        }
        sides
    }

    /// Splits those edges or faces that have more sides than their vertices can tell apart.
    fn split_stuck(&mut self, mut parts: Vec<Corners>) {
        parts.sort_unstable();
        parts.dedup();
        let of_vertices = self.sides_of_vertices();
        parts.retain(|&part| {
            let copies = |side: &Vec<usize>| part.map(|vertex| of_vertices.get(&(vertex, side[0])));
            let sides = self.sides_of(part);
            sides.iter().map(copies).collect::<FxHashSet<_>>().len() < sides.len()
        });
        for part in parts {
            self.split(part);
        }
    }

    /// Adds a vertex in the middle of an edge or a face, and divides all that contains it.
    fn split(&mut self, part: Corners) {
        let middle = self.mesh.points.len() as u32;
        let sum: Point = vertices(part).map(|v| self.mesh.points[v as usize]).sum();
        self.mesh.points.push(sum / vertices(part).count() as f64);
        self.around.insert(middle, Vec::new());
        let children = |whole| vertices(part).map(move |vertex| replaced(whole, vertex, middle));
        for cell in self.cells_at(part) {
            let corners = self.mesh.cells[cell];
            for face in faces(corners).filter(|&face| contains(face, part)) {
                if self.plates.remove(&face) {
                    self.plates.extend(children(face).map(sorted));
                }
                if let Some(groups) = self.mesh.groups.remove(&face) {
                    let named = children(face).map(|child| (sorted(child), groups.clone()));
                    self.mesh.groups.extend(named);
                }
            }
            for vertex in vertices(corners) {
                let cells = self.around.entry(vertex);
                cells.and_modify(|cells| cells.retain(|&other| other != cell));
            }
            // The first child takes its parent's place.
            for (i, child) in children(corners).enumerate() {
                let place = if i == 0 { cell } else { self.mesh.cells.len() };
                match self.mesh.cells.get_mut(place) {
                    Some(parent) => *parent = child,
                    None => {
                        self.mesh.cells.push(child);
                        self.mesh.elements.push(self.mesh.elements[cell]);
                    }
                }
                for vertex in vertices(child) {
                    let cells = self.around.entry(vertex);
                    cells.and_modify(|cells| cells.push(place));
                }
            }
        }
    }

    /// The first side keeps a vertex, and each other side gets a copy.
    fn copy_vertices(self) {
        let mut on_plates: Vec<u32> = self.around.keys().copied().collect();
        on_plates.sort_unstable();
        let mut cells = self.mesh.cells.clone();
        for vertex in on_plates {
            for side in self.sides_of(single(vertex)).into_iter().skip(1) {
                let copy = self.mesh.points.len() as u32;
                self.mesh.points.push(self.mesh.points[vertex as usize]);
                for cell in side {
                    cells[cell] = replaced(cells[cell], vertex, copy);
                }
            }
        }
        let pairs = self.mesh.cells.iter().zip(&cells);
        for (&old, &new) in pairs.filter(|(old, new)| old != new) {
            for (old_face, new_face) in faces(old).zip(faces(new)) {
                if let Some(groups) = self.mesh.groups.get(&old_face).cloned() {
                    self.mesh.groups.insert(new_face, groups);
                }
            }
        }
        self.mesh.cells = cells;
    }
}
