//! Mending a first mesh whose curved walls are too deep for its cells, with a bounded amount of work.

use super::room::DEEP;
use crate::error::{Fault, Result, refuse};
use crate::geometry::{Point, describe, edges};
use crate::mesh::refine::bisect::Refinement;
use crate::mesh::tag::{NONE, Tag};
use crate::mesh::topology::{MAX_CELLS, Mesh};
use rustc_hash::FxHashMap;

/// In heights of the cell. Up to here the errors are as small as with shallow walls.
const TOO_DEEP: f64 = 1.5;
const MOST_ROUNDS: usize = 40;
/// A repair may multiply the cells by this, and add some more.
const GROWTH: usize = 3;
const MORE_CELLS: usize = 2_000;
/// A repair that has made the deepest wall so many times worse is given up.
const ASTRAY: f64 = 8.0;

type Edge = [u32; 2];

impl Mesh {
    /// Splits cells and moves inner vertices until no wall is deep. Failing that, it keeps the best mesh on the way.
    pub fn with_shallow_walls(self) -> Result<Self> {
        let most_cells = MAX_CELLS.min(GROWTH * self.cells.len() + MORE_CELLS);
        // Lifts and cuts would make the two sides of a period unlike.
        let is_periodic = self.is_periodic();
        let mut mesh = if is_periodic {
            self
        } else {
            self.with_lifted_layers()
        }
        .with_room_for_walls();
        if mesh.dim == 3 && !is_periodic {
            mesh = mesh.improved_by(Self::with_deep_cells_cut, most_cells)?;
        }
        let bisected = |mesh: &Self| Ok(mesh.bisect_once(&mesh.cells_with_deep_walls())?.mesh);
        mesh = mesh.improved_by(bisected, most_cells)?;
        if let Some(place) = mesh.wall_deeper_than(TOO_DEEP) {
            refuse!("the curved wall at {place} cuts through the cells beside it");
        }
        Ok(mesh)
    }

    /// Fails if refinement has left a wall far outside its cell.
    pub fn check_walls(&self) -> Result<()> {
        match self.wall_deeper_than(ASTRAY * TOO_DEEP) {
            Some(place) => Err(Fault::failure(format!(
                "the cells cannot follow the curved wall at {place} any further; start from a mesh that is finer there"
            ))),
            None => Ok(()),
        }
    }

    /// Whether the repair has left no wall deep.
    pub fn has_shallow_walls(&self) -> bool {
        self.deepest_wall() <= DEEP
    }

    fn wall_deeper_than(&self, depth: f64) -> Option<String> {
        let mut walls = self
            .bulges
            .keys()
            .map(|&(cell, face)| self.true_wall(cell, face));
        let wall = walls.find(|wall| !(0.0..=depth).contains(&wall.depth()))?;
        Some(describe(wall.flat.centre(), self.dim))
    }

    /// The best of the meshes that come of taking one step again and again.
    fn improved_by(self, step: impl Fn(&Self) -> Result<Self>, most_cells: usize) -> Result<Self> {
        let mut best = self;
        let mut latest = None;
        for _ in 0..MOST_ROUNDS {
            let mesh: &Self = latest.as_ref().unwrap_or(&best);
            let is_astray = mesh.deepest_wall() > ASTRAY * best.deepest_wall();
            if mesh.has_shallow_walls() || is_astray || mesh.cells.len() > most_cells {
                break;
            }
            let finer = step(mesh)?;
            // More cells must pay for themselves.
            if finer.has_shallow_walls() || finer.deepest_wall() < 0.9 * best.deepest_wall() {
                best = finer;
                latest = None;
            } else {
                latest = Some(finer);
            }
        }
        Ok(best)
    }

    fn with_deep_cells_cut(&self) -> Result<Self> {
        let normals = self.vertex_normals();
        let around = self.cells_at_vertices();
        // No cell is cut twice in one round.
        let mut cuts: Vec<Option<Edge>> = vec![None; self.cells.len()];
        for cell in self.cells_with_deep_walls() {
            let edge = self.edge_to_split(cell as usize, &normals);
            let has_edge = |&cell: &usize| self.vertices(cell).contains(&edge[1]);
            let at_edge = around[edge[0] as usize]
                .iter()
                .map(|&cell| cell as usize)
                .filter(has_edge);
            if at_edge.clone().all(|cell| cuts[cell].is_none()) {
                at_edge.for_each(|cell| cuts[cell] = Some(edge));
            }
        }
        Ok(self.cut(&cuts)?.mesh)
    }

