//! The form c and the norm, applied to a function cell by cell, with no matrix.

use super::affine::{self, Form, Jumps};
use super::walls::{self, Walls};
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::geometry::Point;
use crate::linalg::krylov::{combine, dot};
use crate::stokes::method::Kernel;
use crate::stokes::method::{Element, Method};
use crate::stokes::point::Trace;
use crate::stokes::terms::{Parts, c_in_cell, c_on_face, norm_in_cell, norm_on_face};
use crate::stokes::test_space::{Face, FaceKind, TestSpace};
use glam::BVec3;
use rayon::prelude::*;
use std::ops::BitOr;
use std::sync::Arc;

pub(crate) struct Operator<'a> {
    pub(super) space: Arc<TestSpace<'a>>,
    pub walls: Walls,
    element: Element,
    /// Whether straight cells take the shortcut of `affine/`.
    pub has_shortcut: bool,
    pub components: Components,
}

/// How the velocity's components stand to each other in G.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Components {
    /// The hoop strain sets each of these apart, or a wall that slips and is square to its axis. The others are alike.
    Apart(BVec3),
    Coupled,
}

impl Components {
    /// Sorts components into groups that have one matrix.
    pub fn groups(self, components: &[usize]) -> Vec<Vec<usize>> {
        let is_alike = |&&c: &&usize| matches!(self, Self::Apart(apart) if !apart.test(c));
        let (alike, apart): (Vec<usize>, Vec<usize>) = components.iter().partition(is_alike);
        let mut groups: Vec<Vec<usize>> = apart.into_iter().map(|c| vec![c]).collect();
        groups.extend(Some(alike).filter(|alike| !alike.is_empty()));
        groups.sort();
        groups
    }
}

impl<'a> Operator<'a> {
    pub fn new(space: &Arc<TestSpace<'a>>, method: &Method, control: &Control) -> Result<Self> {
        let walls = Walls::new(space, control)?;
        let is_usual = affine::agrees_with_terms();

        let components =
            if !is_usual || space.is_stress_form() || walls.cells.iter().any(|wall| wall.couples) {
                Components::Coupled
            } else {
                let of_walls = walls.cells.iter().map(|wall| wall.normal_axes);
                Components::Apart(of_walls.fold(BVec3::splat(space.units.revolved), BVec3::bitor))
            };
        Ok(Self {
            space: space.clone(),
            walls,
            element: method.element,
            has_shortcut: is_usual && method.kernel == Kernel::Auto && !space.units.revolved,
            components,
        })
    }

    /// N x: the form c of an embedded trial function, on every test function.
    pub fn stokes(&self, x: &[Value]) -> Vec<Value> {
        self.apply(
            Form::Stokes,
            Jumps {
                of_argument: self.element.is_discontinuous(),
                of_test: true,
            },
            x,
        )
    }

    /// L − N x
    pub fn residual(&self, load: &[Value], x: &[Value]) -> Vec<Value> {
        let mut residual = self.stokes(x);
        combine(-Value::ONE, &mut residual, Value::ONE, load);
        residual
    }

    /// What Eᵀ makes into Nᵀ e.
    pub fn stokes_transposed(&self, e: &[Value]) -> Vec<Value> {
        self.apply(
            Form::Stokes,
            Jumps {
                of_argument: true,
                of_test: self.element.is_discontinuous(),
            },
            e,
        )
    }

    /// G x, in the paper's norm.
    pub fn gram(&self, x: &[Value]) -> Vec<Value> {
        self.apply(
            Form::Norm,
            Jumps {
                of_argument: true,
                of_test: true,
            },
            x,
        )
    }

    /// The same for an embedded trial function, which seldom has jumps.
    pub fn gram_of_trial(&self, x: &[Value]) -> Vec<Value> {
        let jumps = self.element.is_discontinuous() || self.element.pressure_order() == 0;
        self.apply(
            Form::Norm,
            Jumps {
                of_argument: jumps,
                of_test: jumps,
            },
            x,
        )
    }

