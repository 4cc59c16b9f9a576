//! The periods that a case asks for.

use super::physics::find_boundary;
use crate::case::file::spec::{Condition, Spec};
use crate::case::file::value::Placed;
use crate::error::{Result, suggestion};
use crate::mesh::Mesh;
use std::sync::Arc;

impl Spec {
    /// The two sides of each period as the file spells them: the partner, then the boundary that names it.
    pub(crate) fn periods(&self) -> Result<Vec<Placed<[String; 2]>>> {
        let mut periods = Vec::new();
        for (name, condition) in &self.conditions {
            if let Condition::Periodic { partner, .. } = &condition.content {
                periods.push(partner.with([partner.text()?, name.clone()]));
            }
        }
        Ok(periods)
    }

    /// Joins the sides of each period. With `is_floor`, the mesh is still to get a depth, and lacks its floor and ceiling.
    pub(crate) fn join_periods(&self, mut mesh: Arc<Mesh>, is_floor: bool) -> Result<Arc<Mesh>> {
        let names = mesh.boundaries.names.clone();
        let mut pairs: Vec<Placed<[usize; 2]>> = Vec::new();
        for period in self.periods()? {
            let [partner, _] = &period.content;
            let pair = match period
                .content
                .each_ref()
                .map(|name| find_boundary(&names, name))
            {
                [Some(first), Some(second)] => [first, second],
                [None, Some(_)] if !is_floor => {
                    return period.fail(format!(
                        "unknown boundary `{partner}`{}",
                        suggestion(partner, &names)
                    ));
                }
                // The table's own name is checked with its condition.
                _ => continue,
            };
            if pair[0] == pair[1] {
                return period
                    .fail("a boundary cannot be periodic with itself; name the side opposite");
            }
            match pairs
                .iter()
                .find(|earlier| earlier.content.iter().any(|side| pair.contains(side)))
            {
                None => pairs.push(period.with(pair)),
                Some(earlier) if earlier.content == [pair[1], pair[0]] => {}
                Some(earlier) => {
                    return period.fail(format!(
                        "`{}` and `{}` are a period already",
                        names[earlier.content[0]], names[earlier.content[1]]
                    ));
                }
            }
        }
        let all: Vec<[usize; 2]> = pairs.iter().map(|pair| pair.content).collect();
        if !mesh
            .boundaries
            .periods
            .iter()
            .map(|period| period.names)
            .eq(all.iter().copied())
        {
            // The fault is that of the first period with which the mesh fails.
            let joined = |count: usize| Mesh::clone(&mesh).with_periods(&all[..count]);
            mesh = Arc::new(match joined(all.len()) {
                Ok(mesh) => mesh,
                Err(fault) => {
                    let first = (1..all.len())
                        .take_while(|&count| joined(count).is_ok())
                        .count();
                    return pairs[first].locate(joined(first + 1).and(Err(fault)));
                }
            });
        }
        Ok(mesh)
    }
}
