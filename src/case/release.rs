//! Letting the free bodies of a plane case move. Each step meshes the new shape, and solves on that first mesh.
//!
//! The steps are Adams and Bashforth's of the second order, so each takes one solve, and that solve is a picture too.

use super::build::Case;
use super::building::definitions::definitions;
use super::building::shape::Geometry;
use super::file::read;
use super::file::spec::Spec;
use super::file::value::Placed;
use crate::adapt::{Level, Run, Settings};
use crate::control::Control;
use crate::digits::short;
use crate::error::{Fault, Result, refuse};
use crate::files::text::fold;
use crate::geometry::Point;
use crate::mesh::generate::outline::{Outline, Role};
use crate::stokes::{Body, Place};
use std::sync::Arc;

/// In one step a body moves by at most this fraction of its radius, and turns by at most so many radians.
const STRIDE: f64 = 0.1;
/// A narrow gap changes by at most this fraction.
const OF_GAP: f64 = 0.1;
/// A body stops when a gap is this fraction of its radius.
const CONTACT: f64 = 0.02;

/// The bodies at one time, with the flow round them.
#[derive(Clone)]
pub(crate) struct Moment {
    pub time: f64,
    pub level: Arc<Level>,
}

impl Moment {
    pub fn places(&self) -> Vec<Place> {
        self.level.problem.bodies.iter().map(Body::place).collect()
    }

    /// How fast each place changes.
    pub fn rates(&self) -> Vec<Place> {
        let rate = |body: &Body| {
            let motion = self.level.motion_of(body);
            motion.drift + motion.spin
        };
        self.level.problem.bodies.iter().map(rate).collect()
    }

    pub fn is_reversed(&self) -> bool {
        self.level.problem.is_reversed
    }
}

pub(crate) struct Release<'a> {
    case: &'a Case,
    spec: Spec,
    settings: Settings,
    control: Arc<Control>,
    /// As the case draws them, each with the number of its body if it is part of one.
    figures: Vec<(Outline, Option<usize>)>,
    size: Option<f64>,
    /// Half of each body's extent.
    radii: Vec<f64>,
}

/// The narrowest gap beside a body.
struct Gap {
    /// Over the body's radius.
    width: f64,
    body: usize,
    figure: usize,
}

impl<'a> Release<'a> {
    /// Refuses a case whose bodies cannot be released, and says why.
    pub fn check(case: &Case) -> Result<()> {
        if case.problem.bodies.is_empty() {
            refuse!("this case has no free body; give one free = true");
        }
        if case.mesh.dim == 3 || case.problem.axisymmetric {
            refuse!("bodies can be released only in the plane");
        }
        if !case.is_drawn() {
            refuse!(
                "bodies can be released only in a drawn shape, since each step needs a new mesh"
            );
        }
        if case.mesh.has_regions() {
            refuse!("bodies cannot be released among regions, since no interface moves");
        }
        Ok(())
    }

    /// Only the element and the method of the settings count.
    pub fn new(case: &'a Case, settings: &Settings, control: &Arc<Control>) -> Result<Self> {
        Self::check(case)?;
        let spec = read::spec(&case.name, &case.text)?.with_run_assignments()?;
        let mut scope = definitions(&spec)?.0;
        let geometry = spec
            .domain
            .as_ref()
            .map(|domain| Placed::<Geometry>::of(domain, &mut scope))
            .transpose()?;
        let Some(Geometry::Outlines { outlines, size, .. }) =
            geometry.map(|geometry| geometry.content)
        else {
            refuse!("only a hole or a plate can be released");
        };
        let names = &case.mesh.boundaries.names;
        let body_of = |outline: &Outline| {
            let has = |body: &Body| {
                outline
                    .sides
                    .iter()
                    .any(|side| side.name.as_deref().map(fold) == Some(fold(&names[body.boundary])))
            };
            case.problem.bodies.iter().position(has)
        };
        let figures: Vec<_> = outlines
            .iter()
            .map(|outline| (outline.clone(), body_of(outline)))
            .collect();
        if figures
            .iter()
            .any(|(outline, body)| outline.role == Role::Outer && body.is_some())
        {
            refuse!("only a hole or a plate can be released");
        }
        let radius = |body: usize| {
            let points = figures
                .iter()
                .filter(|figure| figure.1 == Some(body))
                .flat_map(|figure| figure.0.points());
            points
                .map(|point| point.distance(case.problem.bodies[body].centroid))
                .fold(0.0, f64::max)
        };
        Ok(Self {
            radii: (0..case.problem.bodies.len()).map(radius).collect(),
            settings: Settings {
                levels: Some(0),
                goal: None,
                goal_tolerance: None,
                focus: None,
                ..settings.clone()
            },
            control: control.clone(),
            case,
            spec,
            figures,
            size,
        })
    }

