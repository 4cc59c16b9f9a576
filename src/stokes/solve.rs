//! Solving one level: minimize the residual in the dual norm, and split what is left among the cells.

use super::factors::{GramFactor, Plan, StokesFactor};
use super::preconditioner::Preconditioner;
use super::trial::Trial;
use super::{Discretization, Solver};
use crate::control::{Control, reserve_memory};
use crate::error::{Error, Result};
use crate::fem::field::{Field, Value};
use crate::linalg::factor::Precision;
use crate::linalg::krylov::{ConjugateGradients, combine, dot};
use rayon::prelude::*;
use std::time::Instant;

/// The parts of a level's work that are timed.
pub(crate) const PHASES: [&str; 4] = ["analysing", "factoring", "iterating", "estimating"];

/// In the user's units.
pub(crate) struct Solution {
    pub flow: Field,
    /// The residual's representative e.
    pub residual: Field,
    /// E_K², as the velocity's part and the pressure's.
    pub indicators: Vec<[f64; 2]>,
    pub trial_dofs: usize,
    pub iterations: usize,
    /// Whether the estimator is at round-off.
    pub exact: bool,
    pub seconds: [f64; PHASES.len()],
}

/// What the level before hands on.
pub(crate) struct Start {
    pub flow: Field,
    /// The share of its estimator that refinement can still reduce; the solve must resolve that part.
    pub reducible: f64,
}

struct System<'a> {
    d: &'a Discretization<'a>,
    trial: &'a Trial,
    load: &'a [Value],
    gram: GramFactor,
    preconditioner: Preconditioner,
    control: &'a Control,
}

/// Unknowns, with the representative of their residual.
struct Iterate {
    x: Vec<f64>,
    e: Vec<Value>,
    iterations: usize,
}

