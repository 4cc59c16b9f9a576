//! A search tree of the boxes around simplices.

use crate::geometry::{Bounds, Point, Simplex};

/// Balanced. Box i has the children 2i + 1 and 2i + 2, which halve its range of `cells`.
#[derive(Clone)]
pub(crate) struct BoxTree {
    boxes: Vec<Bounds>,
    cells: Vec<u32>,
}

const LEAF: usize = 8;

impl BoxTree {
    pub(super) fn new(count: usize, simplex: impl Fn(usize) -> Simplex) -> Self {
        let mut cells: Vec<(Point, u32)> = (0..count)
            .map(|cell| (simplex(cell).centre(), cell as u32))
            .collect();
        let mut boxes = vec![Bounds::around([]); 2 * count.div_ceil(LEAF).next_power_of_two()];
        Self::fill(&simplex, &mut boxes, 0, &mut cells);
        Self {
            boxes,
            cells: cells.into_iter().map(|cell| cell.1).collect(),
        }
    }

    fn fill(
        simplex: &impl Fn(usize) -> Simplex,
        boxes: &mut [Bounds],
        node: usize,
        cells: &mut [(Point, u32)],
    ) {
        boxes[node] = if cells.len() <= LEAF {
            let simplices = cells.iter().map(|cell| simplex(cell.1 as usize));
            Bounds::around(
                simplices.flat_map(|simplex| simplex.corners.into_iter().take(simplex.dim + 1)),
            )
        } else {
            let axis = Bounds::around(cells.iter().map(|cell| cell.0))
                .size()
                .max_position();
            let half = cells.len() / 2;
            cells.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (left, right) = cells.split_at_mut(half);
            Self::fill(simplex, boxes, 2 * node + 1, left);
            Self::fill(simplex, boxes, 2 * node + 2, right);
            Bounds::around(
                boxes[2 * node + 1..][..2]
                    .iter()
                    .flat_map(|b| [b.min, b.max]),
            )
        };
    }

    /// Visits every simplex that is within `margin` of the point, and some that are not.
    pub(super) fn near(&self, point: Point, margin: f64, mut each: impl FnMut(usize)) {
        self.visit(0, &self.cells, point, margin, &mut each);
    }

    fn visit(
        &self,
        node: usize,
        cells: &[u32],
        point: Point,
        margin: f64,
        each: &mut impl FnMut(usize),
    ) {
        if !self.boxes[node].grown(margin).contains(point) {
            return;
        }
        if cells.len() <= LEAF {
            for &cell in cells.iter() {
                each(cell as usize);
            }
            return;
        }
        let (left, right) = cells.split_at(cells.len() / 2);
        self.visit(2 * node + 1, left, point, margin, each);
        self.visit(2 * node + 2, right, point, margin, each);
    }
}
