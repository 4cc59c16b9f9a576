//! Where each view goes, with its title and its colour bar.

use super::camera::{Camera, Lens};
use crate::geometry::Bounds;
use crate::post::fields::quantity::Quantity;
use egui::{Rect, Vec2, vec2};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub title: Rect,
    pub field: Rect,
    /// Upright beside the picture, or lying under it. A diagram has none.
    pub bar: Rect,
}

const TITLE: f32 = 26.0;
const UPRIGHT_BAR: f32 = 78.0;
const LYING_BAR: f32 = 34.0;
const GAP: f32 = 8.0;

/// What is to be laid out.
#[derive(Clone, Copy)]
pub(crate) struct Contents<'a> {
    pub quantities: &'a [Quantity],
    /// How many runs stand side by side. Each has a picture of every field, but they are in one diagram.
    pub sides: usize,
    pub domain: Bounds,
    /// Whether copies of a periodic domain fill the room beside it, and that above it.
    pub is_tiled: [bool; 2],
    pub camera: &'a Camera,
    pub pixels_per_point: f32,
}

pub(crate) struct Layout {
    /// Each field for each side in turn. All have the same size, in whole pixels, so they stay linked.
    pub pictures: Vec<Slot>,
    pub diagrams: Vec<Slot>,
}

/// The quantities that are drawn over the domain.
pub(crate) fn fields(quantities: &[Quantity]) -> Vec<Quantity> {
    quantities
        .iter()
        .copied()
        .filter(|quantity| !quantity.is_diagram())
        .collect()
}

impl Layout {
    pub fn new(area: Rect, mut contents: Contents) -> Self {
        /// A diagram that has taken the place of one of this many views stays in that place.
        const FULL_GRID: usize = 4;
        contents.domain = contents
            .camera
            .part
            .or(contents.camera.frame)
            .unwrap_or(contents.domain);
        let pictures = fields(contents.quantities).len() * contents.sides;
        let diagrams = contents
            .quantities
            .iter()
            .filter(|quantity| quantity.is_diagram())
            .count();
        let mut layout = if diagrams == 0
            || (contents.sides == 1 && pictures > 0 && pictures + diagrams == FULL_GRID)
        {
            Self::in_one_grid(area, contents)
        } else if pictures == 0 {
            Self {
                pictures: Vec::new(),
                diagrams: diagram_slots(area, diagrams),
            }
        } else {
            Self::with_diagrams_apart(area, contents, pictures, diagrams)
        };
        for slot in &mut layout.pictures {
            slot.draw_in(contents);
        }
        layout
    }

    fn in_one_grid(area: Rect, contents: Contents) -> Self {
        let mut layout = Self {
            pictures: Vec::new(),
            diagrams: Vec::new(),
        };
        let slots =
            Grid::best(area, contents.quantities.len() * contents.sides, contents).slots(contents);
        for (i, slot) in slots.into_iter().enumerate() {
            if contents.quantities[i / contents.sides].is_diagram() {
                layout
                    .diagrams
                    .push(diagram_slot(slot.title.union(slot.field).union(slot.bar)));
            } else {
                layout.pictures.push(slot);
            }
        }
        layout
    }

    /// To the right of the pictures or below them, whichever leaves the pictures larger.
    fn with_diagrams_apart(
        area: Rect,
        contents: Contents,
        pictures: usize,
        diagrams: usize,
    ) -> Self {
        // As fractions of the width and of the height.
        let beside = if pictures == 1 { 0.5 } else { 0.36 };
        const BELOW: f32 = 0.48;
        let splits = [
            area.split_left_right_at_fraction(1.0 - beside),
            area.split_top_bottom_at_fraction(1.0 - BELOW),
        ];
        let [beside, below] =
            splits.map(|(room, rest)| (Grid::best(room, pictures, contents), rest));
        let (grid, mut rest) = if below.0.picture_width(contents) > beside.0.picture_width(contents)
        {
            below
        } else {
            beside
        };
        rest.min += GAP * (rest.min - area.min).normalized();
        Self {
            pictures: grid.slots(contents),
            diagrams: diagram_slots(rest, diagrams),
        }
    }

    /// The first picture, or a square of the first diagram if there is none.
    pub fn first_field(&self) -> Rect {
        self.pictures
            .iter()
            .chain(&self.diagrams)
            .next()
            .map_or(Rect::ZERO, |slot| slot.field)
    }
}

fn diagram_slot(outer: Rect) -> Slot {
    let (title, field) = outer.split_top_bottom_at_y(outer.top() + TITLE);
    Slot {
        title,
        field,
        bar: Rect::NOTHING,
    }
}

