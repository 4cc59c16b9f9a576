//! Faces of a plane boundary, joined end to end in the order in which one reads them.

use super::topology::{Mesh, face_key};
use crate::geometry::{Barycentric, Point};
use std::collections::BTreeMap;

/// A face of a chain, or a part of one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub cell: usize,
    pub face: usize,
    pub patch: usize,
    /// Where the chain enters and leaves it, from 0 at the face's first vertex to 1 at its second.
    pub span: [f64; 2],
}

impl Link {
    /// The coordinates on the face, a fraction of the way along.
    pub fn at(&self, fraction: f64) -> Barycentric {
        let [from, to] = self.span;
        let place = from + fraction * (to - from);
        [1.0 - place, place, 0.0, 0.0]
    }

    fn point(&self, mesh: &Mesh, fraction: f64) -> Point {
        mesh.wall(self.cell, self.face).point(&self.at(fraction))
    }

    /// The vertices at which the chain enters and leaves the face.
    fn ends(&self, mesh: &Mesh) -> [u32; 2] {
        let [a, b, _] = face_key(&mesh.cells[self.cell].vertices, self.face);
        if self.span[0] < self.span[1] {
            [a, b]
        } else {
            [b, a]
        }
    }

    fn part(&self, fractions: [f64; 2]) -> Self {
        let span = fractions.map(|fraction| self.at(fraction)[1]);
        Self { span, ..*self }
    }
}

/// Grows to the right, and a little upwards, so that round-off does not choose between the points of an upright side.
fn reading_order(point: Point) -> f64 {
    point.x + 1e-7 * point.y
}

impl Mesh {
    /// The faces of these patches as chains, from left to right.
    /// An open chain runs to the right, or upwards if it is more tall than wide.
    /// A closed one runs clockwise from its leftmost point.
    pub fn chains(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Vec<Link>> {
        // With the fluid on the left of each, one face starts where the one before ends.
        let mut leaving: BTreeMap<u32, Vec<Link>> = BTreeMap::new();
        let mut arrivals: BTreeMap<u32, usize> = BTreeMap::new();
        for (cell, face, patch) in self.boundary_faces().filter(|face| is_wanted(face.2)) {
            let wall = self.wall(cell, face);
            let [first, second, ..] = wall.flat.corners;
            let is_forwards = wall.normal.cross(second - first).z > 0.0;
            let span = if is_forwards { [0.0, 1.0] } else { [1.0, 0.0] };
            let link = Link {
                cell,
                face,
                patch,
                span,
            };
            let [from, to] = link.ends(self);
            leaving.entry(from).or_default().push(link);
            *arrivals.entry(to).or_default() += 1;
        }
        let mut starts: Vec<u32> = leaving.keys().copied().collect();
        starts
            .sort_by_key(|start| arrivals.get(start).copied().unwrap_or(0) >= leaving[start].len());

        let mut chains = Vec::new();
        for start in starts {
            while !leaving[&start].is_empty() {
                let mut chain = Vec::new();
                let mut vertex = start;
                while let Some(link) = leaving.get_mut(&vertex).and_then(Vec::pop) {
                    vertex = link.ends(self)[1];
                    chain.push(link);
                }
                chains.push(if vertex == start {
                    self.cut_at_the_left(self.clockwise(chain))
                } else {
                    self.rightwards(chain)
                });
            }
        }
        let place = |chain: &[Link]| reading_order(chain[0].point(self, 0.0));
        chains.sort_by(|a, b| place(a).total_cmp(&place(b)));
        chains
    }

    fn rightwards(&self, chain: Vec<Link>) -> Vec<Link> {
        /// So that round-off does not turn a diagonal.
        const NEARLY: f64 = 0.999;
        let way = chain[chain.len() - 1].point(self, 1.0) - chain[0].point(self, 0.0);
        let advance = if way.x.abs() > NEARLY * way.y.abs() {
            way.x
        } else {
            way.y
        };
        if advance < 0.0 {
            reversed(chain)
        } else {
            chain
        }
    }

    fn clockwise(&self, chain: Vec<Link>) -> Vec<Link> {
        /// The two sides of a plate enclose no more than this, for a length of 1.
        const ROUND_OFF: f64 = 1e-12;
        let origin = chain[0].point(self, 0.0);
        let mut area = 0.0;
        let mut length = 0.0;
        for link in &chain {
            let [from, to] = [0.0, 1.0].map(|end| link.point(self, end) - origin);
            area += from.cross(to).z / 2.0;
            length += from.distance(to);
        }
        if area > ROUND_OFF * length * length {
            reversed(chain)
        } else {
            chain
        }
    }

    /// The leftmost point of a curve need not be a vertex. Starting there all the same keeps it in place on every level.
    fn cut_at_the_left(&self, mut chain: Vec<Link>) -> Vec<Link> {
        /// A curved face is searched in this many steps.
        const STEPS: usize = 64;
        let mut leftmost = (f64::INFINITY, 0, 0.0);
        for (i, link) in chain.iter().enumerate() {
            let steps = if self.is_curved(link.cell, link.face) {
                STEPS
            } else {
                1
            };
            for fraction in (0..steps).map(|step| step as f64 / steps as f64) {
                let place = reading_order(link.point(self, fraction));
                if place < leftmost.0 {
                    leftmost = (place, i, fraction);
                }
            }
        }
        let (_, first, fraction) = leftmost;
        chain.rotate_left(first);
        if fraction > 0.0 {
            chain.push(chain[0].part([0.0, fraction]));
            chain[0] = chain[0].part([fraction, 1.0]);
        }
        chain
    }
}

fn reversed(chain: Vec<Link>) -> Vec<Link> {
    chain
        .iter()
        .rev()
        .map(|link| link.part([1.0, 0.0]))
        .collect()
}
