//! What the shaders are told about one draw. `assets/view.wgsl` has the same layout, and says what each field is.

use crate::post::surfaces::clip_box::ClipBox;
use crate::post::surfaces::surface::Plane;
use crate::render::camera::Lens;
use crate::render::colours::Colouring;
use bytemuck::{Pod, Zeroable};

pub(in crate::render) const SPACE: u32 = 1;
pub(in crate::render) const SOLID: u32 = 2;
pub(in crate::render) const LENGTH: u32 = 4;
pub(in crate::render) const LOGARITHMIC: u32 = 8;
pub(in crate::render) const MARKING: u32 = 16;
pub(in crate::render) const MAPPED: u32 = 32;
pub(in crate::render) const ROUND: u32 = 64;
pub(in crate::render) const SHELL: u32 = 128;
pub(in crate::render) const CONTRASTING: u32 = 256;
pub(in crate::render) const DASHED: u32 = 512;
pub(in crate::render) const EDGES: u32 = 1024;
pub(in crate::render) const NEGATED: u32 = 2048;
pub(in crate::render) const ORDERS: u32 = 4096;

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(in crate::render) struct Uniforms {
    clip_from_box: [f32; 16],
    view_from_box: [f32; 16],
    pub colour: [f32; 4],
    pub edge_colour: [f32; 4],
    pub marked_colour: [f32; 4],
    pub closure_colour: [f32; 4],
    pub raised_colour: [f32; 4],
    plane: [f32; 4],
    size: [f32; 2],
    range: [f32; 2],
    stops: [f32; 2],
    pub width: f32,
    pub contour_step: f32,
    pub marked: f32,
    pub degree: i32,
    pub nodes: i32,
    map: i32,
    pub flags: u32,
    pub lift: f32,
    pub second_half: u32,
    padding: u32,
}

pub(in crate::render) fn flag_if(wanted: bool, flag: u32) -> u32 {
    if wanted { flag } else { 0 }
}

/// A colour with a straight alpha.
pub(in crate::render) fn tint(colour: egui::Color32, alpha: f32) -> [f32; 4] {
    let [r, g, b, _] = colour.to_normalized_gamma_f32();
    [r, g, b, alpha]
}

impl Uniforms {
    /// `width` is in points.
    pub fn new(lens: &Lens, clip_box: ClipBox, width: f32, pixels_per_point: f32) -> Self {
        let [clip_from_box, view_from_box] = lens
            .matrices(clip_box)
            .map(|matrix| matrix.as_mat4().to_cols_array());
        let size = (lens.rect.size() * pixels_per_point).into();
        let flags = flag_if(lens.is_spatial(), SPACE);
        Self {
            clip_from_box,
            view_from_box,
            size,
            flags,
            range: [0.0, 1.0],
            width: width * pixels_per_point,
            ..Self::zeroed()
        }
    }

    /// Tells the lines which of them are before the plane, or less than `slack` behind it.
    pub fn cut_by(&mut self, plane: Plane, slack: f64, clip_box: ClipBox) {
        let height = (plane.height(clip_box.0.centre()) + slack) / clip_box.0.extent();
        self.plane = plane.normal.extend(height).as_vec4().into();
    }

    /// For values of which 0 stands for `origin`, and a step of 1 for `unit`.
    pub fn colour_by(
        &mut self,
        Colouring { range, map, stops }: Colouring,
        origin: f64,
        unit: f64,
    ) {
        let scaled = |end: f64| {
            if range.logarithmic {
                (end / unit).log2()
            } else {
                (end - origin) / unit
            }
            .clamp(-1e30, 1e30) as f32
        };
        self.range = [range.low, range.high].map(scaled);
        self.stops = stops.map(|stop| stop as f32);
        self.map = map as i32;
        self.flags |= flag_if(range.logarithmic, LOGARITHMIC);
    }
}