    /// The matrix of the torsion function times x: the norm of one component that slips along every wall that slips.
    /// Only the first component of the result has a meaning.
    pub fn torsion(&self, x: &[Value]) -> Vec<Value> {
        let jumps = Jumps {
            of_argument: true,
            of_test: true,
        };
        self.apply(Form::Torsion, jumps, x)
    }

    /// |||x|||, in the paper's norm.
    pub fn norm(&self, x: &[Value]) -> f64 {
        dot(&self.gram(x), x).element_sum().max(0.0).sqrt()
    }

    /// Each cell's share of |||x|||²: its own terms, half of each interior face, and the whole of each boundary face.
    pub fn shares(&self, x: &[Value]) -> Vec<Parts> {
        const NO_JUMPS: Jumps = Jumps {
            of_argument: false,
            of_test: false,
        };
        let space = &self.space;
        let image = self
            .has_shortcut
            .then(|| affine::apply(space, Form::Norm, NO_JUMPS, x))
            .flatten();
        space.map_cells(|cell| {
            let mut share = match &image {
                Some(image) => self.share_by_shortcut(cell, x, image),
                None => self.share_by_quadrature(cell, x),
            };
            if let Some(wall) = self.walls.of(cell) {
                let x = space.layout.on(cell, x);
                share += paired(&walls::product(&wall.norm, space.components(), x), x);
            }
            share.max(Parts::ZERO)
        })
    }

    fn share_by_quadrature(&self, cell: usize, x: &[Value]) -> Parts {
        let inside = self.space.norm_in(cell);
        let mut share = inside.square(&inside.evaluate(x), norm_in_cell);
        for (number, face) in self.plain_faces(cell) {
            share += face.weight() * self.square_on_face(cell, number, x);
        }
        share
    }

    /// The `image` is G x with only the terms inside the cells and on boundary faces.
    fn share_by_shortcut(&self, cell: usize, x: &[Value], image: &[Value]) -> Parts {
        let layout = &self.space.layout;
        let mut share = paired(layout.on(cell, image), layout.on(cell, x));
        let faces = self.plain_faces(cell);
        for (number, face) in faces.filter(|(_, face)| face.kind == FaceKind::Interior) {
            let jumps = affine::squared_jumps(&self.space, cell, number, x);
            share += face.weight() * jumps.unwrap_or_else(|| self.square_on_face(cell, number, x));
        }
        share
    }

    fn square_on_face(&self, cell: usize, face: usize, x: &[Value]) -> Parts {
        let on_face = self.space.norm_on(cell, face);
        on_face.square(&on_face.evaluate(x), norm_on_face)
    }

    fn apply(&self, form: Form, jumps: Jumps, x: &[Value]) -> Vec<Value> {
        let space = &self.space;
        // The norm has only the means of the coefficients.
        let is_constant = form != Form::Stokes
            || space
                .medium
                .iter()
                .flat_map(|medium| &medium.materials)
                .all(|material| !material.varies());
        let shortcut =
            (self.has_shortcut && is_constant).then(|| affine::apply(space, form, jumps, x));
        let mut y = shortcut
            .flatten()
            .unwrap_or_else(|| self.integrate(form, jumps, x));
        match form {
            Form::Stokes => {
                self.walls.add_cells(space, |wall| &wall.stokes, x, &mut y);
                self.walls.add_seams(x, &mut y);
                Walls::add_faces(&self.walls.joints, c_on_face, x, &mut y);
            }
            Form::Norm | Form::Torsion => {
                match form {
                    Form::Norm => self.walls.add_cells(space, |wall| &wall.norm, x, &mut y),
                    _ => self.walls.add_cells(space, |wall| &wall.torsion, x, &mut y),
                }
                Walls::add_faces(
                    &self.walls.joints_in_norm,
                    |at, x, v| norm_on_face(at, x, v).element_sum(),
                    x,
                    &mut y,
                );
            }
        }
        y
    }

