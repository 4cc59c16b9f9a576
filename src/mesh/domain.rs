//! The fluid as people see it. A body of revolution is solved above its axis, and has a mirror half below.

#[cfg(feature = "window")]
use super::Location;
use super::Mesh;
#[cfg(feature = "window")]
use crate::geometry::Bounds;
use crate::geometry::Point;

#[derive(Clone, Copy)]
pub(crate) struct Domain<'a> {
    pub mesh: &'a Mesh,
    pub axisymmetric: bool,
}

/// A point of the domain, in either half.
#[cfg(feature = "window")]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub location: Location,
    /// Whether the point is the mirror image of `location`.
    pub mirrored: bool,
}

/// A point or a vector, on the other side of the axis.
pub(crate) fn mirror_image(vector: Point) -> Point {
    vector.with_y(-vector.y)
}

impl Domain<'_> {
    pub fn is_in_mirror(self, point: Point) -> bool {
        self.axisymmetric && point.y < 0.0
    }

    /// The point on the mesh's side of the axis that stands for this one.
    pub fn folded(self, point: Point) -> Point {
        if self.is_in_mirror(point) {
            mirror_image(point)
        } else {
            point
        }
    }
}

#[cfg(feature = "window")]
impl Domain<'_> {
    /// What a view of the whole must hold. A thin ring far from its axis would be two specks, so there it is one half.
    pub fn bounds(self) -> Bounds {
        /// In extents of the mesh.
        const FAR: f64 = 3.0;
        let own = self.mesh.bounds;
        if self.axisymmetric && own.min.y <= FAR * own.extent() {
            Bounds::around([own.min.with_y(-own.max.y), own.max])
        } else {
            own
        }
    }

    /// The box that holds the folded points of a region.
    pub fn folded_region(self, region: Bounds) -> Bounds {
        let nearest_to_axis = region.min.with_y(region.min.y.max(0.0).min(region.max.y));
        Bounds::around([region.min, region.max, nearest_to_axis].map(|point| self.folded(point)))
    }

    pub fn locate(self, point: Point) -> Option<Sighting> {
        Some(Sighting {
            location: self.mesh.locate(self.folded(point))?,
            mirrored: self.is_in_mirror(point),
        })
    }
}
