//! The problem that a case poses on its mesh: materials, forces, conditions and free bodies.

use super::given::Given;
use super::materials::{Recipe, recipes};
use super::physics::Physics;
use crate::case::file::spec::{self, Exact, Spec};
use crate::case::file::value::Placed;
use crate::error::{Fault, Place, Result};
use crate::formula::Formula;
use crate::geometry::Point;
use crate::mesh::{Patch, Roughness};
use crate::stokes::{Body, Condition, Data, Material, Medium, Problem, checks, freedoms, inflow};
use std::sync::Arc;

impl Physics<'_> {
    pub fn problem(&mut self, spec: &Spec, viscosity: Formula) -> Result<Problem> {
        let recipes = recipes(spec, self.mesh, viscosity, self.scope)?;
        let medium = self.medium(spec, &recipes)?;
        let forces = recipes
            .iter()
            .map(|recipe| self.force(recipe, spec.exact.as_ref()))
            .collect::<Result<_>>()?;
        // Where the case gives no condition, the velocity is the exact one, or else zero.
        let default_velocity = match &spec.exact {
            Some(exact) => self.vector(&exact.content.velocity)?,
            None => self.data(&[], &Place::default()),
        };
        let mut given = self.given(spec, medium.is_stress_form)?;
        self.add_partners(&mut given)?;
        let mut problem = Problem {
            medium: Arc::new(medium),
            axisymmetric: self.axisymmetric,
            swirls: self.swirls,
            bodies: Vec::new(),
            is_reversed: false,
            forces,
            conditions: self.conditions(&given, &default_velocity)?,
            exact: spec
                .exact
                .as_ref()
                .map(|exact| self.exact(exact))
                .transpose()?,
            is_faceted: false,
            roughness: Arc::new(Roughness::new(self.mesh, self.is_from_file)),
            freedoms: Vec::new(),
        };
        if self.axisymmetric {
            self.free_the_axis(&given, &mut problem);
        }
        for (boundary, given) in given.iter().enumerate() {
            if let Some(Given {
                condition,
                flow: Some(flow),
                ..
            }) = given
            {
                condition.locate(self.develop(boundary, *flow, &condition.place, &mut problem))?;
            }
        }
        self.free_the_bodies(&given, &mut problem)?;
        problem.freedoms = freedoms(self.mesh, &problem);
        Ok(problem)
    }

    fn free_the_bodies(&self, given: &[Option<Given>], problem: &mut Problem) -> Result<()> {
        let free = || {
            given.iter().enumerate().filter_map(|(boundary, given)| {
                Some((boundary, given.as_ref()?, given.as_ref()?.push?))
            })
        };
        let body = |(boundary, _, [force, torque]): (usize, &Given, [Point; 2])| Body {
            boundary,
            centroid: Body::centroid(self.mesh, boundary, self.axisymmetric),
            angle: 0.0,
            force,
            torque,
        };
        problem.bodies = free().map(body).collect();
        for (body, (_, given, _)) in free().enumerate() {
            given
                .condition
                .locate(checks::check_body(self.mesh, problem, body))?;
        }
        Ok(())
    }

    fn free_the_axis(&mut self, given: &[Option<Given>], problem: &mut Problem) {
        let patches = &self.mesh.boundaries.patches;
        let mut has_area = vec![false; given.len()];
        for (cell, face, patch) in self.mesh.boundary_faces() {
            if self.mesh.is_on_axis(cell, face) {
                problem.conditions[patch] = Condition::Axis;
            } else {
                patches[patch]
                    .names
                    .iter()
                    .for_each(|&name| has_area[name] = true);
            }
        }
        for (given, _) in given.iter().zip(has_area).filter(|(_, has_area)| !has_area) {
            if let Some(Given { condition, .. }) = given
                && !matches!(
                    condition.content,
                    Condition::Slip {
                        length: f64::INFINITY,
                        velocity: None
                    }
                )
            {
                let note = Fault::input(
                    "this boundary lies on the axis, where no condition has any effect",
                );
                self.notes
                    .push(note.placed(condition.place.clone()).to_string());
            }
        }
    }

    /// Gives a boundary the developed profile that carries `flow`.
    fn develop(
        &mut self,
        boundary: usize,
        flow: f64,
        place: &Place,
        problem: &mut Problem,
    ) -> Result<()> {
        let patches = self.mesh.boundaries.patches.iter().zip(&problem.conditions);
        let is_part = |(patch, condition): (&Patch, &Condition)| {
            patch.names.contains(&boundary) && !matches!(condition, Condition::Axis)
        };
        let is_section: Vec<bool> = patches.map(is_part).collect();
        let developed = inflow::developed(self.mesh, problem, |patch| is_section[patch], flow)?;
        let mut along = |direction: Point, profile| {
            let formulas = direction
                .to_array()
                .map(|component| self.scope.graph.number(component));
            Data {
                profile: Some(profile),
                ..self.data(&formulas, place)
            }
        };
        let inflow = Condition::Inflow {
            velocity: along(developed.direction, developed.profile),
            unit_outflow: along(-developed.direction, developed.unit),
        };
        for (condition, _) in problem
            .conditions
            .iter_mut()
            .zip(is_section)
            .filter(|(_, is_part)| *is_part)
        {
            *condition = inflow.clone();
        }
        Ok(())
    }

    fn medium(&self, spec: &Spec, recipes: &[Recipe]) -> Result<Medium> {
        let data = |given: &Placed<Formula>| self.data(&[given.content], &given.place);
        let material = |recipe: &Recipe| Material {
            viscosity: data(&recipe.viscosity),
            permeability: recipe.permeability.as_ref().map(data),
        };
        let has_stress = spec
            .conditions
            .iter()
            .any(|(_, given)| matches!(given.content, spec::Condition::Stress(_)));
        Medium::new(
            self.mesh,
            recipes.iter().map(material).collect(),
            has_stress,
        )
    }

    /// A region's force: the given one, or else that of the exact solution, or else zero.
    fn force(&mut self, recipe: &Recipe, exact: Option<&Placed<Exact>>) -> Result<Data> {
        let exact = match (recipe.force, exact) {
            (Some(force), _) => return self.vector(force),
            (None, None) => return Ok(self.data(&[], &Place::default())),
            (None, Some(exact)) => exact,
        };
        let u = self.formulas(&exact.content.velocity)?;
        let p = exact.content.pressure.formula(self.scope)?;
        let force = recipe.force_of(&mut self.scope.graph, &u, p, self.axisymmetric);
        Ok(Data {
            derived: Some("the force derived from the exact solution"),
            ..self.data(&force, &exact.place)
        })
    }

    fn exact(&mut self, exact: &Placed<Exact>) -> Result<Data> {
        let u = self.formulas(&exact.content.velocity)?;
        let p = exact.content.pressure.formula(self.scope)?;
        let graph = &mut self.scope.graph;
        // Rows of (u, v, w, p): the values, then their derivatives along x, y and z.
        let mut rows = [[graph.number(0.0); 4]; 4];
        rows[0][3] = p;
        for (c, &component) in u.iter().enumerate() {
            rows[0][c] = component;
            for axis in 0..self.mesh.dim {
                rows[axis + 1][c] = graph.derivative(component, axis);
            }
        }
        Ok(Data {
            derived: Some("the exact solution or its gradient"),
            ..self.data(rows.as_flattened(), &exact.place)
        })
    }

    /// The condition on each patch of the mesh, which may belong to several boundaries or to none.
    fn conditions(
        &self,
        by_boundary: &[Option<Given>],
        default_velocity: &Data,
    ) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for patch in &self.mesh.boundaries.patches {
            let mut given = patch
                .names
                .iter()
                .filter_map(|&name| by_boundary[name].as_ref());
            let Some(first) = given.next() else {
                conditions.push(Condition::Velocity(default_velocity.clone()));
                continue;
            };
            if let Some(other) = given.find(|other| !other.agrees_with(first)) {
                return other.condition.fail(format!(
                    "this boundary shares faces with `{}`, which has another condition",
                    first.name
                ));
            }
            conditions.push(first.condition.content.clone());
        }
        Ok(conditions)
    }
}
