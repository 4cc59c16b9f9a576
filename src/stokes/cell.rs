//! What the forms need to know of a cell's shape and of its faces.

use crate::geometry::{Point, Simplex};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum FaceKind {
    /// With the cell across it, and that cell's number for it.
    Interior { cell: u32, face: u8 },
    /// On Γ_D.
    Velocity,
    /// On Γ_N, or on the axis: it has no terms.
    #[default]
    Traction,
    /// A boundary face that the fast kernel passes over, since its terms are those of a special cell.
    Special,
}

/// A face as one of its cells sees it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Face {
    pub kind: FaceKind,
    /// n, out of that cell.
    pub normal: Point,
    /// In a body of revolution, of the surface that it sweeps.
    pub area: f64,
    /// h: its longest edge, or less beside a flat cell.
    pub size: f64,
    /// σ
    pub penalty: f64,
}

impl Face {
    /// At a point of a curved wall.
    pub fn facing(&self, normal: Point) -> Self {
        Self { normal, ..*self }
    }

    /// Whether the fast kernel has terms on it.
    #[inline(always)]
    pub fn is_in_kernel(&self) -> bool {
        matches!(self.kind, FaceKind::Interior { .. } | FaceKind::Velocity)
    }

    /// The weight of this side in a mean {·}, and in the face's part of a squared norm.
    #[inline(always)]
    pub fn weight(&self) -> f64 {
        match self.kind {
            FaceKind::Interior { .. } => 0.5,
            FaceKind::Velocity => 1.0,
            FaceKind::Traction | FaceKind::Special => 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CellGeometry {
    /// In a body of revolution, of the ring that it sweeps.
    pub volume: f64,
    /// Of the barycentric coordinates.
    pub gradients: [Point; 4],
    pub faces: [Face; 4],
    /// Whether it is treated as flat.
    pub flat: bool,
}

impl CellGeometry {
    /// The least distance from a vertex to the opposite face.
    pub fn height(&self) -> f64 {
        least_height(&self.gradients)
    }

    /// |K| ∇ξ_a · ∇ξ_b, for the reference coordinates ξ_a = λ_{a+1}.
    pub fn metric(&self, a: usize, b: usize) -> f64 {
        self.volume * self.gradients[a + 1].dot(self.gradients[b + 1])
    }
}

fn least_height(gradients: &[Point; 4]) -> f64 {
    let steepest = gradients
        .iter()
        .map(|gradient| gradient.length_squared())
        .fold(0.0, f64::max);
    steepest.sqrt().recip()
}

/// Beside a flat cell the longest edge gives too weak a penalty: a is no longer coercive, walls
/// slip, and the solver stalls. So with the slender norm, h is at most twice such a cell's height.
pub(super) fn is_flat(cell: &Simplex) -> bool {
    // Of the longest edge over the least height. A mesher's well-shaped cells stay below these.
    let most = if cell.dim == 2 { 4.5 } else { 7.0 };
    cell.diameter() > most * least_height(&cell.gradients())
}
