//! The panels. Each is handed what it reads, and asks for every change by a command.

pub(crate) mod bars;
pub(crate) mod dialogs;
pub(crate) mod keys;
pub(crate) mod menu;
pub(crate) mod profile;
pub(crate) mod sidebar;
pub(crate) mod sliders;
pub(crate) mod teaching;
pub(crate) mod timeline;

pub(crate) mod gallery;
