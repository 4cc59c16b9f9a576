//! The conditions that a case gives to its named boundaries.

use super::physics::{Physics, find_boundary};
use crate::case::file::spec::{self, Spec};
use crate::case::file::value::{Literal, Placed, Value};
use crate::error::{Fault, Result, suggestion};
use crate::formula::Formula;
use crate::geometry::{Point, padded};
use crate::mesh::Period;
use crate::stokes::Condition;

/// A definition counts once for each boundary that uses it.
const MAX_BOUNDARY_OPERATIONS: usize = 2_000_000;

/// The condition that the case gives to a named boundary.
pub(super) struct Given<'a> {
    pub name: &'a str,
    pub condition: Placed<Condition>,
    pub formulas: Vec<Formula>,
    /// For an `inflow`. Its condition is a wall's, until those of its neighbours are known.
    pub flow: Option<f64>,
    /// For a side of a period, the number of the other.
    pub partner: Option<usize>,
    /// For a free body, the force and the torque on it.
    pub push: Option<[Point; 2]>,
}

impl Given<'_> {
    pub fn agrees_with(&self, other: &Self) -> bool {
        let kind = |given: &Self| std::mem::discriminant(&given.condition.content);
        kind(self) == kind(other)
            && self.formulas == other.formulas
            && self.flow.or(other.flow).is_none()
            && self.push.or(other.push).is_none()
            && self.partner.or(other.partner).is_none()
    }
}

