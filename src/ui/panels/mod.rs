//! The panels. Each is handed what it reads, and asks for every change by a command.

pub(crate) mod dialogs;
pub(crate) mod dye_bar;
pub(crate) mod hand_bar;
pub(crate) mod header;
pub(crate) mod keys;
pub(crate) mod lesson;
pub(crate) mod menu;
pub(crate) mod notices;
pub(crate) mod phases;
pub(crate) mod profile;
pub(crate) mod sidebar;
pub(crate) mod sliders;
pub(crate) mod timeline;

pub(crate) mod caption;
mod file_prompt;
mod gallery;
mod help;
mod licences;
mod orphans;
pub(crate) mod sketch_bar;
pub(crate) mod slide;
