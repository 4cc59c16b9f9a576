//! The sites on which the terms at a curved wall are integrated.

use crate::fem::quadrature::Rule;
use crate::fem::sites::{self, Site};
use crate::mesh::{Mesh, Wall};
use crate::stokes::frame::Frame;
use crate::stokes::terms::Slip;

pub struct WallRules {
    pub face: Rule,
    ridge: Rule,
    /// From a flat face to its wall.
    across: Rule,
    /// Of the weights.
    pub frame: Frame,
}

impl WallRules {
    /// For products of two functions of this order.
    pub fn new(mesh: &Mesh, order: usize, frame: Frame) -> Self {
        let bulges = mesh
            .curved_faces()
            .filter_map(|(cell, face)| mesh.wall(cell, face).bulge);
        // On a wall the integrand has a far higher degree, but its coefficients fall fast.
        let extra = match (mesh.dim, bulges.map(|bulge| bulge.degree()).max()) {
            (_, None) => 2,
            (2, _) => 10,
            (_, Some(..=2)) => 4,
            _ => 6,
        };
        Self {
            face: Rule::new(mesh.dim - 1, 2 * order + extra),
            ridge: Rule::new(mesh.dim - 2, 2 * order + extra),
            across: Rule::new(1, 2 * order + 1),
            frame,
        }
    }

    pub fn on_wall(&self, wall: &Wall) -> Vec<Site> {
        self.on_wall_with(wall, &self.face)
    }

    pub fn on_wall_with(&self, wall: &Wall, rule: &Rule) -> Vec<Site> {
        self.scaled(sites::on_wall(wall, rule), wall.flat.dim)
    }

    /// For a slip length in the user's units.
    pub fn on_slip_wall(
        &self,
        wall: &Wall,
        length: f64,
    ) -> impl Iterator<Item = (Site, Slip)> + use<> {
        let unit = self.frame.length;
        let slip = move |curvature| Slip {
            friction: unit / length,
            curvature: curvature * unit,
        };
        self.on_wall(wall)
            .into_iter()
            .zip(wall.curvatures(&self.face.points).into_iter().map(slip))
    }

    pub fn in_cap(&self, wall: &Wall) -> Vec<Site> {
        if wall.bulge.is_none() {
            return Vec::new();
        }
        self.scaled(sites::in_cap(wall, &self.face, &self.across), wall.cell.dim)
    }

    pub fn on_seam(&self, wall: &Wall, corner: usize) -> Vec<Site> {
        self.scaled(
            sites::on_seam(wall, corner, &self.ridge, &self.across),
            wall.flat.dim,
        )
    }

    fn scaled(&self, mut sites: Vec<Site>, dim: usize) -> Vec<Site> {
        let unit = self.frame.length.powi(dim as i32);
        sites
            .iter_mut()
            .for_each(|site| site.weight *= self.frame.sweep(site.point) / unit);
        sites
    }
}