impl Physics<'_> {
    /// For each named boundary, the condition that the case gives it.
    pub(super) fn given<'s>(
        &mut self,
        spec: &'s Spec,
        is_stress_form: bool,
    ) -> Result<Vec<Option<Given<'s>>>> {
        let names = &self.mesh.boundaries.names;
        let mut given: Vec<Option<Given>> = names.iter().map(|_| None).collect();
        let mut operations = 0;
        for (name, written) in &spec.conditions {
            let Some(boundary) = find_boundary(names, name) else {
                return written.fail(self.why_unknown(name));
            };
            if let Some(earlier) = &given[boundary] {
                return written.fail(format!("this is the same boundary as `{}`", earlier.name));
            }
            let read = self.read(name, written, is_stress_form)?;
            if let Some(data) = read.condition.content.data() {
                operations += data.program.operations();
            }
            if operations > MAX_BOUNDARY_OPERATIONS {
                return written.fail(format!(
                    "written out in full, the boundaries' formulas pass the limit of {MAX_BOUNDARY_OPERATIONS} operations"
                ));
            }
            given[boundary] = Some(read);
        }
        Ok(given)
    }

    fn read<'s>(
        &mut self,
        name: &'s str,
        written: &Placed<spec::Condition>,
        is_stress_form: bool,
    ) -> Result<Given<'s>> {
        let mut formulas = Vec::new();
        let mut flow = None;
        let mut partner = None;
        let wall = Condition::Velocity(self.data(&[], &written.place));
        let condition = match &written.content {
            spec::Condition::Velocity(vector) => {
                formulas = self.formulas(vector)?;
                Condition::Velocity(self.data(&formulas, &vector.place))
            }
            spec::Condition::Traction(_) if is_stress_form => {
                return written.fail("`traction` is not a true stress, so it has no meaning beside a viscosity that varies or a `stress`. Give a `pressure` for an opening, or a `stress`");
            }
            spec::Condition::Traction(vector) | spec::Condition::Stress(vector) => {
                formulas = self.formulas(vector)?;
                Condition::Traction(self.data(&formulas, &vector.place))
            }
            spec::Condition::Pressure(value) => {
                formulas = vec![value.formula(self.scope)?];
                // Developed flow has a shear stress on an opening, so there the stress form holds the velocity along it instead.
                let condition = if is_stress_form {
                    Condition::NormalFlow
                } else {
                    Condition::Pressure
                };
                condition(self.data(&formulas, &value.place))
            }
            spec::Condition::Inflow(value) => {
                flow = Some(value.constant(self.scope)?);
                wall
            }
            spec::Condition::NormalFlow(value) => {
                formulas = vec![value.formula(self.scope)?];
                Condition::NormalFlow(self.data(&formulas, &value.place))
            }
            spec::Condition::Periodic {
                partner: other,
                drop,
            } => {
                partner = find_boundary(&self.mesh.boundaries.names, &other.text()?);
                Condition::Periodic {
                    excess: -drop
                        .as_ref()
                        .map_or(Ok(0.0), |drop| drop.constant(self.scope))?,
                }
            }
            spec::Condition::Free(body) => {
                let at_rest = spec::Condition::Slip(Literal::Truth(false).into());
                let mut given = self.read(
                    name,
                    &written.with(body.surface.clone().unwrap_or(at_rest)),
                    is_stress_form,
                )?;
                if let Condition::Slip { velocity, .. } = &mut given.condition.content {
                    velocity.get_or_insert(self.data(&[], &written.place));
                }
                return Ok(Given {
                    push: Some(self.push_on(body)?),
                    ..given
                });
            }
            spec::Condition::MovingSlip { velocity, length } => {
                formulas = self.formulas(velocity)?;
                let velocity = self.data(&formulas, &velocity.place);
                formulas.extend(
                    length
                        .as_ref()
                        .map(|length| length.formula(self.scope))
                        .transpose()?,
                );
                match length {
                    Some(length) if length.constant(self.scope)? == 0.0 => {
                        Condition::Velocity(velocity)
                    }
                    _ => Condition::Slip {
                        length: length
                            .as_ref()
                            .map_or(Ok(f64::INFINITY), |length| length.positive(self.scope))?,
                        velocity: Some(velocity),
                    },
                }
            }
            spec::Condition::Slip(value) if value.truth()? => Condition::Slip {
                length: f64::INFINITY,
                velocity: None,
            },
            spec::Condition::Slip(_) => wall,
            spec::Condition::SlipLength(value) => {
                formulas = vec![value.formula(self.scope)?];
                match value.constant(self.scope)? {
                    0.0 => wall,
                    _ => Condition::Slip {
                        length: value.positive(self.scope)?,
                        velocity: None,
                    },
                }
            }
        };
        Ok(Given {
            name,
            condition: written.with(condition),
            formulas,
            flow,
            partner,
            push: None,
        })
    }

    /// The force and the torque on a free body.
    fn push_on(&mut self, body: &spec::Body) -> Result<[Point; 2]> {
        let dim = self.mesh.dim;
        let mut numbers = |values: &[Value]| {
            Ok::<_, Fault>(padded(
                &values
                    .iter()
                    .map(|value| value.constant(self.scope))
                    .collect::<Result<Vec<_>>>()?,
            ))
        };
        let mut push = [Point::ZERO; 2];
        if let Some(force) = &body.force {
            push[0] = numbers(force.components(dim)?)?;
            if self.axisymmetric && push[0].y != 0.0 {
                return force.fail("a body of revolution can be pushed only along its axis");
            }
        }
        if let Some(torque) = &body.torque {
            push[1] = match &torque.content[..] {
                [_] if self.axisymmetric => numbers(&torque.content)?,
                [_] => Point::Z * numbers(&torque.content)?.x,
                _ if dim == 2 => return torque.fail("expected one number: the torque is anticlockwise in the plane, and about the axis on a body of revolution"),
                _ => numbers(torque.components(3)?)?,
            };
            self.swirls |= self.axisymmetric && push[1] != Point::ZERO;
        }
        Ok(push)
    }

    /// Gives the other side of each period its condition.
    pub(super) fn add_partners(&self, given: &mut [Option<Given>]) -> Result<()> {
        for boundary in 0..given.len() {
            let Some(
                own @ Given {
                    partner: Some(partner),
                    condition:
                        Placed {
                            content: Condition::Periodic { excess },
                            ..
                        },
                    ..
                },
            ) = &given[boundary]
            else {
                continue;
            };
            let (partner, excess) = (*partner, *excess);
            let is_along_axis =
                |period: &Period| period.shift.y.abs() <= 1e-9 * period.shift.length();
            if self.axisymmetric && !self.mesh.boundaries.periods.iter().all(is_along_axis) {
                return own
                    .condition
                    .fail("a body of revolution can be periodic only along its axis");
            }
            let theirs = match given[partner]
                .as_ref()
                .map(|other| &other.condition.content)
            {
                None => 0.0,
                Some(&Condition::Periodic { excess: theirs })
                    if theirs * excess == 0.0 || theirs == -excess =>
                {
                    theirs
                }
                Some(Condition::Periodic { .. }) => {
                    return own
                        .condition
                        .fail("both sides of this period give a `pressure_drop`; give it on one");
                }
                Some(_) => return own.condition.fail(format!(
                    "`{}` is the other side of this period, so it can have no condition of its own",
                    self.mesh.boundaries.names[partner]
                )),
            };
            let excess = if excess == 0.0 { -theirs } else { excess };
            let side = |excess: f64, partner: usize| Given {
                condition: own.condition.with(Condition::Periodic { excess }),
                partner: Some(partner),
                formulas: Vec::new(),
                ..*own
            };
            [given[boundary], given[partner]] =
                [side(excess, partner), side(-excess, boundary)].map(Some);
        }
        Ok(())
    }

    fn why_unknown(&self, name: &str) -> String {
        let names = &self.mesh.boundaries.names;
        if find_boundary(self.inner_groups, name).is_some() {
            format!(
                "the mesh's group `{name}` has no faces on the boundary: it is inside the domain, or was not saved"
            )
        } else if names.is_empty() {
            format!("unknown boundary `{name}`: the mesh has no named boundaries")
        } else {
            format!("unknown boundary `{name}`{}", suggestion(name, names))
        }
    }
}
