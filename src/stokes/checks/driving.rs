//! A fluid that is free to turn or drift: whether anything drives it, and what the user must know of it.

use crate::digits::short;
use crate::error::{Fault, Place, Result};
use crate::fem::layout::Layout;
use crate::mesh::Mesh;
use crate::stokes::freedom::{LoosePiece, loose_pieces};
use crate::stokes::load::Load;
use crate::stokes::mean_motion::MeanMotion;
use crate::stokes::method::Method;
use crate::stokes::motion::Motion;
use crate::stokes::problem::Problem;
use crate::stokes::test_space::TestSpace;

/// Of the work that the load would do if none of it cancelled. So much may be the error of quadrature.
const SLIGHT_WORK: f64 = 1e-4;
const NO_WORK: f64 = 1e-9;
/// A motion that crosses the walls so many times as much as a free one is still held only feebly.
const FEEBLY_HELD: f64 = 10.0;

/// Refuses a fluid that would move ever faster, and returns notes on any other that is free or nearly so.
pub(super) fn check(file: &str, mesh: &Mesh, problem: &Problem) -> Result<Vec<String>> {
    let pieces = loose_pieces(mesh, problem);
    let drives = drives(mesh, problem)?;
    let mut notes = Vec::new();
    for piece in &pieces {
        let place = super::in_piece(mesh, mesh.pieces().first_cells[piece.number]);
        match remark(mesh, problem, piece, &drives) {
            Ok(remark) => notes.extend(remark.map(|remark| format!("{place}{remark}"))),
            Err(cause) => {
                let cause = format!(
                    "{place}{cause}. Give at least one boundary a velocity, such as zero for a wall, or a slip_length"
                );
                return Err(Fault::input(cause).placed(Place::in_file(file)));
            }
        }
    }
    Ok(notes)
}

/// For each freedom, the share of the load's work on it that does not cancel.
fn drives(mesh: &Mesh, problem: &Problem) -> Result<Vec<f64>> {
    if problem.freedoms.is_empty() {
        return Ok(Vec::new());
    }
    let space = TestSpace::new(
        mesh,
        problem,
        &Method::plain(mesh.dim),
        Layout::uniform(mesh, 2),
    );
    let load = Load::new(&space, problem)?;
    let share = |[work, scale]: [f64; 2]| work.abs() / scale.max(f64::MIN_POSITIVE);
    let motions = MeanMotion::all(&space, problem);
    Ok(motions
        .iter()
        .map(|motion| share(motion.work(&load.values)))
        .collect())
}

/// The error is why the flow is not determined.
fn remark(
    mesh: &Mesh,
    problem: &Problem,
    piece: &LoosePiece,
    drives: &[f64],
) -> Result<Option<String>, String> {
    let words = |motion: &Motion| motion.in_words(piece.bounds, mesh.dim);
    let all = problem.freedoms.iter().zip(drives.iter().copied());
    let own: Vec<_> = all
        .filter(|(freedom, _)| freedom.piece == piece.number)
        .collect();
    let along_walls = piece.motions(false, 1.0);
    if piece.is_curved && !piece.has_friction() && along_walls.len() > own.len() {
        return Err(format!(
            "the fluid is free to {}, and its openings could drive that either way, so the flow is not determined",
            words(&along_walls[0])
        ));
    }
    let Some(&(freedom, drive)) = own.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
        let feeble = piece.motions(true, FEEBLY_HELD);
        let feeble = feeble.first().filter(|_| piece.is_curved);
        return Ok(feeble.map(|motion| {
            format!(
                "the walls all but leave the fluid free to {}, so that motion settles slowly as the mesh is refined. \
                 Compare the levels, or set a goal",
                words(motion)
            )
        }));
    };
    let motion = words(&freedom.motion);
    let slight = SLIGHT_WORK.max(roughest(mesh, problem));
    let percent = short(100.0 * drive, 2);
    if freedom.is_resisted {
        return Ok((NO_WORK..slight).contains(&drive).then(|| {
            format!(
                "the fluid is all but free to {motion}, and the forces on it cancel to {percent} %. The speed of \
                 that motion is no more certain than this remainder"
            )
        }));
    }
    if drive > slight {
        return Err(format!(
            "the fluid is free to {motion}, and the forces on it drive that motion, so there is no steady flow"
        ));
    }
    let freedom = match own.len() {
        1 => motion,
        ways => format!("move as a solid in {ways} ways"),
    };
    let remainder = match drive > NO_WORK {
        true => format!(". The forces on it cancel to {percent} %, and that remainder is left out"),
        false => String::new(),
    };
    Ok(Some(format!(
        "the fluid is free to {freedom}, and nothing drives that, so it is solved with no mean motion{remainder}"
    )))
}

/// The greatest error of a wall, over the domain's extent.
fn roughest(mesh: &Mesh, problem: &Problem) -> f64 {
    let gap = |(cell, face, patch)| problem.roughness.of(&mesh.true_wall(cell, face), patch).gap;
    mesh.boundary_faces().map(gap).fold(0.0, f64::max) / mesh.bounds.extent()
}
