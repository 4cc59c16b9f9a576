//! How easily a domain loses fluid and how much a flow has lost, where no solve has found them.
//! Each costs a factor of G.

use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::fem::field::Field;
use crate::linalg::multifrontal::Precision;
use crate::stokes::discretization::Discretization;
use crate::stokes::norm::{GramFactor, GramInverse, TestNorm};
use crate::stokes::solver::memory::{Plans, bytes_to_solve};
use crate::stokes::solver::strategy::{NormInversion, Preconditioning, Strategy};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MassBalance {
    pub slenderness: f64,
    /// From 0 to 1.
    pub defect: f64,
}

pub(crate) fn slenderness(d: &Discretization, control: &Control) -> Result<f64> {
    Ok(test_norm(d, control)?.slenderness)
}

/// Of a flow that was stored without it. An `exact` one has lost nothing.
pub(crate) fn mass_balance(d: &Discretization, flow: &Field, exact: bool) -> Result<MassBalance> {
    let norm = test_norm(d, &Control::default())?;
    let load = d.load()?;
    let flow = d.space.scaled(flow, load.datum);
    Ok(MassBalance {
        slenderness: norm.slenderness,
        defect: if exact {
            0.0
        } else {
            norm.mass_defect(&d.operator.residual(&load.values, &flow), &flow)
        },
    })
}

fn test_norm<'a>(d: &'a Discretization, control: &Control) -> Result<TestNorm<'a>> {
    let dissection = d.mesh.dissect()?;
    let plan = GramFactor::plan(d, &dissection);
    let strategy = Strategy {
        preconditioner: Preconditioning::Norm,
        norm: NormInversion::DoubleFactor,
    };
    let plans = Plans {
        gram: &plan,
        stokes: None,
        nodal: None,
    };
    reserve_memory(bytes_to_solve(d, plans, strategy), None)?;
    let gram = GramFactor::new(d, &plan, &dissection, [Precision::Double; 2], control, 1.0)?;
    TestNorm::new(d, GramInverse::Factor(gram), &dissection, control)
}
