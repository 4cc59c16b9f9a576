//! Sparse LDLᵀ factors of matrices that are sums of small dense ones, one for each cell of a mesh.

mod dense;
mod dissection;
mod factor;
mod fronts;
pub(crate) mod ordering;
mod panel;
mod plan;

pub(crate) use dissection::Dissection;
pub(crate) use factor::{Factor, Precision};
pub(crate) use plan::Plan;
