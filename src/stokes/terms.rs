//! The method's forms a, b, s, c and l, and the inner product of its norm, point by point.
//!
//! Each function is an integrand of `docs/method.md`, and every number that the program finds is an integral of these.
//! `docs/tutorial.md` changes one. The forms c and the norm must stay symmetric in their two functions.

// a(w, v) = ∫ ν ∇w : ∇v + Σ_F ∫ ν ( σ [w]·[v] − {∇w}n·[v] − {∇v}n·[w] )

// In the stress form `strain` adds ∇wᵀ to ∇w, and a porous medium adds ∫ α w·v.

use super::point::{Flow, PointData, Trace};
use crate::geometry::Point;
use glam::DMat3;

#[inline(always)]
pub fn a_in_cell(at: &PointData, w: &Flow, v: &Flow) -> f64 {
    at.viscosity * double_dot(at.strain(w.gradient), v.gradient)
        + at.drag * w.velocity.dot(v.velocity)
}

#[inline(always)]
pub fn a_on_face(at: &PointData, w: &Trace, v: &Trace) -> f64 {
    at.viscosity
        * (at.penalty * w.jump.dot(v.jump) - w.mean_slope.dot(v.jump) - v.mean_slope.dot(w.jump))
}

// b(v, q) = −∫ q ∇·v + Σ_F ∫ [v]·n {q}

#[inline(always)]
pub fn b_in_cell(v: &Flow, q: &Flow) -> f64 {
    -q.pressure * v.divergence()
}

#[inline(always)]
pub fn b_on_face(at: &PointData, v: &Trace, q: &Trace) -> f64 {
    v.jump.dot(at.normal) * q.mean_pressure
}

// s(p, q) = Σ_interior ∫ (h/ν) [p][q]

#[inline(always)]
pub fn s_on_face(at: &PointData, p: &Trace, q: &Trace) -> f64 {
    at.size / at.viscosity * p.pressure_jump * q.pressure_jump
}

// c(x, y) = a(u, v) + b(v, p) + b(u, q) − s(p, q), for x = (u, p) and y = (v, q).
// It has no terms on a traction face.

#[inline(always)]
pub fn c_in_cell(at: &PointData, x: &Flow, y: &Flow) -> f64 {
    a_in_cell(at, x, y) + b_in_cell(y, x) + b_in_cell(x, y)
}

#[inline(always)]
pub fn c_on_face(at: &PointData, x: &Trace, y: &Trace) -> f64 {
    a_on_face(at, x, y) + b_on_face(at, y, x) + b_on_face(at, x, y) - s_on_face(at, x, y)
}

/// A wall that slips has the terms of Γ_D on the normal components, and ν u_t·(1/b − S) v_t.
/// A cut has them on the other components.
pub fn c_on_wall(at: &PointData, x: &Trace, y: &Trace) -> f64 {
    if at.is_cut {
        return c_on_face(at, &x.part_along_cut(at), &y.part_along_cut(at));
    }
    let Some(slip) = at.slip else {
        return c_on_face(at, x, y);
    };
    let n = at.normal;
    let u_t = x.tangential_jump(n);
    let v_t = y.tangential_jump(n);
    let along = slip.friction * u_t.dot(v_t) - u_t.dot(slip.curvature * v_t);
    c_on_face(at, &x.normal_part(n), &y.normal_part(n)) + at.viscosity_at_wall() * along
}

// l(v, q) = ∫ f·v + ∫_Γ_N t·v + ∫_Γ_D ( ν σ g·v − ν g·(∇v)n + q g·n )

#[inline(always)]
pub fn l_in_cell(_: &PointData, force: &Point, v: &Flow) -> f64 {
    force.dot(v.velocity)
}

pub fn l_on_traction_face(_: &PointData, traction: &Point, v: &Flow) -> f64 {
    traction.dot(v.velocity)
}

/// Where the velocity is held, the jump that should vanish is u − g. These are the terms of c that g takes with it.
pub fn l_on_wall(at: &PointData, g: &Point, y: &Trace) -> f64 {
    c_on_wall(at, &Trace::of_jumps(g.extend(0.0)), y)
}

/// A wall that slips and moves has ν (∇g)ᵀn more in its shear stress than ν ∇u shows. That slope comes with g.
pub fn l_on_moving_slip_wall(at: &PointData, [g, slope]: &[Point; 2], y: &Trace) -> f64 {
    let lacking = if at.is_stress_form {
        0.0
    } else {
        slope.dot(y.jump)
    };
    l_on_wall(at, g, y) - at.viscosity * lacking
}

/// The pressure jumps across a period. Each side takes its share of that jump, as an opening takes its pressure.
pub fn l_on_period(at: &PointData, share: &f64, v: &Flow) -> f64 {
    -share * at.normal.dot(v.velocity)
}

// |||(v, q)|||² = ν ‖∇v‖² + Σ_F ν σ ‖[v]‖² + ‖q‖²/ν + s(q, q), whose matrix is G.
// It has no terms on a traction face. In a porous medium q is weighted by ν_K, which exceeds ν.
// `norm/lubrication.rs` has what the slender norm adds.

/// An inner product, in the velocity's part and the pressure's.
pub type Parts = glam::DVec2;

#[inline(always)]
pub fn norm_in_cell(at: &PointData, x: &Flow, y: &Flow) -> Parts {
    Parts::new(
        a_in_cell(at, x, y),
        x.pressure * y.pressure / at.effective_viscosity,
    )
}

#[inline(always)]
pub fn norm_on_face(at: &PointData, x: &Trace, y: &Trace) -> Parts {
    Parts::new(
        at.viscosity * at.penalty * x.jump.dot(y.jump),
        s_on_face(at, x, y),
    )
}

/// A wall that slips has ν σ (u·n)(v·n) + ν u_t·v_t / b.
pub fn norm_on_wall(at: &PointData, x: &Trace, y: &Trace) -> Parts {
    if at.is_cut {
        return norm_on_face(at, &x.part_along_cut(at), &y.part_along_cut(at));
    }
    let Some(slip) = at.slip else {
        return norm_on_face(at, x, y);
    };
    let n = at.normal;
    let along = slip.friction * x.tangential_jump(n).dot(y.tangential_jump(n));
    norm_on_face(at, &x.normal_part(n), &y.normal_part(n)) + Parts::X * at.viscosity * along
}

/// A : B
#[inline(always)]
pub fn double_dot(a: DMat3, b: DMat3) -> f64 {
    a.x_axis.dot(b.x_axis) + a.y_axis.dot(b.y_axis) + a.z_axis.dot(b.z_axis)
}
