//! The marks that say how a cell splits: newest-vertex bisection of triangles, and Arnold, Mukherjee and
//! Pouly's bisection of marked tetrahedra.

use super::twins::ASKEW;
use crate::geometry::{Point, edges};

/// No vertex, or no patch. It sorts last.
pub(crate) const NONE: u32 = u32::MAX;

/// A cell's vertices, with the marks that say how it and its descendants split.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tag {
    /// The first two span the refinement edge.
    pub vertices: [u32; 4],
    /// For each end of that edge, take the face that has this end and not the other:
    /// its vertex opposite its marked edge. Tetrahedra only.
    pub apexes: [u32; 2],
    pub flagged: bool,
}

impl Tag {
    /// Marks the longest edge of the cell and of each face. Any strict order of edges would conform.
    pub(super) fn first(dim: usize, vertices: [u32; 4], points: &[Point], extent: f64) -> Self {
        Self::longest(dim, vertices, points, extent, |a, b| (a.min(b), a.max(b)))
    }

    /// The same for a tetrahedron, with an order that no shift changes.
    pub(super) fn by_direction(vertices: [u32; 4], points: &[Point], extent: f64) -> Self {
        let slant = |a: u32, b: u32| {
            ((points[a as usize] - points[b as usize]).dot(ASKEW).abs() / extent) as f32
        };
        Self::longest(3, vertices, points, extent, |a, b| {
            (slant(a, b).to_bits(), 0)
        })
    }

    /// `tie` orders the edges that are equally long.
    fn longest(
        dim: usize,
        vertices: [u32; 4],
        points: &[Point],
        extent: f64,
        tie: impl Fn(u32, u32) -> (u32, u32),
    ) -> Self {
        // Rounding makes edges that are equal but for round-off tie, in any unit of length.
        let rank = |a: u32, b: u32| {
            let length = (points[a as usize].distance(points[b as usize]) / extent) as f32;
            (length.to_bits(), tie(a, b))
        };
        let longest_first = |of: &mut [u32]| {
            let pairs = edges(of.len() - 1).iter().copied();
            let (i, j) = pairs
                .max_by_key(|&(i, j)| rank(of[i], of[j]))
                .unwrap_or((0, 1));
            of.swap(0, i);
            of.swap(1, j);
        };
        let mut tag = Self {
            vertices,
            apexes: [NONE; 2],
            flagged: false,
        };
        tag.vertices.sort_unstable();
        longest_first(&mut tag.vertices[..=dim]);
        if dim == 3 {
            tag.apexes = [0, 1].map(|end| {
                let mut face = [tag.vertices[end], tag.vertices[2], tag.vertices[3]];
                longest_first(&mut face);
                face[2]
            });
        }
        tag
    }

    /// The half that keeps this end of the refinement edge.
    pub(super) fn child(&self, end: usize, middle: u32) -> Self {
        let kept = self.vertices[end];
        let [_, _, c, d] = self.vertices;
        if d == NONE {
            return Self {
                vertices: [kept, c, middle, NONE],
                ..*self
            };
        }
        // The face that passes whole to the child gives it its refinement edge.
        let apex = self.apexes[end];
        let [a, b] = match apex {
            _ if apex == kept => [c, d],
            _ if apex == c => [kept, d],
            _ => [kept, c],
        };
        let planar = self.apexes[0] == self.apexes[1];
        // Cut faces mark the edge opposite the new vertex. So does the new face, which lacks `kept`,
        // unless the parent is planar and flagged.
        let apex_without = |missing: u32| {
            if missing == kept && planar && self.flagged {
                apex
            } else {
                middle
            }
        };
        Self {
            vertices: [a, b, apex, middle],
            apexes: [apex_without(b), apex_without(a)],
            flagged: planar && !self.flagged,
        }
    }
}
