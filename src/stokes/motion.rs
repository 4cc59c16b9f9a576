//! Rigid motions.

use crate::digits::short;
use crate::geometry::{Bounds, Point, describe};

/// A drift, and a spin about a centre.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Motion {
    pub drift: Point,
    pub spin: Point,
    pub centre: Point,
}

impl Motion {
    /// The velocity at a point.
    pub fn at(&self, point: Point) -> Point {
        self.drift + self.spin.cross(point - self.centre)
    }

    pub fn is_rest(&self) -> bool {
        self.drift == Point::ZERO && self.spin == Point::ZERO
    }

    /// The velocity's components, as a case would state them.
    pub fn formulas(&self) -> [String; 3] {
        let arm = |axis: usize| format!("({} - {:e})", ["x", "y", "z"][axis], self.centre[axis]);
        [0, 1, 2].map(|i| {
            let [j, k] = [(i + 1) % 3, (i + 2) % 3];
            format!(
                "{} + {}*{} - {}*{}",
                self.drift[i],
                self.spin[j],
                arm(k),
                self.spin[k],
                arm(j)
            )
        })
    }

    /// What the fluid in these bounds does, such as "turn about (0, 1)".
    pub fn in_words(&self, bounds: Bounds, dim: usize) -> String {
        let tidy = |vector: Point, scale: f64| {
            vector.map(|c| if c.abs() < 1e-4 * scale { 0.0 } else { c })
        };
        if self.spin.length() * bounds.extent() < 1e-3 * self.drift.length() {
            let sign = self.drift[self.drift.abs().max_position()].signum();
            let direction = tidy(sign * self.drift.normalize(), 1.0);
            let components = direction.to_array().map(|c| short(c, 3));
            return format!("drift along ({})", components[..dim].join(", "));
        }
        if dim == 2 && self.spin.x != 0.0 {
            return "turn about the axis".into();
        }
        let pivot = self.centre + self.spin.cross(self.drift) / self.spin.length_squared();
        format!("turn about {}", describe(tidy(pivot, bounds.extent()), dim))
    }
}
