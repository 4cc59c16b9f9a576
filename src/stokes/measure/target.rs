//! The numbers of the named boundaries, and their names.

use super::forces::BoundaryResult;
use crate::error::{Result, refuse, suggestion};
use crate::mesh::Mesh;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    /// Along an axis.
    Force(usize),
    /// About an axis, which in the plane is z.
    Torque(usize),
    Flux,
    Pressure,
    /// Of a free body, along an axis.
    Velocity(usize),
    /// Of a free body, about an axis.
    Spin(usize),
}

/// One number of one named boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Target {
    pub boundary: usize,
    pub quantity: Quantity,
}

impl Target {
    /// Those that each boundary has, and the motions of those that `is_free` picks.
    pub fn all(mesh: &Mesh, is_free: impl Fn(usize) -> bool) -> impl Iterator<Item = Self> {
        let quantities = move |boundary| {
            let turns = if mesh.dim == 2 { 2..3 } else { 0..3 };
            let mut all: Vec<Quantity> = (0..mesh.dim)
                .map(Quantity::Force)
                .chain(turns.clone().map(Quantity::Torque))
                .collect();
            all.extend([Quantity::Flux, Quantity::Pressure]);
            if is_free(boundary) {
                all.extend(
                    (0..mesh.dim)
                        .map(Quantity::Velocity)
                        .chain(turns.map(Quantity::Spin)),
                );
            }
            all.into_iter()
        };
        let of_boundary =
            move |boundary| quantities(boundary).map(move |quantity| Self { boundary, quantity });
        (0..mesh.boundaries.names.len()).flat_map(of_boundary)
    }

    /// In any letter case, unless that leaves a choice.
    pub fn named(name: &str, mesh: &Mesh) -> Result<Self> {
        let name = name.trim();
        let alike = |target: &Self| target.name(mesh).to_lowercase() == name.to_lowercase();
        let found: Vec<Self> = Self::all(mesh, |_| true).filter(alike).collect();
        match found[..] {
            [only] => Ok(only),
            _ => match found.iter().find(|target| target.name(mesh) == name) {
                Some(&exact) => Ok(exact),
                None if mesh.boundaries.names.is_empty() => {
                    refuse!("`{name}` needs a named boundary, and the mesh has none")
                }
                None => refuse!(
                    "unknown number `{name}`{0}. Write force_B_x, torque_B{1}, flux_B or pressure_B, with B a boundary, or velocity_B_x or spin_B{1} for a free body",
                    suggestion(
                        name,
                        Self::all(mesh, |_| true).map(|target| target.name(mesh))
                    )
                    .trim_end_matches('?'),
                    if mesh.dim == 2 { "" } else { "_z" }
                ),
            },
        }
    }

    /// As the options take it, and as `convergence.csv` heads its column.
    pub fn name(&self, mesh: &Mesh) -> String {
        let boundary = &mesh.boundaries.names[self.boundary];
        let axes = ["x", "y", "z"];
        match self.quantity {
            Quantity::Force(axis) => format!("force_{boundary}_{}", axes[axis]),
            Quantity::Torque(_) if mesh.dim == 2 => format!("torque_{boundary}"),
            Quantity::Torque(axis) => format!("torque_{boundary}_{}", axes[axis]),
            Quantity::Velocity(axis) => format!("velocity_{boundary}_{}", axes[axis]),
            Quantity::Spin(_) if mesh.dim == 2 => format!("spin_{boundary}"),
            Quantity::Spin(axis) => format!("spin_{boundary}_{}", axes[axis]),
            Quantity::Flux => format!("flux_{boundary}"),
            Quantity::Pressure => format!("pressure_{boundary}"),
        }
    }

    pub fn of(&self, results: &[BoundaryResult]) -> f64 {
        let result = &results[self.boundary];
        match self.quantity {
            Quantity::Force(axis) => result.force[axis],
            Quantity::Torque(axis) => result.torque[axis % result.torque.len()],
            Quantity::Flux => result.flux,
            Quantity::Velocity(axis) => result
                .motion
                .as_ref()
                .map_or(0.0, |motion| motion.velocity[axis]),
            Quantity::Spin(axis) => result
                .motion
                .as_ref()
                .map_or(0.0, |motion| motion.spin[axis % motion.spin.len()]),
            Quantity::Pressure => result.pressure,
        }
    }
}

/// A number's name as people say it, such as "x-force on the particle".
#[cfg(feature = "window")]
pub(crate) fn in_words(name: &str) -> String {
    let (kind, rest) = name.split_once('_').unwrap_or((name, ""));
    match (kind, rest.rsplit_once('_')) {
        ("force" | "torque", Some((boundary, axis @ ("x" | "y" | "z")))) => {
            format!("{axis}-{kind} on the {boundary}")
        }
        ("velocity" | "spin", Some((boundary, axis @ ("x" | "y" | "z")))) => {
            format!("{axis}-{kind} of the {boundary}")
        }
        ("spin", _) => format!("spin of the {rest}"),
        ("flux", _) => format!("flux through the {rest}"),
        _ => format!("{kind} on the {rest}"),
    }
}
