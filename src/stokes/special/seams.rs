//! Where the caps of two cells meet. In space that is along each curved edge.
//!
//! Even a trial function jumps a little there, since each cap has its own cell's polynomial. A seam is an interior face
//! with the terms that keep c consistent and symmetric. It is too thin to need a penalty or a place in any factor.

use super::jets::Jets;
use super::rules::WallRules;
use crate::control::Control;
use crate::error::Result;
use crate::fem::basis::Basis;
use crate::fem::field::{Value, combination};
use crate::fem::sites::sense_of_ridge;
use crate::geometry::Point;
use crate::mesh::{Bulge, Mesh, Wall};
use crate::stokes::cell::{CellGeometry, Face};
use crate::stokes::point::Trace;
use crate::stokes::terms::c_without_s_on_face;
use rayon::prelude::*;
use std::collections::BTreeMap;

pub struct Seam {
    pub cells: [usize; 2],
    sites: Vec<SeamSite>,
}

struct SeamSite {
    /// Out of the first cell's cap.
    normal: Point,
    weight: f64,
    /// Of the first cell's basis functions and then the second's: the jump, and the mean slope along the normal.
    jumps: Vec<f64>,
    mean_slopes: Vec<f64>,
}

/// A cell, its face, and the face's corner opposite the ridge.
type Ridge = (usize, usize, usize);

pub(super) fn seams(
    mesh: &Mesh,
    basis: &Basis,
    cells: &[CellGeometry],
    rules: &WallRules,
    control: &Control,
) -> Result<Vec<Seam>> {
    let seam = |[(cell, face, corner), (other, ..)]: [Ridge; 2]| {
        control.check()?;
        let theirs = mesh.simplex(other);
        let mut sites = Vec::new();
        for site in rules.on_seam(&mesh.wall(cell, face), corner) {
            let sides = [
                (1.0, Jets::new(basis, &site.at, &cells[cell].gradients)),
                (
                    -1.0,
                    Jets::new(
                        basis,
                        &theirs.barycentric(site.point),
                        &cells[other].gradients,
                    ),
                ),
            ];
            let functions = || {
                sides
                    .iter()
                    .flat_map(|side| (0..basis.len()).map(move |node| (side, node)))
            };
            sites.push(SeamSite {
                normal: site.normal,
                weight: site.weight,
                jumps: functions()
                    .map(|((sign, jets), node)| sign * jets.values()[node])
                    .collect(),
                mean_slopes: functions()
                    .map(|((_, jets), node)| 0.5 * jets.gradient(node).dot(site.normal))
                    .collect(),
            });
        }
        Ok(Seam {
            cells: [cell, other],
            sites,
        })
    };
    bulging_ridges(mesh).into_par_iter().map(seam).collect()
}

/// The pairs of faces of different cells that meet in a ridge which is off the wall.
fn bulging_ridges(mesh: &Mesh) -> Vec<[Ridge; 2]> {
    // By their vertices, the faces round which a ridge runs in either sense.
    let mut at_ridges: BTreeMap<[u32; 3], [Vec<Ridge>; 2]> = BTreeMap::new();
    for (cell, face) in mesh.curved_faces() {
        let wall = mesh.wall(cell, face);
        for corner in (0..mesh.dim).filter(|&corner| bulges_at(&wall, corner)) {
            let sense = usize::from(sense_of_ridge(&wall, corner) > 0.0);
            at_ridges.entry(mesh.ridge(cell, face, corner)).or_default()[sense]
                .push((cell, face, corner));
        }
    }
    let pairs = at_ridges
        .into_values()
        .flat_map(|[ours, theirs]| ours.into_iter().zip(theirs));
    pairs
        .filter(|(ours, theirs)| ours.0 != theirs.0)
        .map(Into::into)
        .collect()
}

fn bulges_at(wall: &Wall, corner: usize) -> bool {
    /// Of the face's diameter.
    const ROUND_OFF: f64 = 1e-13;
    let least = ROUND_OFF * wall.flat.diameter();
    wall.bulge.is_some_and(|bulge| {
        let mut nodes = Bulge::lattice(wall.flat.dim, bulge.degree()).zip(bulge.offsets());
        nodes.any(|(at, offset)| at[corner] == 0.0 && offset.length() > least)
    })
}

impl Seam {
    /// c(x, ·) on the basis functions of both cells, from the nodal values of both.
    pub fn stokes(&self, x: &[Value]) -> Vec<Value> {
        let mut rows = vec![Value::ZERO; x.len()];
        for site in &self.sites {
            let sign = |function: usize| if 2 * function < x.len() { 0.5 } else { -0.5 };
            let means = || {
                site.jumps
                    .iter()
                    .enumerate()
                    .map(|(function, jump)| sign(function) * jump)
            };
            let trace = Trace {
                mean_slope: combination(x, site.mean_slopes.iter().copied()).truncate(),
                mean_pressure: combination(x, means()).w,
                ..Trace::of_jumps(combination(x, site.jumps.iter().copied()))
            };
            let face = Face {
                normal: site.normal,
                ..Face::default()
            };
            let term = |y: Trace| site.weight * c_without_s_on_face(&face, &trace, &y);
            // The term is linear in the test function's jump, mean slope and mean pressure.
            let zero = Trace::of_jumps(Value::ZERO);
            let of_jump = Point::from_array(Point::AXES.map(|jump| term(Trace { jump, ..zero })));
            let of_slope =
                Point::from_array(Point::AXES.map(|mean_slope| term(Trace { mean_slope, ..zero })));
            let of_pressure = term(Trace {
                mean_pressure: 1.0,
                ..zero
            });
            for ((row, mean), (&jump, &slope)) in rows
                .iter_mut()
                .zip(means())
                .zip(site.jumps.iter().zip(&site.mean_slopes))
            {
                *row += (of_jump * jump + of_slope * slope).extend(of_pressure * mean);
            }
        }
        rows
    }
}
