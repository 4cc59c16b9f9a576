//! The method's forms a, b, s, c and l, and the inner product of its norm, point by point.
//!
//! Each function is an integrand of `docs/method.md`, in units in which ν = 1.

use super::point::{Flow, Trace};
use crate::geometry::Point;
use crate::stokes::cell::Face;
use glam::DMat3;

// a(w, v) = ∫ ∇w : ∇v + Σ_F ∫ ( σ [w]·[v] − {∇w}n·[v] − {∇v}n·[w] )

#[inline]
pub fn a_in_cell(w: &Flow, v: &Flow) -> f64 {
    double_dot(w.gradient, v.gradient)
}

#[inline]
pub fn a_on_face(face: &Face, w: &Trace, v: &Trace) -> f64 {
    face.penalty * w.jump.dot(v.jump) - w.mean_slope.dot(v.jump) - v.mean_slope.dot(w.jump)
}

// b(v, q) = −∫ q ∇·v + Σ_F ∫ [v]·n {q}

#[inline]
pub fn b_in_cell(v: &Flow, q: &Flow) -> f64 {
    -q.pressure * v.divergence()
}

#[inline]
pub fn b_on_face(face: &Face, v: &Trace, q: &Trace) -> f64 {
    v.jump.dot(face.normal) * q.mean_pressure
}

// s(p, q) = Σ_interior h ∫ [p][q]

#[inline]
pub fn s_on_face(face: &Face, p: &Trace, q: &Trace) -> f64 {
    face.size * p.pressure_jump * q.pressure_jump
}

// c(x, y) = a(u, v) + b(v, p) + b(u, q) − s(p, q), for x = (u, p) and y = (v, q).
// It has no terms on a traction face.

#[inline]
pub fn c_in_cell(x: &Flow, y: &Flow) -> f64 {
    a_in_cell(x, y) + b_in_cell(y, x) + b_in_cell(x, y)
}

#[inline]
pub fn c_on_interior_face(face: &Face, x: &Trace, y: &Trace) -> f64 {
    c_without_s_on_face(face, x, y) - s_on_face(face, x, y)
}

#[inline]
pub fn c_on_velocity_face(face: &Face, x: &Trace, y: &Trace) -> f64 {
    c_without_s_on_face(face, x, y)
}

/// A point of a wall that slips.
#[derive(Clone, Copy)]
pub struct Slip {
    /// 1/b, with b the slip length.
    pub friction: f64,
    /// S = ∇n. Along the wall the shear stress is ∂u/∂n − S u, not ∂u/∂n.
    pub curvature: DMat3,
}

/// The terms of Γ_D on the normal components, and u_t·(1/b − S) v_t.
#[inline]
pub fn c_on_slip_face(face: &Face, slip: &Slip, x: &Trace, y: &Trace) -> f64 {
    let n = face.normal;
    let [u_t, v_t] = [x.tangential_jump(n), y.tangential_jump(n)];
    c_on_velocity_face(face, &x.normal_part(n), &y.normal_part(n)) + slip.friction * u_t.dot(v_t)
        - u_t.dot(slip.curvature * v_t)
}

/// The trial spaces `PkPr` leave s out of N.
#[inline]
pub fn c_without_s_on_face(face: &Face, x: &Trace, y: &Trace) -> f64 {
    a_on_face(face, x, y) + b_on_face(face, y, x) + b_on_face(face, x, y)
}

// l(v, q) = ∫ f·v + ∫_Γ_N t·v + ∫_Γ_D ( σ g·v − g·(∇v)n + q g·n )

#[inline]
pub fn l_in_cell(force: Point, v: &Flow) -> f64 {
    force.dot(v.velocity)
}

#[inline]
pub fn l_on_traction_face(traction: Point, v: &Flow) -> f64 {
    traction.dot(v.velocity)
}

/// On Γ_D the jump that should vanish is u − g. These are the terms of c that g takes with it.
#[inline]
pub fn l_on_velocity_face(face: &Face, g: Point, y: &Trace) -> f64 {
    c_on_velocity_face(face, &Trace::of_jumps(g.extend(0.0)), y)
}

// |||(v, q)|||² = ‖∇v‖² + Σ_F σ ‖[v]‖² + ‖q‖² + s(q, q), whose matrix is G.
// It has no terms on a traction face. `norm/lubrication.rs` has what the slender norm adds.

/// An inner product, in the velocity's part and the pressure's.
pub type Parts = glam::DVec2;

#[inline]
pub fn norm_in_cell(x: &Flow, y: &Flow) -> Parts {
    Parts::new(a_in_cell(x, y), x.pressure * y.pressure)
}

#[inline]
pub fn norm_on_interior_face(face: &Face, x: &Trace, y: &Trace) -> Parts {
    Parts::new(face.penalty * x.jump.dot(y.jump), s_on_face(face, x, y))
}

#[inline]
pub fn norm_on_velocity_face(face: &Face, x: &Trace, y: &Trace) -> Parts {
    Parts::new(face.penalty * x.jump.dot(y.jump), 0.0)
}

/// σ (u·n)(v·n) + u_t·v_t / b
#[inline]
pub fn norm_on_slip_face(face: &Face, slip: &Slip, x: &Trace, y: &Trace) -> Parts {
    let n = face.normal;
    let along = slip.friction * x.tangential_jump(n).dot(y.tangential_jump(n));
    norm_on_velocity_face(face, &x.normal_part(n), &y.normal_part(n)) + Parts::new(along, 0.0)
}

/// A : B
#[inline]
fn double_dot(a: DMat3, b: DMat3) -> f64 {
    a.x_axis.dot(b.x_axis) + a.y_axis.dot(b.y_axis) + a.z_axis.dot(b.z_axis)
}
