//! The mesh: vertices, cells, and what lies across each face.

use super::boxes::BoxTree;
use super::bulge::Bulge;
use super::pieces::Pieces;
use super::tag::{NONE, Tag};
use super::twins::{Period, SideFace, Twin, Twins};
use crate::control::reserve_memory;
use crate::error::{Result, refuse};
use crate::geometry::{Bounds, MAGNITUDES, Point, Simplex, describe, edges};
use crate::linalg::sparse::Lists;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

/// As a fraction of the domain's extent.
const SMALLEST_CELL: f64 = 1e-10;
/// A domain far from the origin has fewer digits, and counts as this fraction of its reach across.
const FAR_OFF: f64 = 0.01;
/// A cell is flat if its measure is below this, for a diameter of 1.
const FLAT: f64 = 1e-10;

/// The most cells that level 0 may have.
pub(crate) const MAX_CELLS: usize = 2_000_000;

/// A part of the boundary whose faces have the same names.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Patch {
    /// Indices into `Boundaries::names`: none if unnamed, several where groups overlap.
    pub names: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Boundaries {
    pub names: Vec<String>,
    pub patches: Vec<Patch>,
    /// The names of the regions from 1 on. Region 0 is the rest of the fluid.
    pub regions: Vec<String>,
    pub periods: Vec<Period>,
}

impl Boundaries {
    /// The number of the patch with these names, which is added if it is new.
    pub fn patch<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) -> u32 {
        fn place<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
            list.iter()
                .position(|known| *known == item)
                .unwrap_or_else(|| {
                    list.push(item);
                    list.len() - 1
                })
        }
        let mut names: Vec<usize> = names
            .into_iter()
            .map(|name| place(&mut self.names, name.to_owned()))
            .collect();
        names.sort_unstable();
        names.dedup();
        place(&mut self.patches, Patch { names }) as u32
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Across {
    Cell { cell: u32, face: u8 },
    Boundary { patch: u32 },
}

/// Face i is opposite vertex i.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    /// In rising order, so that both cells at a face list its nodes alike. Cells have either orientation.
    pub vertices: [u32; 4],
    pub across: [Across; 4],
    pub tag: Tag,
    pub region: u16,
}

#[derive(Clone)]
pub(crate) struct Mesh {
    pub dim: usize,
    pub points: Vec<Point>,
    pub cells: Vec<Cell>,
    pub boundaries: Arc<Boundaries>,
    pub bounds: Bounds,
    /// The shapes of the curved faces, by cell and face. An interface has the same one on both sides.
    pub(super) bulges: BTreeMap<(usize, usize), Bulge>,
    /// Whether curved walls are solved on as the polygons that their flat faces make.
    pub(super) straight: bool,
    pub(super) locator: OnceLock<BoxTree>,
    /// The boundary faces, and the search tree of their true shapes.
    pub(super) wall_locator: OnceLock<(Vec<(usize, usize)>, BoxTree)>,
    pub(super) pieces: OnceLock<Pieces>,
    pub(super) twins: OnceLock<Twins>,
}

/// The vertices of a face of a cell whose vertices are sorted, padded with `NONE`.
pub(crate) fn face_key(vertices: &[u32; 4], opposite: usize) -> [u32; 3] {
    std::array::from_fn(|i| vertices[i + usize::from(i >= opposite)])
}

impl Mesh {
    /// A first mesh, checked. `patch_of` is asked about each boundary face, given as a [`face_key`].
    /// Cells keep their numbers. Vertices may get new ones, but keep their order.
    pub fn new(
        dim: usize,
        points: Vec<Point>,
        cells: impl IntoIterator<Item = [u32; 4]>,
        mut boundaries: Boundaries,
        mut patch_of: impl FnMut([u32; 3], &mut Boundaries) -> u32,
    ) -> Result<Self> {
        let bounds = Bounds::around(points.iter().copied());
        if !(*MAGNITUDES.start()..*MAGNITUDES.end()).contains(&bounds.extent()) {
            refuse!(
                "the mesh measures {:e} across, outside the range from 1e-30 to 1e30",
                bounds.extent()
            );
        }
        let cells = cells
            .into_iter()
            .map(|vertices| Tag::first(dim, vertices, &points, bounds.extent()))
            .collect();
        let mut mesh = Self::connect(dim, points, cells, Arc::default(), |_, _| NONE)?;
        for cell in &mut mesh.cells {
            for face in 0..=dim {
                if let Across::Boundary { patch } = &mut cell.across[face] {
                    *patch = patch_of(face_key(&cell.vertices, face), &mut boundaries);
                }
            }
        }
        mesh.boundaries = Arc::new(boundaries);
        mesh.check()?;
        mesh.with_pieces_apart()
    }

