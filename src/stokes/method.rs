//! The choices that define the discrete problem and its solver.

use crate::error::{Error, Result, refuse};

pub(crate) const MAX_ORDER: usize = 8;

/// The trial space. Parse it from its name: `P2P1`, `P3P0`, `DG2`, `hp`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    velocity: usize,
    /// None for `DGk`.
    pressure: Option<usize>,
    /// Whether each cell has an order of its own. The orders above are then those of level 0.
    adapts: bool,
}

impl Element {
    pub(crate) const HP: Self = Self {
        velocity: 2,
        pressure: Some(2),
        adapts: true,
    };

    /// `PkPr`, with the orders moved into their ranges.
    pub(crate) fn continuous(velocity: usize, pressure: usize) -> Self {
        let velocity = velocity.clamp(1, MAX_ORDER);
        Self {
            velocity,
            pressure: Some(pressure.min(velocity)),
            adapts: false,
        }
    }

    /// `DGk`, with the order moved into its range.
    pub(crate) fn broken(order: usize) -> Self {
        Self {
            velocity: order.clamp(1, MAX_ORDER),
            pressure: None,
            adapts: false,
        }
    }

    /// The polynomial degree k of the velocity. For `hp` it is the degree of the first level.
    pub fn velocity_order(self) -> usize {
        self.velocity
    }

    /// The polynomial degree r of the pressure.
    pub fn pressure_order(self) -> usize {
        self.pressure.unwrap_or(self.velocity)
    }

    /// Whether this is `hp`, with which the program chooses each cell's order.
    pub fn is_hp(self) -> bool {
        self.adapts
    }

    /// Whether this is `DGk`, whose trial space is the whole test space.
    pub fn is_discontinuous(self) -> bool {
        self.pressure.is_none()
    }
}

impl std::fmt::Display for Element {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.pressure {
            _ if self.adapts => write!(f, "hp"),
            Some(pressure) => write!(f, "P{}P{pressure}", self.velocity),
            None => write!(f, "DG{}", self.velocity),
        }
    }
}

impl std::str::FromStr for Element {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Ok(Self::named(name)?)
    }
}

impl Element {
    pub(crate) fn named(name: &str) -> Result<Self> {
        let order = |digit: &u8| usize::from(digit - b'0');
        match name.trim().to_ascii_uppercase().as_bytes() {
            [b'P', k @ b'1'..=b'8', b'P', r @ b'0'..=b'9'] if r <= k => {
                Ok(Self::continuous(order(k), order(r)))
            }
            [b'P', b'1'..=b'8', b'P', b'0'..=b'9'] => {
                refuse!("in `{name}` the pressure's order exceeds the velocity's")
            }
            b"HP" => Ok(Self::HP),
            [b'D', b'G', k @ b'1'..=b'8'] => Ok(Self::broken(order(k))),
            _ => refuse!(
                "`{name}` is no element: write PkPr with k = 1 to 8 and r = 0 to k, such as P2P1; DG1 to DG8; or hp"
            ),
        }
    }
}

/// How the normal equations are preconditioned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The fastest: a factor of the stabilized Galerkin matrix.
    #[default]
    Auto,
    /// The paper's: algebraic multigrid, and the diagonal of the pressure's mass matrix.
    Paper,
}

/// How the weak form is integrated. Both ways give the same numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// Straight cells take a shortcut, where it applies.
    #[default]
    Auto,
    /// Every cell and face is integrated by quadrature.
    General,
}

/// The norm of the test space, in whose dual the residual is minimized.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// The paper's in a compact domain and the slender one in any other, as level 0 shows it to be.
    #[default]
    Auto,
    /// The paper's. It loses fluid in long channels and narrow gaps.
    Paper,
    /// The paper's, and what it would cost to carry any lost fluid along the channels.
    Slender,
}

impl Norm {
    /// The paper's own domains reach 7.
    pub(crate) const MOST_SLENDERNESS_FOR_PAPER: f64 = 10.0;

    /// The norm that this stands for in a domain.
    pub(crate) fn for_slenderness(self, slenderness: f64) -> Self {
        match self {
            Self::Auto if slenderness > Self::MOST_SLENDERNESS_FOR_PAPER => Self::Slender,
            Self::Auto => Self::Paper,
            chosen => chosen,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Method {
    pub element: Element,
    /// Plain Galerkin in place of residual minimization.
    pub galerkin: bool,
    /// η and β of the penalty σ = η / h^β.
    pub penalty: f64,
    pub beta: f64,
    pub norm: Norm,
    /// The figure that the run's first level found. It is None on that level itself.
    pub slenderness: Option<f64>,
    pub kernel: Kernel,
}

/// How the equations of a method are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SolverOptions {
    pub solver: Solver,
    /// The residual to reach, relative to the right-hand side. None follows the estimator.
    pub tolerance: Option<f64>,
    /// Whether only a goal is wanted, whose correction and bar also cover what the solver leaves.
    pub is_rough: bool,
    /// The bytes that a level may take.
    pub memory_limit: Option<f64>,
}

impl Method {
    /// Quadratic elements, with every default.
    pub fn plain(dim: usize) -> Self {
        Self {
            element: Element::continuous(2, 2),
            galerkin: false,
            penalty: Self::default_penalty(2, dim),
            beta: 1.0,
            norm: Norm::Auto,
            slenderness: None,
            kernel: Kernel::Auto,
        }
    }

    /// σ = η / h^β, in units of ℓ. On a face of another order than the element's, η changes as its default does.
    pub fn penalty_on(&self, size: f64, order: usize, dim: usize) -> f64 {
        let eta = self.relative_penalty(dim) * Self::default_penalty(order, dim);
        eta / if self.beta == 1.0 {
            size
        } else {
            size.powf(self.beta)
        }
    }

    /// η over its default.
    pub fn relative_penalty(&self, dim: usize) -> f64 {
        self.penalty / Self::default_penalty(self.element.velocity_order(), dim)
    }

    /// Whether the slender norm is in use, or may yet be chosen.
    pub fn may_be_slender(&self) -> bool {
        self.norm
            .for_slenderness(self.slenderness.unwrap_or(f64::INFINITY))
            == Norm::Slender
    }

    pub fn default_penalty(order: usize, dim: usize) -> f64 {
        (2 * (order + 1) * (order + dim)) as f64
    }
}
