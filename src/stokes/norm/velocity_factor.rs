//! The factors of a matrix on the velocity. Components that have the same matrix share one.

use crate::error::Result;
use crate::geometry::Point;
use crate::linalg::multifrontal::Factor;
use crate::stokes::discretization::Discretization;
use crate::stokes::operator::Components;
use rayon::prelude::*;

pub struct VelocityFactor {
    /// The number of components.
    dim: usize,
    factors: Factors,
}

enum Factors {
    /// Each is for the components that are listed with it.
    Apart(Vec<(Vec<usize>, Factor)>),
    /// The unknowns go node by node.
    Coupled(Factor),
}

/// A solution, node by node.
pub type Velocities<'a> = Box<dyn Fn(usize) -> Point + Send + Sync + 'a>;

impl VelocityFactor {
    /// `factor` factors the block of some components, and is told what part of the whole work that is.
    pub fn new(
        d: &Discretization,
        factor: impl Fn(&[usize], f64) -> Result<Factor>,
    ) -> Result<Self> {
        let all = d.space.velocities();
        let factors = match d.operator.components {
            Components::Coupled => Factors::Coupled(factor(all, 1.0)?),
            apart => {
                let groups = apart.groups(all);
                let part = 1.0 / groups.len() as f64;
                let of_group = |group: Vec<usize>| factor(&group[..1], part).map(|f| (group, f));
                Factors::Apart(groups.into_iter().map(of_group).collect::<Result<_>>()?)
            }
        };
        Ok(Self {
            dim: all.len(),
            factors,
        })
    }

    /// That of the first component, unless they are coupled.
    pub fn first(&self) -> Option<&Factor> {
        match &self.factors {
            Factors::Apart(groups) => Some(&groups[0].1),
            Factors::Coupled(_) => None,
        }
    }

    pub fn solve<'a>(&'a self, rhs: impl Fn(usize) -> Point + Sync) -> Velocities<'a> {
        let dim = self.dim;
        match &self.factors {
            Factors::Apart(groups) => {
                let parts = groups.par_iter().map(|(group, factor)| match group[..] {
                    [a] => solve_for(factor, [a], &rhs),
                    [a, b] => solve_for(factor, [a, b], &rhs),
                    _ => solve_for(factor, [0, 1, 2], &rhs),
                });
                let sum = |a: Velocities<'a>, b: Velocities<'a>| -> Velocities<'a> {
                    Box::new(move |node| a(node) + b(node))
                };
                parts
                    .reduce_with(sum)
                    .unwrap_or_else(|| Box::new(|_| Point::ZERO))
            }
            Factors::Coupled(factor) => {
                let solved = factor.solve(|unknown| [rhs(unknown / dim)[unknown % dim]]);
                Box::new(move |node| {
                    let mut velocity = Point::ZERO;
                    (0..dim).for_each(|c| velocity[c] = solved.get(dim * node + c)[0]);
                    velocity
                })
            }
        }
    }
}

/// One pass over a factor serves all of these components. The others are zero.
fn solve_for<'a, const R: usize>(
    factor: &'a Factor,
    components: [usize; R],
    rhs: &(impl Fn(usize) -> Point + Sync),
) -> Velocities<'a> {
    let axes = components.map(|component| Point::AXES[component]);
    let solved = factor.solve(|node| {
        let force = rhs(node);
        axes.map(|axis| axis.dot(force))
    });
    Box::new(move |node| {
        let parts = axes.into_iter().zip(solved.get(node));
        parts.map(|(axis, value)| axis * value).sum()
    })
}