    /// Finds the neighbours of tagged cells. `patch_of` is asked about a cell's face opposite a given vertex.
    pub fn connect(
        dim: usize,
        points: Vec<Point>,
        tags: Vec<Tag>,
        boundaries: Arc<Boundaries>,
        patch_of: impl Fn(usize, u32) -> u32,
    ) -> Result<Self> {
        reserve_memory(
            (tags.len() * (size_of::<Cell>() + size_of::<[u32; 8]>())) as f64,
            None,
        )?;
        let cell = |tag: Tag| {
            let mut vertices = tag.vertices;
            vertices.sort_unstable();
            Cell {
                vertices,
                across: [Across::Boundary { patch: NONE }; 4],
                tag,
                region: 0,
            }
        };
        let mut cells: Vec<Cell> = tags.into_iter().map(cell).collect();
        let sides = cells.iter().zip(0..).flat_map(|(cell, c)| {
            (0..=dim).map(move |face| {
                (
                    face_key(&cell.vertices, face)[0] as usize,
                    4 * c + face as u32,
                )
            })
        });
        let at_first_vertex = Lists::group(points.len(), sides);
        let mut faces = Vec::new();
        for vertex in 0..points.len() {
            faces.clear();
            let sides = at_first_vertex[vertex]
                .iter()
                .map(|&side| (side as usize / 4, side as usize % 4));
            faces.extend(
                sides.map(|(cell, face)| (face_key(&cells[cell].vertices, face), cell, face)),
            );
            faces.sort_unstable();
            for same in faces.chunk_by(|a, b| a.0 == b.0) {
                match *same {
                    [(_, c, f)] => {
                        cells[c].across[f] = Across::Boundary {
                            patch: patch_of(c, cells[c].vertices[f]),
                        }
                    }
                    [(_, c, f), (_, d, g)] => {
                        cells[c].across[f] = Across::Cell {
                            cell: d as u32,
                            face: g as u8,
                        };
                        cells[d].across[g] = Across::Cell {
                            cell: c as u32,
                            face: f as u8,
                        };
                    }
                    _ => refuse!(
                        "{} cells overlap at one face, near {}",
                        same.len(),
                        describe(points[vertex], dim)
                    ),
                }
            }
        }
        let bounds = Bounds::around(points.iter().copied());
        Ok(Self {
            dim,
            points,
            cells,
            boundaries,
            bounds,
            bulges: BTreeMap::new(),
            straight: false,
            locator: OnceLock::new(),
            wall_locator: OnceLock::new(),
            pieces: OnceLock::new(),
            twins: OnceLock::new(),
        })
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.points == other.points
            && self.cells == other.cells
            && self.boundaries == other.boundaries
            && self.bulges == other.bulges
    }

