//! A problem on one mesh. It gathers the test space, the forms on it, and what the walls leave undetermined.

use super::enclosures::Enclosures;
use super::load::Load;
use super::mean_motion::MeanMotion;
use super::method::Method;
use super::operator::{Operator, Walls};
use super::problem::Problem;
use super::test_space::TestSpace;
use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::fem::layout::Layout;
use crate::mesh::Mesh;
use std::sync::Arc;

pub(crate) struct Discretization<'a> {
    pub mesh: &'a Mesh,
    pub problem: &'a Problem,
    pub method: Method,
    pub space: Arc<TestSpace<'a>>,
    pub(super) operator: Operator<'a>,
    pub(super) enclosures: Enclosures<'a>,
    pub(super) motions: Vec<MeanMotion>,
}

impl<'a> Discretization<'a> {
    pub fn new(
        mesh: &'a Mesh,
        layout: Layout,
        problem: &'a Problem,
        method: Method,
        memory_limit: Option<f64>,
        control: &Control,
    ) -> Result<Self> {
        problem.medium.check(mesh)?;
        mesh.check_periods()?;
        let space = Arc::new(TestSpace::new(mesh, problem, &method, layout));
        reserve_memory(Walls::bytes(&space), memory_limit)?;
        Ok(Self {
            mesh,
            problem,
            method,
            operator: Operator::new(&space, &method, control)?,
            enclosures: Enclosures::new(mesh, problem),
            motions: MeanMotion::all(&space, problem),
            space,
        })
    }

    /// The problem's own load.
    pub(super) fn load(&self) -> Result<Load> {
        Ok(Load::new(&self.space, self.problem)?.balanced(&self.motions))
    }

    /// Whether a cell's piece of the fluid is free to drift or turn. Matrices need a little mass there to be regular.
    pub(super) fn is_loose(&self, cell: usize) -> bool {
        let mut freedoms = self.problem.freedoms.iter();
        freedoms.any(|freedom| freedom.piece == self.mesh.pieces().of(cell))
    }

    /// The factor by which the coordinates' own size takes digits from a cell.
    pub(super) fn far_from_origin(&self) -> f64 {
        (self.mesh.bounds.reach() / self.space.units.length).max(1.0)
    }

    /// For each enclosure, the sum of something over its nodes, over its volume.
    /// That is given each node with the integral of its function.
    pub(super) fn enclosed_means(&self, of_node: impl Fn(usize, f64) -> f64) -> Vec<f64> {
        self.enclosures.means(|cell| {
            let integrals = self.space.integrals(cell);
            let nodes = self.space.layout.nodes(cell).zip(&integrals);
            [
                nodes.map(|(node, &integral)| of_node(node, integral)).sum(),
                integrals.iter().sum(),
            ]
        })
    }
}
