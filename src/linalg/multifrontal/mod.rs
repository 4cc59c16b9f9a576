//! Sparse LDLᵀ factors of matrices that are sums of small dense ones, one for each cell of a mesh.

mod dense;
mod dissection;
mod elimination;
mod factor;
mod fronts;
pub(crate) mod ordering;
mod panel;
mod plan;
mod precision;
mod strip;
mod substitution;

pub(crate) use dissection::Dissection;
pub(crate) use factor::Factor;
pub(crate) use fronts::Fronts;
pub(crate) use plan::Plan;
pub(crate) use precision::Precision;