impl Discretization<'_> {
    pub fn solve(&self, start: Option<&Start>, control: &Control) -> Result<Solution> {
        let mut seconds = [0.0; PHASES.len()];
        let mut clock = Instant::now();
        let mut lap =
            |phase: usize| seconds[phase] += std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();

        control.begin_phase(PHASES[0])?;
        let (dissection, (trial, load)) = rayon::join(|| self.mesh.dissect(), || (Trial::new(self), self.load()));
        let (dissection, load) = (dissection?, load?);
        control.check()?;
        let factored = self.method.solver == Solver::Auto || self.method.galerkin;
        let (gram, stokes) = rayon::join(
            || GramFactor::plan(self, &dissection),
            || factored.then(|| StokesFactor::plan(self, &trial, &dissection)),
        );
        lap(0);

        let mut precision = stokes.as_ref().map_or(Precision::Double, |plan| self.precision(plan));
        let Iterate { x, e, iterations } = loop {
            reserve_memory(self.memory(&gram, stokes.as_ref(), precision), self.method.memory_limit)?;
            control.begin_phase(PHASES[1])?;
            let system = System::new(self, &trial, &load, (&gram, stokes.as_ref()), precision, control);
            lap(1);
            control.begin_phase(PHASES[2])?;
            let iterate =
                system.and_then(|s| if self.method.galerkin { s.galerkin() } else { s.minimize(start, precision) });
            lap(2);
            match iterate {
                Err(Error::Failure(_)) if precision == Precision::Single => precision = Precision::Double,
                outcome => break outcome?,
            }
        };

        control.begin_phase(PHASES[3])?;
        let mut flow = trial.embed(&x);
        self.remove_mean_pressure(&mut flow);
        let parts =
            |share: &Value| [share.truncate().element_sum(), share.w].map(|part| part.max(0.0) * self.unit_of_energy());
        let indicators: Vec<[f64; 2]> = self.gram(&e).1.iter().map(parts).collect();
        let square = indicators.as_flattened().iter().sum::<f64>() / self.unit_of_energy();
        // A single cell has no test function beyond the trial space, and so no residual whatever its error.
        let overdetermined = trial.dofs() < (self.mesh.dim + 1) * self.nodes();
        let exact = overdetermined
            && square.sqrt() <= 100.0 * self.round_off(&flow) * (self.mesh.bounds.reach() / self.length).max(1.0);
        let in_units = |mut values: Vec<Value>| {
            values.iter_mut().for_each(|value| *value *= self.unit());
            Field { reference: self.reference, values }
        };
        let (flow, residual) = (in_units(flow), in_units(e));
        lap(3);
        Ok(Solution { flow, residual, indicators, trial_dofs: trial.dofs(), iterations, exact, seconds })
    }

    /// The flow nearby that meets the trial space's own equations, its balance of mass among them.
    /// The minimizer itself spreads a faint divergence over the whole domain, which drowns the weakest eddies.
    #[cfg(feature = "window")]
    pub fn conserving(&self, flow: &Field, control: &Control) -> Result<Field> {
        let trial = Trial::new(self);
        let plan = StokesFactor::plan(self, &trial, &self.mesh.dissect()?);
        reserve_memory(16.0 * plan.fronts.entries() as f64, None)?;
        let factor = StokesFactor::new(self, &trial, &plan, Precision::Double, control, 1.0)?;
        let x: Vec<Value> = flow.values.iter().map(|&value| value / self.unit()).collect();
        let residual: Vec<Value> =
            self.load()?.into_iter().zip(self.stokes(&x)).map(|(load, image)| load - image).collect();
        // Once only: repeating it would undo the stabilization, and roughen the weakest eddies.
        let change = trial.embed(&factor.solve(&trial, trial.restrict(&residual)));
        let values = x.into_iter().zip(change).map(|(x, change)| (x + change) * self.unit()).collect();
        Ok(Field { reference: self.reference, values })
    }

    /// Single precision halves the cost of a preconditioner, where its range and its digits suffice.
    fn precision(&self, plan: &Plan) -> Precision {
        let smallest = self.cells.iter().map(|cell| cell.volume).fold(1.0, f64::min);
        let plain = !self.method.galerkin
            && !self.method.element.is_discontinuous()
            && self.method.beta == 1.0
            && self.method.tolerance != Some(0.0);
        if plain && smallest > 1e-20 && plan.fronts.entries() > 200_000 { Precision::Single } else { Precision::Double }
    }

    /// The bytes that the factors take, with the work space of factoring or of iterating.
    fn memory(&self, gram: &Plan, stokes: Option<&Plan>, precision: Precision) -> f64 {
        let [of_velocity, of_pressure] = GramFactor::precisions(self, gram, precision).map(Precision::bytes);
        // Threads work on different subtrees, whose fronts are smaller than those at the root.
        let work = |plan: &Plan| plan.fronts.work_entries() as f64 * 1.2 * (rayon::current_num_threads() as f64).cbrt();
        let multigrid = (12 * self.nodes() * self.reference.len()) as f64;
        let (entries, stokes_work) = stokes.map_or((multigrid, 0.0), |plan| (plan.fronts.entries() as f64, work(plan)));
        let factors = precision.bytes() * entries + (of_velocity + of_pressure) * gram.fronts.entries() as f64;
        let vectors = (12 * size_of::<Value>() * self.nodes()) as f64;
        factors + (precision.bytes() * stokes_work).max(of_pressure * work(gram)).max(vectors)
    }

    /// The test norm of an error of one rounding in each nodal value.
    fn round_off(&self, x: &[Value]) -> f64 {
        let n = self.reference.len();
        let square = |(x, cell): (&[Value], &super::discretization::CellGeometry)| {
            let squares = x.iter().map(|&x| x * x).sum::<Value>() / n as f64;
            let stiffness: f64 = cell.faces.iter().map(|face| face.penalty * face.area).sum();
            stiffness * squares.truncate().element_sum() + n as f64 * cell.volume * squares.w
        };
        f64::EPSILON * x.chunks(n).zip(&self.cells).map(square).sum::<f64>().sqrt()
    }
}

