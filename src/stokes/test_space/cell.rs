//! What the forms need to know of a cell and its faces.

use crate::geometry::{Point, Simplex};
use crate::stokes::medium::Coefficients;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum FaceKind {
    Interior,
    /// A flat face on Γ_D.
    Velocity,
    /// A flat face on Γ_N or on the axis. It has no terms.
    #[default]
    Traction,
    /// A boundary face that is curved or slips. Its terms are integrated once, and kept.
    Wall,
}

/// A face as one of its cells sees it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Face {
    pub kind: FaceKind,
    /// n, out of that cell.
    pub normal: Point,
    /// In a body of revolution, this is the area that the face sweeps.
    pub area: f64,
    /// The h of the form s, times ν_F / ν̄. It is zero on the boundary, where s has no term.
    pub size: f64,
    /// σ, or 2σ in the stress form.
    pub penalty: f64,
    /// ν_F
    pub viscosity: f64,
    /// Whether trial functions may jump across it, as they may between regions and across a period.
    pub is_joint: bool,
}

impl Face {
    /// Whether it is flat and has terms.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        matches!(self.kind, FaceKind::Interior | FaceKind::Velocity)
    }

    /// The weight of this side in a mean {·}, and in the face's part of a squared norm.
    #[inline(always)]
    pub fn weight(&self) -> f64 {
        if self.kind == FaceKind::Interior {
            0.5
        } else {
            1.0
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct CellGeometry {
    /// In a body of revolution, this is the volume of the ring that the cell sweeps.
    pub volume: f64,
    /// The gradients of the barycentric coordinates.
    pub gradients: [Point; 4],
    pub faces: [Face; 4],
    /// Whether it is treated as flat.
    pub flat: bool,
    /// The means of ν and α.
    pub mean: Coefficients,
    /// ν_K
    pub effective_viscosity: f64,
    /// The greatest ratio of two values of ν in it.
    pub contrast: f64,
}

impl CellGeometry {
    /// |K| / ν_K, the weight of the pressure's mass in the norm.
    pub fn compliance(&self) -> f64 {
        self.volume / self.effective_viscosity
    }

    /// |K| ∇ξ_a · ∇ξ_b, for the reference coordinates ξ_a = λ_{a+1}.
    pub fn metric(&self, a: usize, b: usize) -> f64 {
        self.volume * self.gradients[a + 1].dot(self.gradients[b + 1])
    }
}

/// The least distance from a vertex to the opposite face, in a cell with these barycentric gradients.
pub fn least_height(gradients: &[Point; 4]) -> f64 {
    let squares = gradients.iter().map(|gradient| gradient.length_squared());
    squares.fold(0.0, f64::max).sqrt().recip()
}

/// Beside a flat cell the longest edge gives too weak a penalty: a is no longer coercive, walls
/// slip, and the solver stalls. So with the slender norm, h is at most twice such a cell's height.
pub fn is_flat(cell: &Simplex) -> bool {
    // The longest edge over the least height stays below these in a mesher's well-shaped cells.
    let most = if cell.dim == 2 { 4.5 } else { 7.0 };
    cell.diameter() > most * least_height(&cell.gradients())
}