/// In the number of columns that brings them nearest to a good shape.
fn diagram_slots(area: Rect, count: usize) -> Vec<Slot> {
    const GOOD_SHAPE: Vec2 = vec2(1.4, 1.0);
    let grid = |columns| Grid {
        area,
        count,
        columns,
        upright: true,
    };
    let merit = |grid: &Grid| (grid.outer() / GOOD_SHAPE).min_elem();
    let best = (1..=count)
        .map(grid)
        .max_by(|a, b| merit(a).total_cmp(&merit(b)))
        .unwrap_or(grid(1));
    (0..count)
        .map(|i| diagram_slot(Rect::from_min_size(best.corner(i).to_pos2(), best.outer())))
        .collect()
}

#[derive(Clone, Copy)]
struct Grid {
    area: Rect,
    count: usize,
    columns: usize,
    /// Whether the colour bars are.
    upright: bool,
}

impl Grid {
    /// The one that shows the domain largest. Two runs' views of a field stay next to each other.
    fn best(area: Rect, count: usize, contents: Contents) -> Self {
        /// A square grid wins a near tie, since it leaves more room for zooming in.
        const FOR_TWO_COLUMNS: f32 = 1.15;
        // A plot among the pictures needs some height, however long the domain is.
        let has_plot = count > fields(contents.quantities).len() * contents.sides;
        let fits = |&columns: &usize| {
            (columns == 2 || (!has_plot && count.is_multiple_of(columns)))
                && (contents.sides == 1 || columns != 3)
        };
        let grid = |columns, upright| Self {
            area,
            count,
            columns,
            upright,
        };
        let all = (1..=count)
            .filter(fits)
            .flat_map(|columns| [grid(columns, false), grid(columns, true)]);
        let merit = |grid: &Self| {
            grid.picture_width(contents)
                * if grid.columns == 2 && count != 3 {
                    FOR_TWO_COLUMNS
                } else {
                    1.0
                }
        };
        all.max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .unwrap_or(grid(1, true))
    }

    fn outer(&self) -> Vec2 {
        let cells = vec2(
            self.columns as f32,
            self.count.div_ceil(self.columns) as f32,
        );
        (self.area.size() + Vec2::splat(GAP)) / cells - Vec2::splat(GAP)
    }

    fn inner(&self) -> Vec2 {
        self.outer()
            - if self.upright {
                vec2(UPRIGHT_BAR, TITLE)
            } else {
                vec2(0.0, TITLE + LYING_BAR)
            }
    }

    fn corner(&self, i: usize) -> Vec2 {
        let place = vec2((i % self.columns) as f32, (i / self.columns) as f32);
        self.area.min.to_vec2() + (self.outer() + Vec2::splat(GAP)) * place
    }

    fn picture_width(&self, contents: Contents) -> f32 {
        let size = contents.domain.size();
        let height = if size.z > 0.0 {
            1.0
        } else {
            (size.y / size.x) as f32
        };
        (self.inner() / vec2(1.0, height)).min_elem()
    }

    fn slots(&self, contents: Contents) -> Vec<Slot> {
        const SMALLEST: f32 = 8.0;
        let snap = |v: Vec2| (v * contents.pixels_per_point).floor() / contents.pixels_per_point;
        let size = snap(self.inner().max(Vec2::splat(SMALLEST)));
        let slot = |i: usize| {
            let corner = snap(self.corner(i)).to_pos2();
            let field = Rect::from_min_size(corner + snap(vec2(0.0, TITLE)), size);
            let bar = if self.upright {
                Rect::from_min_size(field.right_top(), vec2(UPRIGHT_BAR, size.y))
            } else {
                Rect::from_min_size(field.left_bottom(), vec2(size.x, LYING_BAR))
            };
            Slot {
                title: Rect::from_min_size(corner, vec2(self.outer().x, TITLE)),
                field,
                bar,
            }
        };
        (0..self.count).map(slot).collect()
    }
}

impl Slot {
    pub fn has_upright_bar(&self) -> bool {
        self.bar.top() == self.field.top()
    }

    /// While a plane domain is shown whole, the title and the bar move in to stand right by it.
    fn draw_in(
        &mut self,
        Contents {
            camera,
            domain,
            is_tiled,
            ..
        }: Contents,
    ) {
        /// What is left round the domain, for the signs of its boundary conditions.
        const MARGIN: f32 = 22.0;
        /// A title needs this width for the run's name.
        const TITLE_WIDTH: f32 = 330.0;
        let lens = Lens::new(camera, domain, self.field);
        if camera.target.is_some() || camera.part.is_some() || lens.is_spatial() {
            return;
        }
        let picture = Rect::from_two_pos(lens.project(domain.min), lens.project(domain.max));
        let picture = picture.expand(MARGIN).intersect(self.field);
        let mut blank = picture.min - self.field.min;
        for axis in (0..2).filter(|&axis| is_tiled[axis]) {
            blank[axis] = 0.0;
        }
        if self.has_upright_bar() {
            self.bar = self.bar.translate(vec2(-blank.x, 0.0));
        } else {
            self.bar = self.bar.translate(vec2(0.0, -blank.y));
        }
        self.title = self.title.translate(vec2(0.0, blank.y));
        self.title.min.x += blank.x.min(self.title.width() - TITLE_WIDTH).max(0.0);
    }
}
