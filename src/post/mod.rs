//! From a level to what is drawn of it: fields, colour ranges, surfaces, slices and streamlines.

pub(crate) mod dye;
pub(crate) mod fields;
pub(crate) mod paths;
pub(crate) mod profile;
pub(crate) mod surfaces;

pub(crate) mod scene;
pub(crate) mod streamlines;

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
