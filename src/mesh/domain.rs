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

/// A periodic cell's neighbour.
#[cfg(feature = "window")]
#[derive(Clone, Default)]
pub(crate) struct CellCopy {
    pub shift: Point,
    /// How many of each period that shift is made of.
    pub steps: Vec<i32>,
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
            self.with_neighbours(Bounds::around([own.min.with_y(-own.max.y), own.max]))
        } else {
            self.with_neighbours(own)
        }
    }

    /// Whether the cell's copies go on along x, and along y.
    pub fn is_tiled(self) -> [bool; 2] {
        let own = self.mesh.bounds;
        let room = own.min - self.with_neighbours(own).min;
        [room.x, room.y].map(|room| room > 1e-6 * own.extent())
    }

    /// With room for a glimpse of the neighbouring copies of a plane periodic cell.
    fn with_neighbours(self, bounds: Bounds) -> Bounds {
        /// Of each period.
        const GLIMPSE: f64 = 0.2;
        let periods = self
            .mesh
            .boundaries
            .periods
            .iter()
            .filter(|_| self.mesh.dim == 2);
        let room = periods
            .map(|period| GLIMPSE * period.shift.abs())
            .fold(Point::ZERO, Point::max);
        Bounds {
            min: bounds.min - room,
            max: bounds.max + room,
        }
    }

    /// Those copies of a plane periodic cell that a view of this region shows. A close view shows none.
    pub fn copies_in(self, region: Bounds) -> Vec<CellCopy> {
        /// So many copies on each side, in views that are no narrower than this fraction of the cell.
        const RINGS: i32 = 2;
        const NARROWEST: f64 = 0.25;
        let own = self.mesh.bounds;
        if self.mesh.dim == 3 || region.extent() < NARROWEST * own.extent() {
            return Vec::new();
        }
        let mut copies = vec![CellCopy::default()];
        for period in &self.mesh.boundaries.periods {
            let along = |copy: &CellCopy| {
                let copy = copy.clone();
                (-RINGS..=RINGS).map(move |steps| CellCopy {
                    shift: copy.shift + f64::from(steps) * period.shift,
                    steps: [&copy.steps[..], &[steps]].concat(),
                })
            };
            copies = copies.iter().flat_map(along).collect();
        }
        copies.retain(|&CellCopy { shift, .. }| {
            shift.length() > 1e-6 * own.extent()
                && region.meets(Bounds {
                    min: own.min + shift,
                    max: own.max + shift,
                })
        });
        copies
    }

    /// The box that holds the folded points of a region, and the whole of a periodic cell whose copies it shows.
    pub fn folded_region(self, region: Bounds) -> Bounds {
        let nearest_to_axis = region.min.with_y(region.min.y.max(0.0).min(region.max.y));
        let folded = Bounds::around(
            [region.min, region.max, nearest_to_axis].map(|point| self.folded(point)),
        );
        match self.copies_in(folded).is_empty() {
            true => folded,
            false => Bounds::around([
                folded.min,
                folded.max,
                self.mesh.bounds.min,
                self.mesh.bounds.max,
            ]),
        }
    }

    /// For a point just beyond a period, the same point inside the mesh.
    pub fn wrapped(self, point: Point) -> Option<(Point, Location)> {
        let mut images = vec![point];
        for period in &self.mesh.boundaries.periods {
            images = images
                .iter()
                .flat_map(|&image| [image, image + period.shift, image - period.shift])
                .collect();
        }
        images
            .into_iter()
            .skip(1)
            .find_map(|image| Some((image, self.mesh.locate(image)?)))
    }

    pub fn locate(self, point: Point) -> Option<Sighting> {
        Some(Sighting {
            location: self.mesh.locate(self.folded(point))?,
            mirrored: self.is_in_mirror(point),
        })
    }
}
