//! The licence notices that the binary carries.

/// Written by `scripts/licences`.
pub(crate) const NOTICES: &str = include_str!("../assets/licences.txt");