    /// Refuses flat cells and folds.
    pub fn check(&self) -> Result<()> {
        if self.cells.is_empty() {
            refuse!("the mesh has no cells");
        }
        let near = |cell: usize| describe(self.simplex(cell).centre(), self.dim);
        if let Some(cell) = (0..self.cells.len()).find(|&cell| is_degenerate(&self.simplex(cell))) {
            refuse!(
                "the cell at {} is flat: it has no {}",
                near(cell),
                ["area", "volume"][self.dim - 2]
            );
        }
        for (cell, face, other, other_face) in self.interior_faces() {
            if self
                .simplex(cell)
                .barycentric(self.simplex(other).corners[other_face])[face]
                > 0.0
            {
                refuse!("the mesh folds over: two cells overlap at {}", near(cell));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn simplex(&self, cell: usize) -> Simplex {
        Simplex::new(self.vertices(cell).iter().map(|&v| self.points[v as usize]))
    }

    #[inline]
    pub fn vertices(&self, cell: usize) -> &[u32] {
        &self.cells[cell].vertices[..=self.dim]
    }

    /// In rising order.
    pub fn face_vertices(&self, cell: usize, face: usize) -> impl Iterator<Item = usize> + use<> {
        let key = face_key(&self.cells[cell].vertices, face);
        key.into_iter().take(self.dim).map(|vertex| vertex as usize)
    }

    pub fn cells_at_vertices(&self) -> Lists {
        let corners = Lists::build(self.cells.len(), |cell, list| {
            list.extend(self.vertices(cell))
        });
        corners.inverse(self.points.len())
    }

    /// The vertices of the ridge of a face that is opposite one of its corners, padded with `NONE`.
    pub fn ridge(&self, cell: usize, face: usize, corner: usize) -> [u32; 3] {
        let [a, b, c] = face_key(&self.cells[cell].vertices, face);
        face_key(&[a, b, c, NONE], corner)
    }

    /// The cell across a face, and its number for that face.
    #[inline]
    pub fn neighbour(&self, cell: usize, face: usize) -> Option<(usize, usize)> {
        match self.cells[cell].across[face] {
            Across::Cell { cell, face } => Some((cell as usize, face as usize)),
            Across::Boundary { .. } => None,
        }
    }

    /// Each interior face once, as a cell and its face, then the neighbour and its face.
    pub fn interior_faces(&self) -> impl Iterator<Item = (usize, usize, usize, usize)> {
        let sides =
            (0..self.cells.len()).flat_map(|cell| (0..=self.dim).map(move |face| (cell, face)));
        sides.filter_map(|(c, f)| {
            self.neighbour(c, f)
                .filter(|other| c < other.0)
                .map(|(d, g)| (c, f, d, g))
        })
    }

    /// The faces of a cell on the boundary, each with its patch.
    pub fn boundary_of(&self, cell: usize) -> impl Iterator<Item = (usize, usize)> {
        self.cells[cell].across[..=self.dim]
            .iter()
            .enumerate()
            .filter_map(|(face, across)| match *across {
                Across::Boundary { patch } => Some((face, patch as usize)),
                Across::Cell { .. } => None,
            })
    }

    /// None for an interior face.
    #[inline]
    pub fn patch(&self, cell: usize, face: usize) -> Option<usize> {
        match self.cells[cell].across[face] {
            Across::Boundary { patch } => Some(patch as usize),
            Across::Cell { .. } => None,
        }
    }

    /// Each boundary face as its cell, its number there, and its patch.
    pub fn boundary_faces(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.cells.len()).flat_map(|cell| {
            self.boundary_of(cell)
                .map(move |(face, patch)| (cell, face, patch))
        })
    }

    /// Cells this small are not split, since their corners would soon differ by round-off alone.
    pub fn smallest_diameter(&self) -> f64 {
        SMALLEST_CELL * self.bounds.extent().max(FAR_OFF * self.bounds.reach())
    }
}

fn is_degenerate(simplex: &Simplex) -> bool {
    let distinct = edges(simplex.dim)
        .iter()
        .all(|&(i, j)| simplex.corners[i] != simplex.corners[j]);
    !(distinct && simplex.measure() > FLAT * simplex.diameter().powi(simplex.dim as i32))
}

impl Mesh {
    pub fn is_periodic(&self) -> bool {
        !self.boundaries.periods.is_empty()
    }

    pub(super) fn twins(&self) -> &Twins {
        self.twins.get_or_init(|| match self.is_periodic() {
            true => Twins::new(&self.boundaries.periods, &self.points, |name| {
                self.side_faces(name)
            }),
            false => Twins::default(),
        })
    }

    pub(super) fn side_faces(&self, name: usize) -> Vec<SideFace> {
        let side_face = |(cell, face, _): (usize, usize, usize)| {
            let simplex = self.simplex(cell);
            let offset = |corner| {
                self.bulges
                    .get(&(cell, face))
                    .map_or(Point::ZERO, |bulge| bulge.at_corner(corner))
            };
            let corners = self
                .face_vertices(cell, face)
                .enumerate()
                .map(|(corner, vertex)| self.points[vertex] + offset(corner));
            SideFace {
                cell,
                face,
                vertices: face_key(&self.cells[cell].vertices, face),
                corners: Simplex::new(corners),
                normal: simplex.normal(face),
            }
        };
        self.faces_of(name).map(side_face).collect()
    }

    /// The faces of a named boundary, as [`Self::boundary_faces`] gives them.
    pub fn faces_of(&self, name: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        self.boundary_faces()
            .filter(move |&(_, _, patch)| self.boundaries.patches[patch].names.contains(&name))
    }

    /// The face on the other side of a period.
    #[inline]
    pub fn twin(&self, cell: usize, face: usize) -> Option<Twin> {
        self.is_periodic()
            .then(|| self.twins().faces.get(&(cell, face)).copied())?
    }

    /// The neighbour, or else the twin: the cell that fluid passes into through a face, and its number for that face.
    #[inline]
    pub fn joined(&self, cell: usize, face: usize) -> Option<(usize, usize)> {
        self.neighbour(cell, face)
            .or_else(|| self.twin(cell, face).map(|twin| (twin.cell, twin.face)))
    }

    /// Each interior face and each pair of twins once, as a cell and its face, then the other cell and its face.
    pub fn joined_faces(&self) -> impl Iterator<Item = (usize, usize, usize, usize)> {
        let sides =
            (0..self.cells.len()).flat_map(|cell| (0..=self.dim).map(move |face| (cell, face)));
        sides.filter_map(|(c, f)| {
            self.joined(c, f)
                .filter(|other| c < other.0)
                .map(|(d, g)| (c, f, d, g))
        })
    }

    pub fn pieces(&self) -> &Pieces {
        self.pieces.get_or_init(|| {
            Pieces::new(self.cells.len(), |cell| {
                (0..=self.dim).filter_map(move |face| Some(self.joined(cell, face)?.0))
            })
        })
    }

    /// Gives each piece vertices of its own. Where two meet in a point, their pressures must be free to differ.
    pub fn with_pieces_apart(self) -> Result<Self> {
        let pieces = self.pieces();
        if pieces.count() == 1 {
            return Ok(self);
        }
        // In rising order, so that each cell lists its vertices as it did.
        let cells = 0..self.cells.len();
        let of_cell = |cell| {
            self.vertices(cell)
                .iter()
                .map(move |&vertex| (vertex, pieces.of_cell[cell]))
        };
        let mut copies: Vec<(u32, u32)> = cells.flat_map(of_cell).collect();
        copies.sort_unstable();
        copies.dedup();
        let originals: Vec<u32> = copies.iter().map(|&(vertex, _)| vertex).collect();
        let copy = |piece: u32, vertex: u32| {
            copies
                .binary_search(&(vertex, piece))
                .map_or(NONE, |copy| copy as u32)
        };
        let mut tags = Vec::new();
        for (cell, &piece) in self.cells.iter().zip(&pieces.of_cell) {
            let mut tag = cell.tag;
            tag.vertices = tag.vertices.map(|vertex| copy(piece, vertex));
            tag.apexes = tag.apexes.map(|vertex| copy(piece, vertex));
            tags.push(tag);
        }
        let patch_of = |cell: usize, opposite: u32| {
            let is_it =
                |&face: &usize| self.cells[cell].vertices[face] == originals[opposite as usize];
            match (0..=self.dim)
                .find(is_it)
                .map(|face| self.cells[cell].across[face])
            {
                Some(Across::Boundary { patch }) => patch,
                _ => NONE,
            }
        };
        let points = originals.iter().map(|&vertex| self.points[vertex as usize]);
        Self::connect(
            self.dim,
            points.collect(),
            tags,
            self.boundaries.clone(),
            patch_of,
        )
    }
}
