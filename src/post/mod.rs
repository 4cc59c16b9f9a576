//! From a level to what is drawn of it: fields, colour ranges, surfaces, slices and streamlines.

pub(crate) mod clip_box;
pub(crate) mod conditions;
pub(crate) mod dye;
pub(crate) mod pieces;
pub(crate) mod profile;
pub(crate) mod quantity;

pub(crate) mod floor;
pub(crate) mod range;
pub(crate) mod scale;
pub(crate) mod scene;
pub(crate) mod shape;
pub(crate) mod shell;
pub(crate) mod streamlines;
pub(crate) mod surface;

pub(crate) mod values;

use std::sync::Arc;

/// A shared value that is equal only to itself, so that requests for pictures compare quickly.
pub(crate) struct Same<T>(pub Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> std::fmt::Debug for Same<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Pointer::fmt(&self.0, f)
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> std::ops::Deref for Same<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_conditions;
#[cfg(test)]
mod tests_of_curves;
#[cfg(test)]
mod tests_of_floors;