    /// The terms of the straight cells and their flat faces, for every basis function.
    fn integrate(&self, form: Form, jumps: Jumps, x: &[Value]) -> Vec<Value> {
        let layout = &self.space.layout;
        let mut y = vec![Value::ZERO; x.len()];
        // A face is integrated by the first of its cells, which hands the other its rows.
        let of_cell = |(cell, rows): (usize, &mut [Value])| {
            self.add_inside(form, cell, x, rows);
            let mut handed = Vec::new();
            for (face, _) in self.plain_faces(cell) {
                match self.space.mesh.neighbour(cell, face) {
                    None => self.add_face(form, jumps, (cell, face), x, &mut [rows]),
                    Some((other, _)) if other > cell => {
                        let mut theirs = vec![Value::ZERO; layout.nodes(other).len()];
                        self.add_face(form, jumps, (cell, face), x, &mut [rows, &mut theirs]);
                        handed.push((other, theirs));
                    }
                    Some(_) => {}
                }
            }
            handed
        };
        let handed: Vec<_> = layout.par_cells(&mut y).flat_map_iter(of_cell).collect();
        for (cell, rows) in handed {
            layout
                .nodes(cell)
                .zip(rows)
                .for_each(|(node, row)| y[node] += row);
        }
        y
    }

    fn add_inside(&self, form: Form, cell: usize, x: &[Value], rows: &mut [Value]) {
        match form {
            Form::Stokes => {
                let inside = self.space.in_cell(cell, 0);
                inside.test(0, &inside.evaluate(x), c_in_cell, rows);
            }
            Form::Norm | Form::Torsion => {
                let inside = match form {
                    Form::Norm => self.space.norm_in(cell),
                    _ => self.space.norm_in(cell).for_a_scalar(),
                };
                inside.test(
                    0,
                    &inside.evaluate(x),
                    #[inline(always)]
                    |at, x, v| norm_in_cell(at, x, v).element_sum(),
                    rows,
                );
            }
        }
    }

    /// `sides` holds the rows of each cell at the face.
    fn add_face(
        &self,
        form: Form,
        jumps: Jumps,
        (cell, face): (usize, usize),
        x: &[Value],
        sides: &mut [&mut [Value]],
    ) {
        let can_jump = jumps.of_argument || sides.len() == 1;
        match form {
            // `Walls` keeps its points.
            _ if self.space.cells[cell].faces[face].is_joint => {}
            Form::Stokes => {
                let on_face = self
                    .space
                    .on_face(cell, face, 0)
                    .with_s(jumps.of_argument && jumps.of_test);
                let mut traces = on_face.evaluate::<Trace>(x);
                if !can_jump {
                    // These jumps are round-off, which the penalty would magnify.
                    traces.iter_mut().for_each(|trace| trace.jump = Point::ZERO);
                }
                for (side, rows) in sides.iter_mut().enumerate() {
                    on_face.test(side, &traces, c_on_face, rows);
                }
            }
            Form::Norm | Form::Torsion if can_jump => {
                let on_face = self.space.norm_on(cell, face);
                let traces = on_face.evaluate::<Trace>(x);
                for (side, rows) in sides.iter_mut().enumerate() {
                    on_face.test(
                        side,
                        &traces,
                        #[inline(always)]
                        |at, x, v| norm_on_face(at, x, v).element_sum(),
                        rows,
                    );
                }
            }
            Form::Norm | Form::Torsion => {}
        }
    }

    fn plain_faces(&self, cell: usize) -> impl Iterator<Item = (usize, &Face)> {
        let faces = self.space.cells[cell].faces.iter().enumerate();
        faces.filter(|(_, face)| face.is_plain())
    }
}

/// The products of two vectors, summed over the velocity and over the pressure.
fn paired(x: &[Value], y: &[Value]) -> Parts {
    let sums: Value = x.iter().zip(y).map(|(x, y)| x * y).sum();
    Parts::new(sums.truncate().element_sum(), sums.w)
}
