//! Where the views look, all in double precision.

use crate::geometry::{Bounds, Point};
use crate::mesh::{Domain, mirror_image};
use crate::post::surfaces::clip_box::ClipBox;
use crate::post::surfaces::surface::Plane;
use egui::{Pos2, Rect, Vec2};
use glam::{DMat3, DMat4, DVec4};
use std::f64::consts::FRAC_PI_2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Camera {
    /// The centre and the width of the view. None fits the whole domain.
    pub target: Option<(Point, f64)>,
    /// Stands for the domain while that is being changed, so that the view holds still.
    pub frame: Option<Bounds>,
    /// The part of a long domain that is fitted in the place of the whole.
    pub part: Option<Bounds>,
    /// In 3D: the direction to the eye, as its angle from the x axis and its angle above the xy plane.
    pub azimuth: f64,
    pub elevation: f64,
}

/// The unit vector at these two angles.
pub(crate) fn direction(azimuth: f64, elevation: f64) -> Point {
    Point::new(
        azimuth.cos() * elevation.cos(),
        azimuth.sin() * elevation.cos(),
        elevation.sin(),
    )
}

/// The inverse of [`direction`].
pub(crate) fn angles(direction: Point) -> (f64, f64) {
    (
        direction.y.atan2(direction.x),
        direction.z.clamp(-1.0, 1.0).asin(),
    )
}

impl Camera {
    /// Looks at a plane a little from the side and from above.
    pub fn facing(plane: Plane) -> Self {
        let (azimuth, elevation) = if plane.normal.z.abs() > 0.9 {
            (-FRAC_PI_2, 0.5)
        } else {
            angles(plane.normal)
        };
        Self {
            target: None,
            frame: None,
            part: None,
            azimuth: azimuth - 0.3,
            elevation: 0.5 + 0.1 * elevation.clamp(0.0, 0.5),
        }
    }

    pub fn orbit(&mut self, by: Vec2) {
        // In radians for each point dragged.
        self.azimuth -= 0.008 * f64::from(by.x);
        self.elevation = (self.elevation + 0.008 * f64::from(by.y)).clamp(-FRAC_PI_2, FRAC_PI_2);
    }
}

/// The points left free round a fitted plane domain, where its boundary conditions are drawn.
pub(super) fn margin(view: Rect) -> f32 {
    (0.045 * view.size().max_elem()).clamp(8.0, 24.0)
}

/// A camera, worked out for one rectangle of the screen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lens {
    pub rect: Rect,
    pub centre: Point,
    /// The length of one point of the screen, at the centre.
    pub scale: f64,
    /// Its columns point right, up and at the eye.
    pub world_from_view: DMat3,
    pub domain: Bounds,
    /// From the centre to the eye. None in 2D, which has no perspective.
    eye: Option<f64>,
}

impl Lens {
    pub fn new(camera: &Camera, domain: Bounds, rect: Rect) -> Self {
        let domain = camera.frame.unwrap_or(domain);
        let space = domain.size().z > 0.0;
        let size = rect.size().max(Vec2::splat(8.0));
        let world_from_view = match space {
            false => DMat3::IDENTITY,
            true => {
                let back = direction(camera.azimuth, camera.elevation);
                let right = direction(camera.azimuth + FRAC_PI_2, 0.0);
                DMat3::from_cols(right, back.cross(right), back)
            }
        };
        // In space the fit must not change as the camera goes round.
        let shown = camera.part.unwrap_or(domain);
        let extent = match shown.size() {
            all if space => {
                Point::new(
                    all.truncate().length(),
                    (0.88 * all.z + 0.5 * all.truncate().length()).min(all.length()),
                    0.0,
                ) * 1.06
            }
            all => all,
        };
        let free = if space {
            size
        } else {
            (size - Vec2::splat(2.0 * margin(rect))).max(size / 2.0)
        };
        let fitted = (extent.x / f64::from(free.x)).max(extent.y / f64::from(free.y));
        let (centre, scale) = camera
            .target
            .map_or((shown.centre(), fitted), |(centre, width)| {
                (centre, width / f64::from(size.x))
            });
        // Three diagonals away, for a mild perspective.
        let eye = space.then(|| 3.0 * domain.size().length() + centre.distance(domain.centre()));
        Self {
            rect,
            centre,
            scale,
            world_from_view,
            domain,
            eye,
        }
    }

