//! The terms of l on the walls of special cells, and in their caps.

use super::features::resolving;
use super::given::Given;
use super::moments::finest_piece;
use crate::error::Result;
use crate::fem::field::Value;
use crate::fem::sites::Site;
use crate::geometry::Point;
use crate::mesh::Wall;
use crate::stokes::discretization::Discretization;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::problem::{Condition, Data};
use crate::stokes::special::{Jets, WallRules};
use crate::stokes::terms::{l_in_cell, l_on_traction_face, l_on_velocity_face};

pub(super) struct SpecialLoad<'a> {
    pub d: &'a Discretization<'a>,
    pub rules: WallRules,
    pub datum: f64,
}

impl SpecialLoad<'_> {
    /// What one face adds to the rows of its cell.
    pub fn of_face(&self, cell: usize, face: usize, patch: usize) -> Result<(Vec<Value>, Given)> {
        let d = self.d;
        let wall = d.mesh.wall(cell, face);
        let mut rows = vec![Value::ZERO; d.reference.len()];
        let mut given = Given::default();
        let mut add = |site: &Site, term: &dyn Fn(&Flow) -> f64| {
            let jets = Jets::new(&d.reference.basis, &site.at, &d.cells[cell].gradients);
            jets.add_to_rows(|v| site.weight * term(v), &mut rows);
        };
        if !d.problem.force.program.is_zero() {
            for (site, force) in sampled(&d.problem.force, self.rules.in_cap(&wall))? {
                add(&site, &|v| l_in_cell(force * d.length / d.unit().w, v));
            }
        }
        match &d.problem.conditions[patch] {
            Condition::Velocity(g) if g.program.is_zero() => {}
            Condition::Slip { .. } | Condition::Axis => {}
            Condition::Velocity(g) | Condition::Inflow { velocity: g, .. } => {
                for (site, g) in sampled(g, self.resolving(g, &wall))? {
                    let face = d.cells[cell].faces[face].facing(site.normal);
                    add(&site, &|v| {
                        l_on_velocity_face(&face, g, &Trace::on_boundary(v, site.normal))
                    });
                    given.add(d, site.point, site.normal, site.weight * g);
                }
            }
            Condition::Pressure(p) => {
                for (site, p) in sampled(p, self.resolving(p, &wall))? {
                    add(&site, &|v| {
                        l_on_traction_face((self.datum - p.x) * site.normal / d.unit().w, v)
                    });
                }
            }
            Condition::Traction(t) => {
                for (site, t) in sampled(t, self.resolving(t, &wall))? {
                    add(&site, &|v| {
                        l_on_traction_face((t + self.datum * site.normal) / d.unit().w, v)
                    });
                }
            }
        }
        Ok((rows, given))
    }

    /// Sites on the wall that miss nothing narrow in the data.
    fn resolving(&self, data: &Data, wall: &Wall) -> Vec<Site> {
        let pieces = resolving(
            &data.program,
            wall.flat,
            |point| wall.over(point),
            finest_piece(self.d),
        );
        match pieces.len() {
            1 => self.rules.on_wall(wall),
            _ => self
                .rules
                .on_wall_with(wall, &self.rules.face.on_pieces(&wall.flat, &pieces)),
        }
    }
}

fn sampled(data: &Data, sites: Vec<Site>) -> Result<impl Iterator<Item = (Site, Point)>> {
    let points: Vec<Point> = sites.iter().map(|site| site.point).collect();
    Ok(sites.into_iter().zip(data.vectors(&points)?))
}
