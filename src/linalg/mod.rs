//! Sparse operators, factorizations, Krylov methods and multigrid.
//!
//! Every parallel loop splits its work by size, never by the number of threads, and sums in a fixed
//! order. So results are the same to the last bit on any number of threads.

pub(crate) mod dense_matrix;
pub(crate) mod krylov;
pub(crate) mod lanczos;
pub(crate) mod lanes;
pub(crate) mod multifrontal;
pub(crate) mod multigrid;
pub(crate) mod sparse;

#[cfg(test)]
mod tests;