    /// The moment after these, at most `longest` later. Only the last two count.
    /// Where the driving turns round, that is a moment of its own at the same time.
    pub fn after(&self, moments: &[Moment], longest: f64, is_reversed: bool) -> Result<Moment> {
        let Some(last) = moments.last() else {
            let drawn: Vec<Place> = self.case.problem.bodies.iter().map(Body::place).collect();
            return self.solve(0.0, &drawn, is_reversed);
        };
        let places = last.places();
        if last.is_reversed() != is_reversed {
            return self.solve(last.time, &places, is_reversed);
        }
        let rates = last.rates();
        let before = moments
            .iter()
            .nth_back(1)
            .filter(|before| before.time < last.time);
        let step = self.step(
            last,
            before.map_or(longest, |before| {
                longest.min(2.0 * (last.time - before.time))
            }),
        )?;
        let mean_rates: Vec<Place> = match before {
            Some(before) => {
                let lean = step / (2.0 * (last.time - before.time));
                rates
                    .iter()
                    .zip(before.rates())
                    .map(|(&now, then)| now + lean * (now - then))
                    .collect()
            }
            // With no earlier rate to go by, it is the midpoint rule.
            None => self
                .solve(
                    last.time,
                    &advanced(&places, &rates, step / 2.0),
                    is_reversed,
                )?
                .rates(),
        };
        self.solve(
            last.time + step,
            &advanced(&places, &mean_rates, step),
            is_reversed,
        )
    }

    /// The longest step that strides little and changes no narrow gap much. It refuses a step into contact.
    fn step(&self, last: &Moment, longest: f64) -> Result<f64> {
        const MOST_CUTS: usize = 60;
        let (places, rates) = (last.places(), last.rates());
        let pace =
            |(rate, radius): (&Place, &f64)| (rate.truncate().length() / radius).max(rate.z.abs());
        let mut step =
            longest.min(STRIDE / rates.iter().zip(&self.radii).map(pace).fold(0.0, f64::max));
        let now = self.narrowest_gap(&places);
        let mut then = self.narrowest_gap(&advanced(&places, &rates, step));
        for _ in 0..MOST_CUTS {
            if (then.width - now.width).abs() <= OF_GAP * now.width {
                break;
            }
            step *= 0.7;
            then = self.narrowest_gap(&advanced(&places, &rates, step));
        }
        if then.width < CONTACT.min(now.width * (1.0 - 1e-3 * OF_GAP)) {
            let name = |body: usize| {
                format!(
                    "`{}`",
                    self.case.mesh.boundaries.names[self.case.problem.bodies[body].boundary]
                )
            };
            if self.is_at_a_period(last, then.body) {
                refuse!(
                    "{} stops at the side of the period, at t = {}, since a free body cannot cross it. Draw a longer cell",
                    name(then.body),
                    short(last.time, 4)
                );
            }
            let other = match &self.figures[then.figure] {
                (_, Some(body)) => name(*body),
                (outline, None) if outline.role == Role::Outer => "the boundary".into(),
                _ => "an obstacle".into(),
            };
            refuse!(
                "{} stops {} short of {other}, at t = {}. Smooth bodies never touch in a slow flow, and a narrower gap needs too fine a mesh",
                name(then.body),
                short(now.width * self.radii[now.body], 2),
                short(last.time, 4)
            );
        }
        Ok(step)
    }

