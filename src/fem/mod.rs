//! Quadrature, Lagrange bases, reference matrices, numbering and piecewise polynomials.

pub(crate) mod basis;
pub(crate) mod field;
pub(crate) mod layout;
pub(crate) mod modes;
pub(crate) mod quadrature;
pub(crate) mod reference;
pub(crate) mod shapes;
pub(crate) mod space;
pub(crate) mod top_modes;
pub(crate) mod wall_points;

#[cfg(test)]
mod tests;
