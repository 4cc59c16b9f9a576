//! The discontinuous test space on a mesh: its layout, and what the forms need to know of each cell and face.

// Each imports only from those above it.
mod cell;

mod space;

mod building;

pub(crate) use cell::{CellGeometry, Face, FaceKind, is_flat, least_height};
pub(crate) use space::{CELLS_A_TASK, Hold, TestSpace};
