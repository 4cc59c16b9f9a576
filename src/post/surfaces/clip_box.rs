//! Geometry in single precision, measured from a point near the camera so that deep zoom does not jitter.

use super::pieces::Fineness;
use crate::geometry::{Bounds, Point};
use bytemuck::{Pod, Zeroable};

/// A box near the view. Geometry is cut to it, and measured from its centre in units of its longest side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClipBox(pub Bounds);

impl ClipBox {
    pub fn whole(domain: Bounds) -> Self {
        Self(domain.grown(0.01 * domain.extent()))
    }

    /// A clip box for this view: the current one for as long as it serves.
    pub fn around(view: Bounds, domain: Bounds, current: Option<Self>) -> Self {
        let whole = Self::whole(domain);
        let cut = |b: Bounds| Bounds {
            min: b.min.clamp(whole.0.min, whole.0.max),
            max: b.max.clamp(whole.0.min, whole.0.max),
        };
        // The margin asks for the next clip box before the view reaches the edge of this one.
        let needed = cut(view.grown(view.extent()));
        // Beyond 300 views across, single precision is too coarse for the pixels.
        let serves = |f: &Self| {
            f.0.contains(needed.min)
                && f.0.contains(needed.max)
                && f.0.extent() <= 300.0 * view.extent()
        };
        [Some(whole), current]
            .into_iter()
            .flatten()
            .find(serves)
            .unwrap_or(Self(view.grown(12.0 * view.extent())))
    }

    pub fn fineness(&self, tolerance: f64) -> Fineness {
        Fineness {
            tolerance,
            region: self.0,
        }
    }

    pub fn local(&self, point: Point) -> [f32; 3] {
        ((point - self.0.centre()) / self.0.extent())
            .as_vec3()
            .to_array()
    }

    pub fn world(&self, local: [f32; 3]) -> Point {
        self.0.centre() + glam::Vec3::from(local).as_dvec3() * self.0.extent()
    }

    /// The part of a segment that is inside.
    pub fn clip(&self, [a, b]: [Point; 2]) -> Option<[Point; 2]> {
        let mut enter = 0.0f64;
        let mut leave = 1.0f64;
        for axis in 0..3 {
            let [low, high] =
                [self.0.min, self.0.max].map(|side| (side[axis] - a[axis]) / (b[axis] - a[axis]));
            enter = enter.max(low.min(high));
            leave = leave.min(low.max(high));
        }
        (enter <= leave).then(|| [a + (b - a) * enter, b + (a - b) * (1.0 - leave)])
    }
}

/// A piece of a line, with a place on a colour map at each end.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Segment {
    pub ends: [[f32; 3]; 2],
    pub values: [f32; 2],
    /// Factors on the width.
    pub weights: [f32; 2],
}

pub(crate) struct Lines {
    pub clip_box: ClipBox,
    pub segments: Vec<Segment>,
}

impl Lines {
    pub fn new(clip_box: ClipBox, segments: impl IntoIterator<Item = [Point; 2]>) -> Self {
        let inside = segments.into_iter().filter_map(|ends| clip_box.clip(ends));
        Self::unclipped(clip_box, inside)
    }

    /// For segments that reach only a little past the box.
    pub fn unclipped(clip_box: ClipBox, segments: impl IntoIterator<Item = [Point; 2]>) -> Self {
        let segment = |ends: [Point; 2]| Segment {
            ends: ends.map(|end| clip_box.local(end)),
            values: [0.0; 2],
            weights: [1.0; 2],
        };
        Self {
            clip_box,
            segments: segments.into_iter().map(segment).collect(),
        }
    }
}
