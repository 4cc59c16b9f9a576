//! What the forms see at one quadrature point: the coefficients there, and a function in a cell or on a face.

use crate::fem::field::Value;
use crate::geometry::Point;
use glam::DMat3;

/// The number of the pressure among a flow's components. Those of the velocity are 0, 1 and 2.
pub(crate) const PRESSURE: usize = 3;

/// The measure and the coefficients at a quadrature point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PointData {
    /// Where the point is, in the user's units.
    pub position: Point,
    /// The volume or the area that it stands for. In a body of revolution that has the factor 2πr.
    pub weight: f64,
    /// ν, or on a face ν_F: the harmonic mean of the two cells' means.
    pub viscosity: f64,
    /// α
    pub drag: f64,
    /// ν_K, in a cell. It is ν, and in a porous medium it also has the drag over the length that the cell resolves.
    pub effective_viscosity: f64,
    /// Whether the viscous stress is ν (∇u + ∇uᵀ) in place of ν ∇u.
    pub is_stress_form: bool,
    /// Whether there is a velocity round the axis. It has the stress form in any case.
    pub swirls: bool,
    /// On each side of a face, the fraction by which ν at this point exceeds its mean on that cell.
    pub excess: [f64; 2],
    /// 1/r in a body of revolution, and otherwise zero.
    pub hoop: f64,
    /// n, on a face.
    pub normal: Point,
    /// σ on a face, or 2σ in the stress form.
    pub penalty: f64,
    /// h ν_F / ν̄ on an interior face, with ν̄ the arithmetic mean of ν_K. It is zero on the boundary.
    pub size: f64,
    pub slip: Option<Slip>,
    /// Whether this is an opening that holds only the velocity along it.
    pub is_cut: bool,
}

impl PointData {
    /// On a boundary face, ν at this very point.
    pub fn viscosity_at_wall(&self) -> f64 {
        self.viscosity * (1.0 + self.excess[0])
    }

    /// What a cut holds of a vector: its part along the cut. A swirl passes freely, as a developed one must.
    pub fn along_cut(&self, vector: Point) -> Point {
        let along = vector.reject_from_normalized(self.normal);
        if self.swirls {
            along.with_z(0.0)
        } else {
            along
        }
    }

    /// The viscous stress of a velocity with this gradient, over ν.
    #[inline(always)]
    pub fn strain(&self, gradient: DMat3) -> DMat3 {
        if self.is_stress_form {
            gradient + gradient.transpose()
        } else if self.swirls {
            let DMat3 {
                x_axis,
                y_axis,
                z_axis,
            } = gradient;
            let round = Point::new(x_axis.z + z_axis.x, y_axis.z + z_axis.y, z_axis.z);
            DMat3::from_cols(x_axis.with_z(round.x), y_axis.with_z(round.y), round)
        } else {
            gradient
        }
    }
}

/// The coefficients of a wall that slips.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slip {
    /// 1/b, with b the slip length.
    pub friction: f64,
    /// S = ∇n. Along the wall the shear stress is ν (∂u/∂n − S u), not ν ∂u/∂n.
    pub curvature: DMat3,
}

/// A velocity and a pressure at a point. Trial and test functions are both of this kind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flow {
    pub velocity: Point,
    /// ∇u. Its columns are the derivatives along x, y and z.
    pub gradient: DMat3,
    pub pressure: f64,
}

impl Flow {
    /// From its value and its derivatives along x, y and z.
    /// In a body of revolution ∇u has the further entries −u_θ / r and u_r / r, round the axis, and `hoop` is 1/r.
    #[inline(always)]
    pub fn new(value: Value, [x, y, z]: [Value; 3], hoop: f64) -> Self {
        let round = Point::new(z.x, z.y - hoop * value.z, z.z + hoop * value.y);
        Self {
            velocity: value.truncate(),
            gradient: DMat3::from_cols(x.truncate(), y.truncate(), round),
            pressure: value.w,
        }
    }

    /// ∇·u
    #[inline(always)]
    pub fn divergence(&self) -> f64 {
        self.gradient.x_axis.x + self.gradient.y_axis.y + self.gradient.z_axis.z
    }
}

/// A flow's jumps [·] and means {·} at a point of a face with the normal n. On the boundary, both are the value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trace {
    /// [u]
    pub jump: Point,
    /// {∇u} n. In general it is the mean viscous traction over ν_F.
    pub mean_slope: Point,
    /// [p]
    pub pressure_jump: f64,
    /// {p}
    pub mean_pressure: f64,
}

impl Trace {
    /// The trace with these jumps of the velocity and the pressure, and no means.
    #[inline(always)]
    pub fn of_jumps(jumps: Value) -> Self {
        Self {
            jump: jumps.truncate(),
            pressure_jump: jumps.w,
            ..Self::default()
        }
    }

    /// What is left of the velocity's jump and slope along the normal.
    pub fn normal_part(&self, normal: Point) -> Self {
        Self {
            jump: normal * normal.dot(self.jump),
            mean_slope: normal * normal.dot(self.mean_slope),
            ..*self
        }
    }

    /// What a cut holds of them.
    pub fn part_along_cut(&self, at: &PointData) -> Self {
        Self {
            jump: at.along_cut(self.jump),
            mean_slope: at.along_cut(self.mean_slope),
            ..*self
        }
    }

    pub fn tangential_jump(&self, normal: Point) -> Point {
        self.jump - normal * normal.dot(self.jump)
    }
}

/// How one side of a face enters the jumps and the means.
#[derive(Clone, Copy)]
pub(crate) struct Weights {
    /// 1 on the side that the normal points away from, and −1 on the other.
    pub in_jump: f64,
    /// In the mean of the pressure, which leans to the softer side.
    pub in_mean: f64,
    /// In `mean_slope`, where that lean and the side's own viscosity cancel.
    pub in_slope: f64,
    /// 0 or 1.
    pub side: usize,
}

impl Weights {
    /// The weights on the boundary.
    pub const ALONE: Self = Self {
        in_jump: 1.0,
        in_mean: 1.0,
        in_slope: 1.0,
        side: 0,
    };
}

/// What a term takes as its arguments: a [`Flow`] in a cell, or a [`Trace`] on a face.
pub(crate) trait Argument: Copy {
    /// What a term sees of a function that is zero on the other side.
    fn of(flow: Flow, side: Weights, at: &PointData) -> Self;

    /// Adds the part of the other side.
    fn join(&mut self, other: Self);
}

impl Argument for Flow {
    #[inline(always)]
    fn of(flow: Flow, _: Weights, _: &PointData) -> Self {
        flow
    }

    /// A cell has no other side.
    fn join(&mut self, _: Self) {}
}

impl Argument for Trace {
    #[inline(always)]
    fn of(flow: Flow, side: Weights, at: &PointData) -> Self {
        let in_slope = side.in_slope * (1.0 + at.excess[side.side & 1]);
        Self {
            jump: side.in_jump * flow.velocity,
            mean_slope: at.strain(flow.gradient) * (in_slope * at.normal),
            pressure_jump: side.in_jump * flow.pressure,
            mean_pressure: side.in_mean * flow.pressure,
        }
    }

    #[inline(always)]
    fn join(&mut self, other: Self) {
        self.jump += other.jump;
        self.mean_slope += other.mean_slope;
        self.pressure_jump += other.pressure_jump;
        self.mean_pressure += other.mean_pressure;
    }
}
