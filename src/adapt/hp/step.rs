//! How far one cell goes to bring its share of the error down to a target, and what that is likely to give.

use super::treatment::{Diagnosis, Treatment, highest_order};
use crate::mesh::refine::grade::GRADING;
use crate::stokes::MAX_ORDER;

/// The order at a singular vertex, where a higher one gains little.
pub(super) const TIP_ORDER: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// How often the cell is bisected, or how many layers are cut round its singular vertex.
    pub cuts: usize,
    /// The order of its pieces. Towards a singular vertex it falls from this.
    pub order: usize,
    /// The likely sum of the pieces' shares.
    pub share: f64,
    /// The likely number of their nodes.
    pub nodes: f64,
}

/// The nodes that a cell of this order adds to a continuous space.
pub(super) fn nodes(dim: usize, order: usize) -> f64 {
    (order as f64).powi(dim as i32) / [2.0, 6.0][dim - 2]
}

/// The order in a layer that has so many others between it and a singular vertex.
/// Its share grows with its size, and two more orders for every five layers make up for that.
pub(super) fn order_in_layer(inner_layers: usize) -> usize {
    (TIP_ORDER + (2 * inner_layers + 3) / 5).min(MAX_ORDER)
}

/// How often a share must fall by the factor `gain` to reach `target`.
fn steps_to(target: Option<f64>, share: f64, gain: f64) -> usize {
    target.map_or(0, |target| (target / share).log(gain).ceil() as usize)
}

impl Diagnosis {
    /// The step after which each piece has a share of about `target`. With none, it is the least step.
    pub(super) fn step(&self, dim: usize, target: Option<f64>) -> Step {
        let raised = self.order + steps_to(target, self.share, self.decay).max(1);
        match self.treatment {
            Treatment::Grade(_) => self.graded(dim, target),
            Treatment::Raise if raised <= highest_order(dim) => Step {
                cuts: 0,
                order: raised,
                share: self.share * self.decay.powi((raised - self.order) as i32),
                nodes: nodes(dim, raised),
            },
            Treatment::Raise | Treatment::Split => {
                /// A further cut would double the cost, so the pieces may keep this many times their target.
                const NEAR_ENOUGH: f64 = 2.0;
                let is_enough = |step: &Step| {
                    target.is_none_or(|target| {
                        step.share <= NEAR_ENOUGH * target * f64::from(1 << step.cuts)
                    })
                };
                let mut partial = (1..dim).map(|cuts| self.bisected(dim, cuts, target));
                partial
                    .find(is_enough)
                    .unwrap_or_else(|| self.bisected(dim, dim, target))
            }
        }
    }

    fn graded(&self, dim: usize, target: Option<f64>) -> Step {
        /// The power of a cell's size in its share, at a right-angled corner that juts into the fluid.
        const POWER: f64 = 1.09;
        /// Each layer adds about this much of the share at the tip.
        const OF_A_LAYER: f64 = 0.5;
        let at_tip_order = self.share * (self.order as f64 / TIP_ORDER as f64).powi(2);
        let gain = GRADING.powf(POWER);
        let layers = steps_to(target, at_tip_order, gain).max(1);
        let in_layers = (0..layers).map(|inner| 2.0 * nodes(dim, order_in_layer(inner)));
        Step {
            cuts: layers,
            order: TIP_ORDER,
            share: at_tip_order * gain.powi(layers as i32) * (1.0 + OF_A_LAYER * layers as f64),
            nodes: nodes(dim, TIP_ORDER) + in_layers.sum::<f64>(),
        }
    }

    /// `dim` cuts halve the cell's size.
    fn bisected(&self, dim: usize, cuts: usize, target: Option<f64>) -> Step {
        // Halving a smooth cell divides its share by 4 for each order, and makes its modes fall faster.
        let (of_share, of_decay, highest) = match self.is_smooth {
            true => (
                0.25f64.powi(self.order as i32),
                1.0 / 3.0,
                highest_order(dim),
            ),
            false => (0.125, 1.0, highest_order(dim).min(self.order + 1)),
        };
        let halvings = cuts as f64 / dim as f64;
        let pieces = f64::from(1 << cuts);
        let left = self.share * of_share.powf(halvings);
        let decay = self.decay * f64::powf(of_decay, halvings);
        let order = highest.min(self.order + steps_to(target, left / pieces, decay));
        Step {
            cuts,
            order,
            share: left * decay.powi((order - self.order) as i32),
            nodes: pieces * nodes(dim, order),
        }
    }
}
