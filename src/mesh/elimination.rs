//! The order in which the matrices on a mesh are factored.

use super::tag::NONE;
use super::topology::Mesh;
use crate::error::Result;
use crate::linalg::multifrontal::Dissection;
use crate::linalg::multifrontal::ordering;
use crate::linalg::sparse::Lists;
use crate::platform;

impl Mesh {
    /// The tree of patches along which matrices on this mesh are factored.
    pub fn dissect(&self) -> Result<Dissection> {
        /// Long thin domains give minimum degree a tall tree, which leaves threads idle and stacks deep.
        const TALLEST: usize = 150;
        /// With less arithmetic for each vertex, as on most graded meshes, a search for a better order does not pay.
        const CHEAP: f64 = 2.5e4;
        let corners = self.shared_corners();
        let points = self.shared_points();
        let around = corners.inverse(points.len());
        let mut seen = vec![NONE; points.len()];
        let graph = Lists::build(points.len(), |vertex, list| {
            let start = list.len();
            seen[vertex] = vertex as u32;
            for &other in around[vertex]
                .iter()
                .flat_map(|&cell| &corners[cell as usize])
            {
                if std::mem::replace(&mut seen[other as usize], vertex as u32) != vertex as u32 {
                    list.push(other);
                }
            }
            list[start..].sort_unstable();
        });
        let faces: Vec<[u32; 2]> = self
            .joined_faces()
            .map(|(c, _, d, _)| [c as u32, d as u32])
            .collect();
        let dissect = |order: Vec<u32>| Dissection::new(&order, &around, self.cells.len(), &faces);
        let quick = dissect(ordering::minimum_degree(&graph)?);
        let short = quick.height() <= TALLEST;
        if short && (self.dim == 2 || quick.cost() < CHEAP * points.len() as f64) {
            return Ok(quick);
        }
        // The multilevel method times itself.
        let nested = dissect(match platform::HAS_SYSTEM_CLOCK {
            true => ordering::nested_dissection(&graph)?,
            false => ordering::dissection_by_planes(&graph, points),
        });
        Ok(if short && quick.cost() < nested.cost() {
            quick
        } else {
            nested
        })
    }
}
