//! What each phase of a level does, in a sentence and in a formula.

use super::typeset::{count, number, percent};
use crate::adapt::{Indicator, Level, MarkingRule, Refine};
use crate::case::sharing::lesson::Phase;
use crate::post::scene::Scene;
use crate::stokes::Norm;

/// Such as "4 % of the cells hold 50 % of the squared estimate".
pub(crate) fn share_held(level: &Level, theta: f64) -> String {
    let marked = level.marking.marked(theta).len();
    let held = marked
        .checked_sub(1)
        .map_or(0.0, |last| level.marking.sums[last]);
    let whole = match level.settings.indicator {
        Indicator::Both => "the squared estimate",
        Indicator::Velocity => "the squared estimate's velocity part",
        Indicator::Pressure => "the squared estimate's pressure part",
    };
    format!(
        "{} of the cells hold {} of {whole}",
        percent(marked as f64 / level.cells() as f64),
        percent(held)
    )
}

/// What marks a cell.
pub(crate) fn share_symbol(level: &Level) -> &'static str {
    match level.settings.indicator {
        Indicator::Both => "E_K²",
        Indicator::Velocity => "E_K² of u",
        Indicator::Pressure => "E_K² of p",
    }
}

/// `preview` is a θ that is being tried.
pub(crate) fn sentence(phase: Phase, scene: &Scene, preview: Option<f64>) -> String {
    let level = scene.level();
    let unknowns = count(scene.level().trial_dofs());
    let theta = preview.unwrap_or(level.settings.theta);
    match (phase, level.estimator(), level.marked(), &scene.refinement) {
        (Phase::Solve, Some(_), ..) if !level.settings.galerkin => {
            format!(
                "Of all flows that this mesh's {unknowns} unknowns can describe, take the one that leaves the smallest residual in the Stokes equations."
            )
        }
        (Phase::Solve, ..) => {
            format!("Solve one equation for each of this mesh's {unknowns} unknowns.")
        }
        (Phase::Estimate, Some(_), ..) if let Some(goal) = level.goal() => {
            format!(
                "Solve once more, for the influence on {}. Each cell's E_K² is the mean of its shares in the two residuals.",
                crate::stokes::in_words(&goal.name)
            )
        }
        (Phase::Estimate, Some(total), ..) => {
            format!(
                "The size of the residual, {}, estimates the error, and each cell's E_K shows where it comes from.",
                number(total, 3)
            )
        }
        (Phase::Estimate, ..) => {
            "DG leaves no residual, so there is nothing to estimate the error from.".into()
        }
        (Phase::Mark, _, Some(_), _) if level.settings.element.is_hp() && !level.settings.is_by_hand() => {
            let marked = level.marking.marked(theta).len();
            let raised = level.marking.raised_among(marked);
            let which = match level.marking.strides() {
                true => "Mark every cell whose E_K is too large for the tolerance".into(),
                false => format!("Mark cells: {}", share_held(level, theta)),
            };
            format!("{which}. Raise the order of the {} where the flow is smooth, and split the other {}.", count(raised), count(marked - raised))
        }
        (Phase::Mark, _, Some(_), _) if level.settings.is_by_hand() => {
            format!("Mark cells by hand: {}.", share_held(level, theta))
        }
        (Phase::Mark, _, Some(_), _) if level.settings.marking == MarkingRule::Maximum => format!(
            "Mark the cells whose E_K is at least θ = {} times the largest: {}.",
            number(theta, 3),
            share_held(level, theta)
        ),
        (Phase::Mark, _, Some(_), _) => {
            let place = if level.settings.focus.is_some() {
                " in each ring round the focus"
            } else {
                ""
            };
            format!(
                "Mark cells{place}, largest first, until their {} add up to θ = {} of the total: {}.",
                share_symbol(level),
                number(theta, 3),
                share_held(level, theta)
            )
        }
        (Phase::Mark, ..) => "A uniform run marks every cell.".into(),
        (Phase::Refine, _, Some(_), _) if level.settings.element.is_hp() => {
            "Raise the orders and split the cells. At a singular corner, cut layers that shrink towards it; the new edges are bold.".into()
        }
        (Phase::Refine, _, Some(marked), Some(refined)) => format!(
            "Bisect the {} marked cells, and {} more so that no vertex hangs on a neighbour's edge; the new edges are bold.",
            count(marked.len()),
            count(refined.for_conformity)
        ),
        (Phase::Refine, _, Some(_), _) => "Bisect the marked cells.".into(),
        (Phase::Refine, ..) if level.settings.refine == Refine::Regular => {
            let pieces = match level.mesh.dim {
                2 => "triangle into four similar ones",
                _ => "tetrahedron into eight",
            };
            format!(
                "Join the middles of the edges, to split each {pieces}; the new edges are bold."
            )
        }
        (Phase::Refine, ..) => "Halve every edge; the new edges are bold.".into(),
    }
}

