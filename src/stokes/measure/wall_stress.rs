//! The pressure and the stress at the points of a boundary.

use super::kinematics::VelocityGradient;
use crate::fem::field::Field;
use crate::fem::quadrature::Rule;
use crate::geometry::{Barycentric, Point};
use crate::mesh::{Domain, Link, Location, Mesh};
use crate::stokes::problem::{Condition, Problem};

/// What the fluid does to one point of a wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stress {
    pub point: Point,
    pub pressure: f64,
    /// The part along the wall of −ν (∇u + ∇uᵀ) n, with n out of the fluid.
    pub shear: Point,
    /// The whole push on the wall, p − 2ν ∂u_n/∂n.
    pub normal: f64,
}

/// A point of a plane boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Station {
    /// The arc length from the boundary's start. Its pieces are laid end to end.
    pub along: f64,
    pub point: Point,
    pub pressure: f64,
    /// Positive where the fluid drags the wall towards a greater arc length.
    pub shear: f64,
    /// In a body of revolution, the shear stress round the axis.
    pub swirl: f64,
    pub normal: f64,
}

/// Reads the stress of a flow in the user's units. A boundary is given by its number; None is the faces with no name.
pub(crate) struct Gauge<'a> {
    pub mesh: &'a Mesh,
    pub problem: &'a Problem,
    pub flow: &'a Field,
}

impl Gauge<'_> {
    /// In the plane: each piece of a boundary, in the order of [`Mesh::chains`].
    /// The stress jumps between cells, so each face has both of its ends.
    pub fn along(&self, boundary: Option<usize>) -> Vec<Vec<Station>> {
        let steps = 2 * self.flow.reference.basis.degree + 2;
        let fraction = |step: usize| step as f64 / steps as f64;
        let rule = Rule::new(1, 7);
        let mut along = 0.0;
        let mut pieces = Vec::new();
        for chain in self.mesh.chains(|patch| self.is_part(patch, boundary)) {
            let mut stations = Vec::new();
            for link in chain {
                for step in 0..=steps {
                    if step > 0 {
                        along += self.length(&link, [step - 1, step].map(fraction), &rule);
                    }
                    let at = link.at(fraction(step));
                    let stress = self.at((link.cell, link.face, link.patch), &at);
                    stations.push(Station {
                        along,
                        point: stress.point,
                        pressure: stress.pressure,
                        normal: stress.normal,
                        swirl: stress.shear.z,
                        shear: stress
                            .shear
                            .dot(self.tangent(&link, fraction(step)).normalize()),
                    });
                }
            }
            pieces.push(stations);
        }
        pieces
    }

    /// In space: the Gauss points of a boundary's faces, each with the area that it stands for.
    pub fn over(&self, boundary: Option<usize>) -> Vec<(Stress, f64)> {
        let rule = Rule::new(2, self.flow.reference.basis.degree + 1);
        let mut points = Vec::new();
        for face in self
            .mesh
            .boundary_faces()
            .filter(|face| self.is_part(face.2, boundary))
        {
            let wall = self.mesh.wall(face.0, face.1);
            for (at, weight) in rule.points.iter().zip(&rule.weights) {
                let area = weight * wall.flat.measure() * wall.spot(at).stretch;
                points.push((self.at(face, at), area));
            }
        }
        points
    }

    fn is_part(&self, patch: usize, boundary: Option<usize>) -> bool {
        let names = &self.mesh.boundaries.patches[patch].names;
        boundary.map_or(names.is_empty(), |boundary| names.contains(&boundary))
    }

    /// The derivative of the wall's point by the fraction of the way along a link.
    fn tangent(&self, link: &Link, fraction: f64) -> Point {
        let wall = self.mesh.wall(link.cell, link.face);
        let slopes = wall.offset_and_slopes(&link.at(fraction)).1;
        wall.tangents(slopes, 1.0)[0] * (link.span[1] - link.span[0])
    }

    fn length(&self, link: &Link, [from, to]: [f64; 2], rule: &Rule) -> f64 {
        let term = |(at, weight): (&Barycentric, &f64)| {
            weight * self.tangent(link, from + at[1] * (to - from)).length()
        };
        (to - from) * rule.points.iter().zip(&rule.weights).map(term).sum::<f64>()
    }

    fn at(&self, (cell, face, patch): (usize, usize, usize), on_face: &Barycentric) -> Stress {
        let wall = self.mesh.wall(cell, face);
        let spot = wall.spot(on_face);
        let normal = spot.normal;
        let location = Location {
            cell,
            at: wall.cell.barycentric(spot.point),
        };
        let domain = Domain {
            mesh: self.mesh,
            axisymmetric: self.problem.axisymmetric,
        };
        let VelocityGradient(gradient) = VelocityGradient::at(domain, self.flow, &location);
        let viscous = -self
            .problem
            .medium
            .viscosity_at(self.mesh, cell, spot.point)
            * ((gradient + gradient.transpose()) * normal);
        let pressure = self.flow.value(&location).w;
        Stress {
            point: spot.point,
            pressure,
            normal: pressure + viscous.dot(normal),
            shear: match self.problem.conditions[patch] {
                // By symmetry.
                Condition::Axis => Point::ZERO,
                _ => viscous - normal * viscous.dot(normal),
            },
        }
    }
}
