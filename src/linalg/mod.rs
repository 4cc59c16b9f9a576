//! Sparse operators, factorizations, Krylov methods and multigrid.
//!
//! Every parallel loop splits its work by size, never by the number of threads, and sums in a fixed
//! order. So results are the same to the last bit on any number of threads.

mod dense;
pub(crate) mod dissection;
pub(crate) mod factor;
pub(crate) mod fronts;
pub(crate) mod krylov;
pub(crate) mod multigrid;
pub(crate) mod ordering;
mod panel;
pub(crate) mod quad;
pub(crate) mod small;
pub(crate) mod sparse;

#[cfg(test)]
mod tests;
