//! Quadrature, Lagrange bases, reference matrices, numbering and piecewise polynomials.

pub(crate) mod basis;
pub(crate) mod field;
pub(crate) mod modes;
pub(crate) mod quadrature;
pub(crate) mod reference;
pub(crate) mod shapes;
pub(crate) mod sites;
pub(crate) mod space;

#[cfg(test)]
mod tests;