    /// It shows each point where this one shows the point's mirror image.
    fn mirrored(&self) -> Self {
        Self {
            centre: mirror_image(self.centre),
            world_from_view: DMat3::from_diagonal(mirror_image(Point::ONE)) * self.world_from_view,
            ..*self
        }
    }

    /// It shows each point where this one shows the shifted point.
    pub(super) fn shifted(&self, shift: Point) -> Self {
        Self {
            centre: self.centre - shift,
            ..*self
        }
    }

    pub fn is_mirrored(&self) -> bool {
        self.world_from_view.determinant() < 0.0
    }

    /// The lenses to draw the mesh through: this one, or one for each half of a body of revolution that is in view.
    pub fn halves(&self, domain: Domain) -> Vec<Self> {
        if !domain.axisymmetric {
            return vec![*self];
        }
        let both = [*self, self.mirrored()].into_iter();
        both.filter(|half| half.visible().max.y >= 0.0).collect()
    }

    pub fn is_spatial(&self) -> bool {
        self.eye.is_some()
    }

    pub fn width(&self) -> f64 {
        self.scale * f64::from(self.rect.width().max(8.0))
    }

    /// What is in view, in 2D.
    pub fn visible(&self) -> Bounds {
        Bounds::around([self.rect.min, self.rect.max].map(|corner| self.at_centre_depth(corner)))
    }

    pub fn project(&self, point: Point) -> Pos2 {
        let seen = self.world_from_view.transpose() * (point - self.centre);
        let offset = seen / self.scale / self.eye.map_or(1.0, |eye| 1.0 - seen.z / eye);
        self.rect.center() + Vec2::new(offset.x as f32, -offset.y as f32)
    }

    /// The point under a position that is as far from the eye as the centre is.
    pub fn at_centre_depth(&self, position: Pos2) -> Point {
        let offset = position - self.rect.center();
        self.centre
            + self.world_from_view
                * Point::new(offset.x.into(), (-offset.y).into(), 0.0)
                * self.scale
    }

    /// The point under a position: in space, on the plane.
    pub fn pick(&self, position: Pos2, plane: Plane) -> Option<Point> {
        let through = self.at_centre_depth(position);
        let Some(eye) = self.eye else {
            return Some(through);
        };
        let ray = through - (self.centre + self.world_from_view.z_axis * eye);
        Some(through - ray * (plane.height(through) / ray.dot(plane.normal)))
            .filter(|point| point.is_finite())
    }

    /// The camera's target after the picture is dragged, and enlarged about a position.
    pub fn moved(&self, by: Vec2, enlargement: f64, about: Pos2) -> (Point, f64) {
        let extent = self.domain.extent();
        // Positions have sixteen digits, and the view needs four of them for its pixels.
        let narrowest = if self.is_spatial() {
            1e-3 * extent
        } else {
            1e-11 * extent.max(self.domain.reach())
        };
        let width = (self.width() / enlargement).clamp(narrowest, (100.0 * extent).max(narrowest));
        let fixed = self.at_centre_depth(about);
        let centre = fixed
            + (self.at_centre_depth(self.rect.center() - by) - fixed) * (width / self.width());
        let room = self.domain.grown(extent);
        (
            if self.is_spatial() {
                centre.clamp(room.min, room.max)
            } else {
                centre.clamp(room.min, room.max).with_z(0.0)
            },
            width,
        )
    }

    /// For geometry measured in `clip_box`: to clip space, and to the view's axes in units of the clip box.
    pub(super) fn matrices(&self, clip_box: ClipBox) -> [DMat4; 2] {
        let unit = clip_box.0.extent();
        let turn = DMat4::from_mat3(self.world_from_view.transpose());
        let view_from_box =
            turn * DMat4::from_translation((clip_box.0.centre() - self.centre) / unit);
        let [x, y] = [self.rect.width(), self.rect.height()]
            .map(|side| 2.0 * unit / (self.scale * f64::from(side)));
        let (z, w) = match self.eye {
            None => (DVec4::ZERO, DVec4::new(0.0, 0.0, 0.5, 1.0)),
            Some(eye) => (
                DVec4::new(0.0, 0.0, -1.2, -1.0) * unit / eye,
                DVec4::new(0.0, 0.0, 0.7, 1.0),
            ),
        };
        [
            DMat4::from_cols(DVec4::X * x, DVec4::Y * y, z, w) * view_from_box,
            view_from_box,
        ]
    }
}
