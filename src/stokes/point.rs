//! What the forms see of a function at one point: in a cell, and on a face.

use crate::fem::field::{Value, gradient};
use crate::fem::shapes::Shape;
use crate::geometry::Point;
use glam::DMat3;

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
    #[inline(always)]
    pub fn new(value: Value, [x, y, z]: [Value; 3]) -> Self {
        Self {
            velocity: value.truncate(),
            gradient: DMat3::from_cols(x.truncate(), y.truncate(), z.truncate()),
            pressure: value.w,
        }
    }

    #[inline(always)]
    pub fn uniform(value: Value) -> Self {
        Self::new(value, [Value::ZERO; 3])
    }

    /// A basis function: a scalar shape in one component, which is 0 to 2 for the velocity and 3
    /// for the pressure.
    #[inline(always)]
    pub fn basis(shape: &Shape, component: usize, cell_gradients: &[Point; 4]) -> Self {
        let axis = Value::AXES[component];
        Self::new(
            axis * shape.value,
            gradient(shape.slopes.map(|slope| axis * slope), cell_gradients),
        )
    }

    /// The function with these nodal values, where the basis has these shapes.
    #[inline(always)]
    pub fn at(shapes: &[Shape], nodal: &[Value], cell_gradients: &[Point; 4]) -> Self {
        let mut value = Value::ZERO;
        let mut slopes = [Value::ZERO; 3];
        for (shape, &at_node) in shapes.iter().zip(nodal) {
            value += at_node * shape.value;
            // In a tiny cell the round-off of the values would drown their changes.
            let change = at_node - nodal[0];
            for (slope, of_shape) in slopes.iter_mut().zip(shape.slopes) {
                *slope += change * of_shape;
            }
        }
        Self::new(value, gradient(slopes, cell_gradients))
    }

    /// In a body of revolution ∇u has the further entry u_r / r, round the axis. `hoop` is 1/r.
    #[inline(always)]
    pub fn with_hoop(mut self, hoop: f64) -> Self {
        self.gradient.z_axis.z += hoop * self.velocity.y;
        self
    }

    /// ∇·u
    #[inline(always)]
    pub fn divergence(&self) -> f64 {
        self.gradient.x_axis.x + self.gradient.y_axis.y + self.gradient.z_axis.z
    }
}

/// A flow's jumps [·] and means {·} at a point of a face with the normal n.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trace {
    /// [u]
    pub jump: Point,
    /// {∇u} n
    pub mean_slope: Point,
    /// [p]
    pub pressure_jump: f64,
    /// {p}
    pub mean_pressure: f64,
}

impl Trace {
    /// On an interior face, whose normal points from the side `plus` to the side `minus`.
    #[inline(always)]
    pub fn between(plus: &Flow, minus: &Flow, normal: Point) -> Self {
        Self {
            jump: plus.velocity - minus.velocity,
            mean_slope: 0.5 * (plus.gradient + minus.gradient) * normal,
            pressure_jump: plus.pressure - minus.pressure,
            mean_pressure: 0.5 * (plus.pressure + minus.pressure),
        }
    }

    /// On the boundary, the jump and the mean are both the value.
    #[inline(always)]
    pub fn on_boundary(flow: &Flow, normal: Point) -> Self {
        Self {
            jump: flow.velocity,
            mean_slope: flow.gradient * normal,
            pressure_jump: flow.pressure,
            mean_pressure: flow.pressure,
        }
    }

    /// What is left of the velocity's jump and slope along the normal.
    #[inline(always)]
    pub fn normal_part(&self, normal: Point) -> Self {
        Self {
            jump: normal * normal.dot(self.jump),
            mean_slope: normal * normal.dot(self.mean_slope),
            ..*self
        }
    }

    #[inline(always)]
    pub fn tangential_jump(&self, normal: Point) -> Point {
        self.jump - normal * normal.dot(self.jump)
    }

    /// With these jumps of the velocity and the pressure, and no means.
    #[inline(always)]
    pub fn of_jumps(jumps: Value) -> Self {
        Self {
            jump: jumps.truncate(),
            mean_slope: Point::ZERO,
            pressure_jump: jumps.w,
            mean_pressure: 0.0,
        }
    }
}
