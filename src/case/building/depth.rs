//! What `depth` changes in a case besides its mesh.

use crate::case::file::spec::{Condition, Spec};
use crate::case::file::value::{Value, Vector};
use crate::case::parameters::literal;
use crate::error::Result;
use crate::formula::Scope;

impl Spec {
    pub(crate) fn depth(&self) -> Option<&Value> {
        self.domain.as_ref()?.content.depth.as_ref()
    }

    pub(crate) fn depth_in(&self, scope: &mut Scope) -> Result<Option<f64>> {
        self.depth().map(|depth| depth.positive(scope)).transpose()
    }

    /// With a depth, a vector of two components has none along z.
    pub(crate) fn with_solid_vectors(mut self) -> Self {
        if self.depth().is_some() {
            for vector in self.vectors().filter(|vector| vector.content.len() == 2) {
                let zero = vector.with(literal(0.0));
                vector.content.push(zero);
            }
        }
        self
    }

    fn vectors(&mut self) -> impl Iterator<Item = &mut Vector> {
        let conditions = self.conditions.iter_mut();
        let given = conditions.flat_map(|(_, condition)| condition.content.vectors());
        let exact = self
            .exact
            .iter_mut()
            .map(|exact| &mut exact.content.velocity);
        let forces = self
            .materials
            .iter_mut()
            .flat_map(|(_, material)| &mut material.content.force);
        self.force
            .iter_mut()
            .chain(forces)
            .chain(exact)
            .chain(given)
    }
}

impl Condition {
    fn vectors(&mut self) -> Vec<&mut Vector> {
        match self {
            Self::Velocity(vector)
            | Self::Traction(vector)
            | Self::Stress(vector)
            | Self::MovingSlip {
                velocity: vector, ..
            } => vec![vector],
            Self::Free(body) => body
                .force
                .iter_mut()
                .chain(body.surface.iter_mut().flat_map(Self::vectors))
                .collect(),
            _ => Vec::new(),
        }
    }
}

/// A case's text with this depth. With none, it also loses what only a solid can have.
#[cfg(feature = "window")]
pub(crate) fn with_depth(file: &str, text: &str, depth: &str) -> Result<String> {
    use crate::files::text::fold;
    use crate::mesh::generate::extrude::LIDS;
    let mut spec = crate::case::file::read::spec(file, text)?;
    let Some(domain) = &mut spec.domain else {
        crate::error::refuse!("Save the case first, so that it names its mesh");
    };
    let depth = Some(depth).filter(|depth| !depth.trim().is_empty());
    let had_depth = domain.content.depth.is_some();
    domain.content.depth = depth.map(crate::case::editing::draft::value_of);
    if had_depth && depth.is_none() {
        spec.conditions
            .retain(|(name, _)| !LIDS.contains(&fold(name).as_str()));
        spec.vectors().for_each(|vector| vector.content.truncate(2));
    }
    crate::case::file::write::text(file, text, &spec)
}
