//! What a case's data are read against: its formulas, and the names of its mesh.

use crate::case::file::value::Vector;
use crate::error::{Place, Result};
use crate::files::text::fold;
use crate::formula::{Formula, Program, Scope};
use crate::mesh::Mesh;
use crate::stokes::Data;

/// The boundary that the user means by `name`: the one spelled so, or the only one spelled much like it.
pub(crate) fn find_boundary(names: &[String], name: &str) -> Option<usize> {
    if let Some(exact) = names.iter().position(|known| known == name) {
        return Some(exact);
    }
    let folded = fold(name);
    let mut alike = (0..names.len()).filter(|&i| fold(&names[i]) == folded);
    alike.next().filter(|_| alike.next().is_none())
}

pub(crate) struct Physics<'a> {
    pub scope: &'a mut Scope,
    pub mesh: &'a Mesh,
    /// Groups of the mesh file that have no face on the boundary.
    pub inner_groups: &'a [String],
    pub axisymmetric: bool,
    pub is_from_file: bool,
    pub notes: &'a mut Vec<String>,
    /// Whether any vector so far has had a part round the axis.
    pub swirls: bool,
}

impl Physics<'_> {
    pub(super) fn vector(&mut self, vector: &Vector) -> Result<Data> {
        let formulas = self.formulas(vector)?;
        Ok(self.data(&formulas, &vector.place))
    }

    pub(super) fn data(&self, formulas: &[Formula], origin: &Place) -> Data {
        Data {
            program: Program::new(&self.scope.graph, formulas),
            dim: self.mesh.dim,
            origin: origin.clone(),
            derived: None,
            profile: None,
            carrier: None,
            is_negated: false,
        }
    }

    pub(super) fn formulas(&mut self, vector: &Vector) -> Result<Vec<Formula>> {
        let has_swirl = self.axisymmetric && vector.content.len() == 3;
        let components = vector
            .components(self.mesh.dim + usize::from(has_swirl))?
            .iter();
        let formulas: Vec<Formula> = components
            .map(|component| component.formula(self.scope))
            .collect::<Result<_>>()?;
        self.swirls |= has_swirl && self.scope.graph.constant(formulas[2]) != Some(0.0);
        Ok(formulas)
    }
}