/// For [`Formula`](super::formula::Formula). U_h is the trial space, V_h the test space and M the marked cells.
pub(crate) fn formula(phase: Phase, level: &Level) -> &'static str {
    let settings = &level.settings;
    let is_dg = settings.element.is_discontinuous();
    match phase {
        Phase::Solve if is_dg => {
            r"c((u_h, p_h), (v, q)) = l(v, q) \quad \text{for all } (v, q) \in V_h"
        }
        Phase::Solve if settings.galerkin => {
            r"c((u_h, p_h), (v, q)) = l(v, q) \quad \text{for all } (v, q) \in U_h"
        }
        Phase::Solve => r"(u_h, p_h) = \argmin_{(w, r) \in U_h} ||| l - c((w, r), \cdot) |||_*",
        Phase::Estimate if is_dg => r"U_h = V_h \quad \Rightarrow \quad e = 0",
        Phase::Estimate if level.goal().is_some() => {
            r"E_K^2 = \frac{1}{2} ||| e |||_K^2 + \frac{1}{2} ||| e^* |||_K^2 \, \frac{||| e |||^2}{||| e^* |||^2}"
        }
        Phase::Estimate if level.norm() == Norm::Slender => {
            r"E_K^2 = \nu \|\nabla e_u\|_K^2 + \nu^{-1} (\|e_p\|_K^2 + \|\sqrt{\kappa} \, \nabla e_z\|_K^2) + \text{jumps on } \partial K"
        }
        Phase::Estimate => {
            r"E_K^2 = \nu \|\nabla e_u\|_K^2 + \nu^{-1} \|e_p\|_K^2 + \text{jumps on } \partial K"
        }
        Phase::Mark if !settings.is_adaptive() => r"M = \{ \text{all cells} \}",
        Phase::Mark if settings.is_by_hand() => r"M = \{ \text{the cells that you pick} \}",
        Phase::Mark if settings.marking == MarkingRule::Maximum => {
            r"M = \{ K : E_K \ge \theta \, E_{\text{largest}} \}"
        }
        Phase::Mark if level.marking.strides() => r"M = \{ K : E_K \ge E_{\text{allowed}} \}",
        Phase::Mark => dorfler(settings.indicator, settings.focus.is_some()),
        Phase::Refine if settings.is_adaptive() && settings.element.is_hp() => {
            r"k_K \to k_K + 1 \quad \text{or} \quad K \to K_1 \cup K_2"
        }
        Phase::Refine if settings.is_adaptive() => {
            r"K \to K_1 \cup K_2 \quad \text{for all } K \in M"
        }
        Phase::Refine if level.mesh.dim == 2 => r"K \to K_1 \cup \cdots \cup K_4",
        Phase::Refine => r"K \to K_1 \cup \cdots \cup K_8",
    }
}

fn dorfler(indicator: Indicator, in_rings: bool) -> &'static str {
    macro_rules! inequality {
        ($term:literal) => {
            if in_rings {
                concat!(
                    r"\sum_{K \in M \cap R} ",
                    $term,
                    r" \ge \theta \sum_{K \in R} ",
                    $term,
                    r" \quad \text{in each ring } R"
                )
            } else {
                concat!(r"\sum_{K \in M} ", $term, r" \ge \theta \sum_K ", $term)
            }
        };
    }
    match indicator {
        Indicator::Both => inequality!("E_K^2"),
        Indicator::Velocity => inequality!("E_{K,u}^2"),
        Indicator::Pressure => inequality!("E_{K,p}^2"),
    }
}