    /// A cell that lies flat on a wall needs an inner vertex, to lift it off. Any other needs a shorter wall.
    fn edge_to_split(&self, cell: usize, normals: &[Option<Point>]) -> Edge {
        /// The cosine between the normals of one wall at the two ends of an edge.
        const SAME_WALL: f64 = 0.3;
        let vertices = self.vertices(cell);
        let ends = |&(i, j): &(usize, usize)| [vertices[i], vertices[j]];
        let length = |[a, b]: Edge| self.points[a as usize].distance(self.points[b as usize]);
        let skims_a_wall = |edge: &Edge| {
            let [a, b] = edge.map(|vertex| normals[vertex as usize].map(Point::normalize_or_zero));
            a.zip(b).is_some_and(|(a, b)| a.dot(b) > SAME_WALL) && self.is_inner_edge(cell, *edge)
        };
        let all = edges(self.dim).iter().map(ends);
        let is_stuck = vertices
            .iter()
            .all(|&vertex| normals[vertex as usize].is_some());
        let longest = |a: &Edge, b: &Edge| length(*a).total_cmp(&length(*b));
        let skimming = all
            .clone()
            .filter(|edge| is_stuck && skims_a_wall(edge))
            .max_by(longest);
        let is_on_deep_wall = |edge: &Edge| {
            (0..=self.dim).any(|face| {
                !edge.contains(&vertices[face]) && self.true_wall(cell, face).depth() > DEEP
            })
        };
        let of_wall = || all.clone().filter(is_on_deep_wall).max_by(longest);
        skimming
            .or_else(of_wall)
            .unwrap_or([vertices[0], vertices[1]])
    }

    /// Whether the cells round an edge of this one close up.
    fn is_inner_edge(&self, first: usize, edge: Edge) -> bool {
        let (mut cell, mut entered_by) = (first, usize::MAX);
        loop {
            let is_exit =
                |&face: &usize| face != entered_by && !edge.contains(&self.vertices(cell)[face]);
            match (0..=self.dim)
                .find(is_exit)
                .and_then(|face| self.neighbour(cell, face))
            {
                None => return false,
                Some((next, _)) if next == first => return true,
                Some(next) => (cell, entered_by) = next,
            }
        }
    }

    /// Halves each cell at the edge that is given for it, as are all others at that edge.
    fn cut(&self, cuts: &[Option<Edge>]) -> Result<Refinement> {
        let mut points = self.points.clone();
        let mut middles = FxHashMap::default();
        // Each with its parent; a half also with the vertex that it has lost, and the middle in its place.
        let mut children: Vec<([u32; 4], usize, Option<[u32; 2]>)> = Vec::new();
        for (parent, cut) in cuts.iter().enumerate() {
            let vertices = self.cells[parent].vertices;
            let Some([a, b]) = *cut else {
                children.push((vertices, parent, None));
                continue;
            };
            let middle = *middles.entry([a, b]).or_insert_with(|| {
                points.push(self.points[a as usize].midpoint(self.points[b as usize]));
                points.len() as u32 - 1
            });
            for lost in [b, a] {
                let half = vertices.map(|vertex| if vertex == lost { middle } else { vertex });
                children.push((half, parent, Some([lost, middle])));
            }
        }
        let patch_of = |child: usize, opposite: u32| {
            let (_, parent, cut) = children[child];
            let in_parent = match cut {
                Some([lost, middle]) if opposite == middle => lost,
                _ => opposite,
            };
            let mut faces = self.boundary_of(parent);
            let face = faces.find(|&(face, _)| self.vertices(parent)[face] == in_parent);
            face.map_or(NONE, |(_, patch)| patch as u32)
        };
        let extent = self.bounds.extent();
        let tag = |child: &([u32; 4], _, _)| Tag::first(self.dim, child.0, &points, extent);
        let tags = children.iter().map(tag).collect();
        let mesh = Self::connect(self.dim, points, tags, self.boundaries.clone(), patch_of)?;
        let parents = children.iter().map(|child| child.1 as u32).collect();
        Ok(Refinement::new(self, mesh, parents))
    }
}
