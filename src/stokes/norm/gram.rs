//! G⁻¹ in the paper's norm. Its blocks have one structure, and as a rule the velocity's components have one factor.

use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::small::Small;
use crate::linalg::sparse::{Lists, ROWS_A_TASK};
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::fast_matrices::{Block, Components, GramMatrix};
use rayon::prelude::*;

pub struct GramFactor {
    dim: usize,
    velocity: VelocityFactor,
    pressure: Factor,
    /// The torsion function φ, which solves −Δφ = 1 in the norm of one component of the velocity.
    pub torsion: Vec<f64>,
}

enum VelocityFactor {
    Alike(Factor),
    Separate(Vec<Factor>),
    /// The unknowns go node by node.
    Coupled(Factor),
}

impl GramFactor {
    pub fn plan(d: &Discretization, dissection: &Dissection) -> Plan {
        Self::plan_for(1, d, dissection)
    }

    fn plan_for(components: usize, d: &Discretization, dissection: &Dissection) -> Plan {
        let tree = dissection.tree((components * d.reference.face_mass.rows) as f64);
        let mut unknowns = GramMatrix {
            d,
            rank: &tree.rank,
        }
        .unknowns();
        if components > 1 {
            unknowns = Lists::build(d.cells.len(), |cell, list| {
                for component in 0..components as u32 {
                    list.extend(
                        unknowns[cell]
                            .iter()
                            .map(|node| node * components as u32 + component),
                    );
                }
            });
        }
        Plan::new(tree, &unknowns, components * d.nodes())
    }

    /// The precisions are the velocity's and the pressure's. It advances the progress by `fraction`.
    pub fn new(
        d: &Discretization,
        plan: &Plan,
        dissection: &Dissection,
        [precision, of_pressure]: [Precision; 2],
        control: &Control,
        fraction: f64,
    ) -> Result<Self> {
        let dim = d.mesh.dim;
        let gram = GramMatrix {
            d,
            rank: &plan.tree.rank,
        };
        let factor = |block: Block, fraction| {
            let of_cell = |cell, matrix: &mut _| gram.of_cell(block, cell, matrix);
            let precision = if block == Block::Pressure {
                of_pressure
            } else {
                precision
            };
            Factor::new(&plan.fronts, &of_cell, precision, control, fraction)
        };
        let velocity = match Components::of(d) {
            Components::Alike => VelocityFactor::Alike(factor(Block::Velocity, fraction / 2.0)?),
            Components::Separate => {
                let of_one = |c| factor(Block::Component(c), fraction / (2 * dim) as f64);
                VelocityFactor::Separate((0..dim).map(of_one).collect::<Result<_>>()?)
            }
            Components::Coupled => {
                let plan = Self::plan_for(dim, d, dissection);
                let gram = GramMatrix {
                    d,
                    rank: &plan.tree.rank,
                };
                let of_cell = |cell, matrix: &mut _| gram.of_velocity(cell, matrix);
                VelocityFactor::Coupled(Factor::new(
                    &plan.fronts,
                    &of_cell,
                    precision,
                    control,
                    fraction / 2.0,
                )?)
            }
        };

        let dragged = dragged_pieces(d);
        let slips = d.specials.slip_norms().next().is_some();
        let torsion = match &velocity {
            VelocityFactor::Alike(factor) => torsion(d, factor),
            VelocityFactor::Separate(factors) if !slips => torsion(d, &factors[0]),
            _ => {
                let of_cell = |cell, matrix: &mut Small| {
                    gram.of_cell(Block::Torsion, cell, matrix);
                    // Where nothing holds φ this makes it 1, as if the domain were wide open.
                    if !dragged[d.mesh.pieces().of(cell)] {
                        matrix.add_block(0, 0, d.cells[cell].volume, &d.reference.mass);
                    }
                };
                torsion(
                    d,
                    &Factor::new(&plan.fronts, &of_cell, Precision::Double, control, 0.0)?,
                )
            }
        };
        Ok(Self {
            dim,
            velocity,
            pressure: factor(Block::Pressure, fraction / 2.0)?,
            torsion,
        })
    }

    pub fn solve(&self, rhs: &[Value]) -> Vec<Value> {
        match self.dim {
            2 => self.solve_in::<2>(rhs),
            _ => self.solve_in::<3>(rhs),
        }
    }

    fn solve_in<const D: usize>(&self, rhs: &[Value]) -> Vec<Value> {
        let pressure = || self.pressure.solve(|node| [rhs[node].w]);
        let nodes = (0..rhs.len()).into_par_iter().with_min_len(ROWS_A_TASK);
        let value = |u: [f64; D], [p]: [f64; 1]| {
            Value::new(u[0], u[1], u.get(2).copied().unwrap_or(0.0), p)
        };
        match &self.velocity {
            VelocityFactor::Alike(factor) => {
                let velocity = || factor.solve::<D>(|node| std::array::from_fn(|c| rhs[node][c]));
                let (u, p) = rayon::join(velocity, pressure);
                nodes.map(|node| value(u.get(node), p.get(node))).collect()
            }
            VelocityFactor::Separate(factors) => {
                let component = |c: usize| factors[c].solve(|node| [rhs[node][c]]);
                let (u, p): (Vec<_>, _) =
                    rayon::join(|| (0..D).into_par_iter().map(component).collect(), pressure);
                nodes
                    .map(|node| value(std::array::from_fn(|c| u[c].get(node)[0]), p.get(node)))
                    .collect()
            }
            VelocityFactor::Coupled(factor) => {
                let (u, p) = rayon::join(|| factor.solve(|i| [rhs[i / D][i % D]]), pressure);
                nodes
                    .map(|node| value(std::array::from_fn(|c| u.get(D * node + c)[0]), p.get(node)))
                    .collect()
            }
        }
    }
}

/// ∫ 1·v for one node of the test space.
pub(super) fn unit_load(d: &Discretization, node: usize) -> f64 {
    let means = &d.reference.means;
    d.cells[node / means.len()].volume * means[node % means.len()]
}

fn torsion(d: &Discretization, factor: &Factor) -> Vec<f64> {
    let solved = factor.solve(|node| [unit_load(d, node)]);
    (0..d.nodes()).map(|node| solved.get(node)[0]).collect()
}

/// For each piece of the mesh, whether a wall resists a flow along it.
pub(super) fn dragged_pieces(d: &Discretization) -> Vec<bool> {
    let pieces = d.mesh.pieces();
    let mut dragged = vec![false; pieces.count()];
    for (cell, _, patch) in d.mesh.boundary_faces() {
        dragged[pieces.of(cell)] |= d.problem.conditions[patch].drags();
    }
    dragged
}