impl<'a> System<'a> {
    fn new(
        d: &'a Discretization,
        trial: &'a Trial,
        load: &'a [Value],
        (gram, stokes): (&Plan, Option<&Plan>),
        precision: Precision,
        control: &'a Control,
    ) -> Result<Self> {
        let (of_gram, flops) =
            (GramFactor::precisions(d, gram, precision), stokes.map_or(0.0, |plan| plan.fronts.flops()));
        let share = flops / (flops + 2.0 * gram.fronts.flops());
        let preconditioner = || match stokes {
            Some(plan) => StokesFactor::new(d, trial, plan, precision, control, share).map(Preconditioner::Stokes),
            None => Preconditioner::of_the_paper(d, trial),
        };
        let factor_gram = || GramFactor::new(d, gram, of_gram, control, 1.0 - share);
        // Small trees leave threads idle, so they go side by side; large ones take turns with the work space.
        let (preconditioner, gram) = if d.memory(gram, stokes, precision) < 1.5e8 {
            rayon::join(preconditioner, factor_gram)
        } else {
            (preconditioner(), factor_gram())
        };
        Ok(Self { d, trial, load, gram: gram?, preconditioner: preconditioner?, control })
    }

    /// L − N x
    fn residual(&self, x: &[f64]) -> Vec<Value> {
        let mut residual = self.d.stokes(&self.trial.embed(x));
        residual.par_iter_mut().zip(self.load).with_min_len(8192).for_each(|(r, load)| *r = *load - *r);
        residual
    }

    /// e = G⁻¹ (L − N x), and |||e|||².
    fn representative(&self, x: &[f64]) -> Result<(Vec<Value>, f64)> {
        let residual = self.residual(x);
        let e = self.gram.solve(&residual);
        let square = e.iter().zip(&residual).map(|(e, r)| *e * *r).sum::<Value>().element_sum();
        if square < 0.0 {
            return Err(Error::Failure(
                "the test norm is singular to working precision; lower the penalty or β".into(),
            ));
        }
        Ok((e, square))
    }

    /// Nᵀ e
    fn transposed(&self, e: &[Value]) -> Vec<f64> {
        self.trial.restrict(&self.d.stokes(e))
    }

