//! Where each view goes, with its title and its colour bar.

use crate::geometry::Bounds;
use egui::{Rect, Vec2, vec2};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub title: Rect,
    pub field: Rect,
    /// Upright beside the field, or lying under it.
    pub bar: Rect,
}

const TITLE: f32 = 26.0;
const UPRIGHT_BAR: f32 = 78.0;
const LYING_BAR: f32 = 34.0;
const GAP: f32 = 8.0;

/// The grid that shows the domain largest. All fields get the same size, in whole pixels, so they stay linked.
/// With `pairs`, each view stays beside or above the next.
pub(crate) fn slots(
    area: Rect,
    count: usize,
    pairs: bool,
    domain: Bounds,
    pixels_per_point: f32,
) -> Vec<Slot> {
    let shape = if domain.size().z > 0.0 {
        Vec2::splat(1.0)
    } else {
        vec2(1.0, (domain.size().y / domain.size().x) as f32)
    };
    let outer = |columns: usize| {
        (area.size() + Vec2::splat(GAP)) / vec2(columns as f32, count.div_ceil(columns) as f32)
            - Vec2::splat(GAP)
    };
    let inner = |(columns, upright): (usize, bool)| {
        outer(columns)
            - if upright {
                vec2(UPRIGHT_BAR, TITLE)
            } else {
                vec2(0.0, TITLE + LYING_BAR)
            }
    };
    // A square grid wins a near tie, since it leaves more room for zooming in.
    let merit = |choice: (usize, bool)| {
        (inner(choice) / shape).min_elem() * if choice.0 == 2 { 1.15 } else { 1.0 }
    };
    let columns = (1..=count.max(1)).filter(|&columns| {
        (count.is_multiple_of(columns) || columns == 2) && (!pairs || columns != 3)
    });
    let choices = columns.flat_map(|columns| [(columns, false), (columns, true)]);
    let (columns, upright) = choices
        .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
        .unwrap_or((1, true));
    let snap = |v: Vec2| (v * pixels_per_point).floor() / pixels_per_point;
    let outer = outer(columns);
    let size = snap(inner((columns, upright)).max(Vec2::splat(8.0)));
    let slot = |i: usize| {
        let corner = snap(
            area.min.to_vec2()
                + (outer + Vec2::splat(GAP)) * vec2((i % columns) as f32, (i / columns) as f32),
        )
        .to_pos2();
        let field = Rect::from_min_size(corner + snap(vec2(0.0, TITLE)), size);
        let bar = match upright {
            true => Rect::from_min_size(field.right_top(), vec2(UPRIGHT_BAR, size.y)),
            false => Rect::from_min_size(field.left_bottom(), vec2(size.x, LYING_BAR)),
        };
        Slot {
            title: Rect::from_min_size(corner, vec2(outer.x, TITLE)),
            field,
            bar,
        }
    };
    (0..count).map(slot).collect()
}

impl Slot {
    pub fn has_upright_bar(&self) -> bool {
        self.bar.top() == self.field.top()
    }
}
