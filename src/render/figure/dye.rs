//! Dye as segments: its outlines and particles, and the rows of pixels that fill an outline.

use crate::post::dye::script::COLOURS;
use crate::post::dye::{Form, Marker, Patch};
use crate::post::surfaces::clip_box::{ClipBox, Lines, Segment};
use crate::render::camera::Lens;
use egui::Color32;

/// They show on light cells and on dark ones.
pub(crate) const DYES: [Color32; COLOURS] = [
    Color32::from_rgb(222, 45, 70),
    Color32::from_rgb(30, 120, 230),
    Color32::from_rgb(240, 160, 10),
    Color32::from_rgb(20, 160, 110),
    Color32::from_rgb(150, 80, 220),
];

fn segment(ends: [[f32; 3]; 2]) -> Segment {
    Segment {
        ends,
        values: [0.0; 2],
        weights: [1.0; 2],
    }
}

pub(super) fn strokes(patch: &Patch, clip_box: ClipBox) -> Lines {
    let joined = if matches!(patch.form, Form::Area | Form::Thread) {
        2
    } else {
        1
    };
    let pieces = patch
        .markers
        .windows(joined)
        .filter(|piece| piece.iter().any(Marker::is_in_fluid));
    let segments = pieces.map(|piece| segment([piece[0].place, piece[joined - 1].place]));
    Lines {
        clip_box,
        segments: segments.collect(),
    }
}

/// The stretches of each row in view that the outline winds round. `pixel` is in points.
pub(super) fn filling(patch: &Patch, clip_box: ClipBox, lens: &Lens, pixel: f32) -> Lines {
    let [bottom, top] =
        [lens.visible().min, lens.visible().max].map(|corner| clip_box.local(corner)[1]);
    let rows = (lens.rect.height() / pixel).round();
    let spacing = (top - bottom) / rows;
    let height = |row: usize| bottom + (row as f32 + 0.5) * spacing;
    let first_row_above = |y: f32| ((y - bottom) / spacing - 0.5).ceil().clamp(0.0, rows) as usize;

    // Where the outline crosses a row, and whether upwards.
    let mut crossings: Vec<(usize, f32, i32)> = Vec::new();
    for ends in patch.markers.windows(2) {
        let [a, b] = [ends[0].place, ends[1].place];
        for row in first_row_above(a[1].min(b[1]))..first_row_above(a[1].max(b[1])) {
            let x = a[0] + (b[0] - a[0]) * (height(row) - a[1]) / (b[1] - a[1]);
            crossings.push((row, x, if b[1] > a[1] { 1 } else { -1 }));
        }
    }
    crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut segments = Vec::new();
    let mut winding = 0;
    for pair in crossings.windows(2) {
        let [(row, from, turn), (_, to, _)] = [pair[0], pair[1]];
        winding += turn;
        if winding != 0 {
            segments.push(segment([from, to].map(|x| [x, height(row), 0.0])));
        }
    }
    Lines { clip_box, segments }
}