    /// Conjugate gradients on Nᵀ G⁻¹ N x = Nᵀ G⁻¹ L.
    fn minimize(&self, start: Option<&Start>, precision: Precision) -> Result<Iterate> {
        let (d, trial, method) = (self.d, self.trial, self.d.method);
        let normal = |x: &[f64]| self.transposed(&self.gram.solve(&d.stokes(&trial.embed(x))));
        let precondition = |r: &[f64]| self.preconditioner.apply(d, trial, &self.gram, r);
        let mut x = match (start.filter(|_| self.load.iter().any(|&load| load != Value::ZERO)), &self.preconditioner) {
            (Some(start), _) => {
                trial.interpolate(d, &start.flow.values.iter().map(|&v| v / d.unit()).collect::<Vec<_>>())
            }
            (None, Preconditioner::Stokes(factor)) => factor.solve(trial, trial.restrict(self.load)),
            (None, _) => vec![0.0; trial.dofs()],
        };
        // The weaker the preconditioner, the more the residual understates the error.
        let (share_of_estimator, most_iterations) = match (&self.preconditioner, precision) {
            (Preconditioner::Stokes(_), Precision::Single) => (1e-3, 150),
            (Preconditioner::Stokes(_), Precision::Double) => (1e-3, 3_000),
            _ => (2e-5, 30_000),
        };
        // DGk leaves no residual to compare with.
        let tolerance = method.tolerance.or(method.element.is_discontinuous().then_some(1e-13));
        let fixed_goal = tolerance.map(|tolerance| {
            let rhs = || ConjugateGradients::new(&normal, &precondition, self.transposed(&self.gram.solve(self.load)));
            if tolerance > 0.0 { tolerance * rhs().residual_norm() } else { 0.0 }
        });
        let share_of_estimator = share_of_estimator * start.map_or(1.0, |start| start.reducible);

        let (mut iterations, (mut e, mut square)) = (0, self.representative(&x)?);
        loop {
            let (first_square, floor) = (square, 0.01 * d.round_off(&trial.embed(&x)));
            // A large penalty on data that jump can make the estimator far larger than the flow itself.
            let fastest = x[..trial.first_pressure()].iter().fold(0.0, |most: f64, u| most.max(u.abs()));
            let ceiling = if fastest > 0.0 && method.beta > 1.0 { fastest } else { f64::INFINITY };
            let goal =
                |square: f64| fixed_goal.unwrap_or(share_of_estimator * square.max(0.0).sqrt().min(ceiling)).max(floor);
            let mut cg = ConjugateGradients::new(&normal, &precondition, self.transposed(&e));
            let (first_norm, mut progress) = (cg.residual_norm(), 0.0);
            // The running estimator is a difference, so start again from the true one before it loses its digits.
            let stale = |square: f64, norm: f64| match fixed_goal {
                None => square < first_square * if precision == Precision::Single { 1e-5 } else { 1e-10 },
                Some(_) => norm < 1e-10 * first_norm,
            };
            while cg.residual_norm() > goal(square)
                && !stale(square, cg.residual_norm())
                && iterations < most_iterations
            {
                self.control.check()?;
                square -= cg.step(&mut x);
                iterations += 1;
                let reached = (cg.residual_norm() / first_norm).ln() / (goal(square) / first_norm).ln();
                self.control.advance(reached - progress);
                progress = reached.max(progress);
            }
            (e, square) = self.representative(&x)?;
            if cg.residual_norm() <= 1.01 * goal(square) && square.is_finite() {
                return Ok(Iterate { x, e, iterations });
            }
            if iterations >= most_iterations || !(cg.residual_norm() + square).is_finite() {
                return Err(Error::Failure(format!(
                    "the solve did not converge: after {iterations} iterations the residual is {:.1e} times its goal. \
                     Very flat cells or an extreme penalty can cause this",
                    cg.residual_norm() / goal(square)
                )));
            }
        }
    }

    /// Solves the trial space's own rows, refining iteratively since the factor has pivots as small as ε.
    fn galerkin(&self) -> Result<Iterate> {
        let (d, trial) = (self.d, self.trial);
        let Preconditioner::Stokes(factor) = &self.preconditioner else { unreachable!("plain Galerkin factors C") };
        let (epsilon, mass) = (StokesFactor::stabilization(d).mass, &d.reference.mass);
        let (mut x, mut last) = (vec![0.0; trial.dofs()], f64::INFINITY);
        for iterations in 1.. {
            self.control.check()?;
            let (mut residual, flow) = (self.residual(&x), trial.embed(&x));
            for ((residual, flow), cell) in residual.chunks_mut(mass.rows).zip(flow.chunks(mass.rows)).zip(&d.cells) {
                let p: Vec<f64> = flow.iter().map(|value| value.w).collect();
                residual.iter_mut().enumerate().for_each(|(i, r)| r.w += epsilon * cell.volume * dot(mass.row(i), &p));
            }
            let change = factor.solve(trial, trial.restrict(&residual));
            combine(1.0, &mut x, 1.0, &change);
            let (step, size) = (d.norm(&trial.embed(&change)), d.norm(&trial.embed(&x)));
            if step > 1e-14 * size && step < 0.7 * last && iterations < 60 {
                last = step;
            } else if step <= 1e-3 * size {
                return Ok(Iterate { e: self.representative(&x)?.0, x, iterations });
            } else {
                break;
            }
        }
        Err(Error::Failure("the solve did not converge: plain Galerkin is too close to singular on this mesh".into()))
    }
}