    /// Whether the boundary that is nearest to a body is a side of a period.
    fn is_at_a_period(&self, moment: &Moment, body: usize) -> bool {
        let Level { mesh, problem, .. } = &*moment.level;
        let (own, others): (Vec<_>, Vec<_>) = mesh
            .boundary_faces()
            .map(|(cell, face, patch)| (mesh.simplex(cell).face(face).centre(), patch))
            .partition(|&(_, patch)| problem.body_at(mesh, patch) == Some(body));
        let gap = |point: Point| {
            own.iter()
                .map(|face| face.0.distance(point))
                .fold(f64::MAX, f64::min)
        };
        let nearest = others.iter().min_by(|a, b| gap(a.0).total_cmp(&gap(b.0)));
        nearest.is_some_and(|&(_, patch)| problem.conditions[patch].is_periodic())
    }

    fn outlines_at(&self, places: &[Place]) -> Vec<Outline> {
        let placed = |(outline, body): &(Outline, Option<usize>)| match *body {
            Some(body) => outline.moved(self.case.problem.bodies[body].way_to(places[body])),
            None => outline.clone(),
        };
        self.figures.iter().map(placed).collect()
    }

    /// A gap that is wider than the body's radius counts as that wide.
    fn narrowest_gap(&self, places: &[Place]) -> Gap {
        let outlines = self.outlines_at(places);
        let bounds: Vec<_> = outlines.iter().map(Outline::bounds).collect();
        let mut narrowest = Gap {
            width: 1.0,
            body: 0,
            figure: 0,
        };
        for (own, body) in self
            .figures
            .iter()
            .enumerate()
            .filter_map(|(own, figure)| Some((own, figure.1?)))
        {
            let is_near = |&figure: &usize| {
                self.figures[figure].1 != Some(body)
                    && bounds[own].grown(self.radii[body]).meets(bounds[figure])
            };
            for figure in (0..outlines.len()).filter(is_near) {
                let width = outlines[own].distance(&outlines[figure]) / self.radii[body];
                if width < narrowest.width {
                    narrowest = Gap {
                        width,
                        body,
                        figure,
                    };
                }
            }
        }
        narrowest
    }

    fn solve(&self, time: f64, places: &[Place], is_reversed: bool) -> Result<Moment> {
        self.control.check()?;
        let geometry = Placed::from(Geometry::Outlines {
            outlines: self.outlines_at(places),
            size: self.size,
            has_depth: false,
        });
        let mesh = geometry.mesh(&self.spec.periods()?, |_| {
            Err(Fault::failure("a drawn shape has no file"))
        })?;
        let mut mesh = Arc::unwrap_or_clone(self.spec.join_periods(Arc::new(mesh), false)?);
        if mesh.boundaries.patches != self.case.mesh.boundaries.patches {
            refuse!(
                "at t = {} the bodies uncover or hide a boundary",
                short(time, 4)
            );
        }
        mesh.boundaries = self.case.mesh.boundaries.clone();
        let problem = self.case.problem.placed(&mesh, places);
        let problem = if is_reversed {
            problem.reversed()
        } else {
            problem
        };
        let run = Run::new(&Arc::new(problem), &Arc::new(mesh), 0, &self.settings)?;
        let level = run.controlled_by(self.control.clone()).levels().next();
        Ok(Moment {
            time,
            level: level.ok_or_else(|| Fault::failure("the run has no level"))??,
        })
    }
}

fn advanced(places: &[Place], rates: &[Place], step: f64) -> Vec<Place> {
    places
        .iter()
        .zip(rates)
        .map(|(place, rate)| place + step * rate)
        .collect()
}
