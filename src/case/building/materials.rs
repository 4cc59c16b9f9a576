//! From the description of a case to its materials, and to the force that an exact solution needs in each.

use crate::case::file::spec::{self, Spec};
use crate::case::file::value::{Placed, Value, Vector};
use crate::error::{Fault, Result, suggestion};
use crate::files::text::fold;
use crate::formula::{Formula, Graph, Scope};
use crate::mesh::Mesh;

/// What a region is made of, each formula with the place that gives it.
pub(super) struct Recipe<'a> {
    pub viscosity: Placed<Formula>,
    pub permeability: Option<Placed<Formula>>,
    pub force: Option<&'a Vector>,
}

/// One for each region of the mesh. `viscosity` is that of the rest of the fluid.
pub(super) fn recipes<'a>(
    spec: &'a Spec,
    mesh: &Mesh,
    viscosity: Formula,
    scope: &mut Scope,
) -> Result<Vec<Recipe<'a>>> {
    let names = &mesh.boundaries.regions;
    let mut tables: Vec<Option<&spec::Material>> = vec![None; names.len() + 1];
    for (name, table) in &spec.materials {
        let exact = names.iter().position(|known| known == name);
        let Some(place) =
            exact.or_else(|| names.iter().position(|known| fold(known) == fold(name)))
        else {
            return table.fail(match names.is_empty() {
                true => format!("unknown region `{name}`: draw it with [[mesh.region]], or name a group of cells of a Gmsh file"),
                false => format!("unknown region `{name}`{}", suggestion(name, names)),
            });
        };
        if tables[place + 1].replace(&table.content).is_some() {
            return table.fail(format!("this is the same region as `{}`", names[place]));
        }
    }
    refuse_empty_regions(spec, mesh)?;

    let viscosity = spec
        .viscosity
        .as_ref()
        .map_or(viscosity.into(), |given| given.with(viscosity));
    let mut coefficient = |given: Option<&Value>| {
        given
            .map(|given| Ok::<_, Fault>(given.with(given.coefficient(scope)?)))
            .transpose()
    };
    let permeability = coefficient(spec.permeability.as_ref())?;
    let mut recipes = Vec::new();
    for table in tables {
        recipes.push(Recipe {
            viscosity: coefficient(table.and_then(|table| table.viscosity.as_ref()))?
                .unwrap_or(viscosity.clone()),
            permeability: coefficient(table.and_then(|table| table.permeability.as_ref()))?
                .or(permeability.clone()),
            force: table
                .and_then(|table| table.force.as_ref())
                .or(spec.force.as_ref()),
        });
    }
    Ok(recipes)
}

fn refuse_empty_regions(spec: &Spec, mesh: &Mesh) -> Result<()> {
    let mut has_cells = vec![false; mesh.boundaries.regions.len() + 1];
    (0..mesh.cells.len()).for_each(|cell| has_cells[mesh.region(cell)] = true);
    let Some((name, _)) = mesh
        .boundaries
        .regions
        .iter()
        .zip(&has_cells[1..])
        .find(|region| !region.1)
    else {
        return Ok(());
    };
    let cause = format!(
        "the region `{name}` holds no fluid: it lies outside the domain, in a hole or under a later region"
    );
    let mut drawn = spec
        .domain
        .iter()
        .flat_map(|domain| &domain.content.regions);
    match drawn.find(|region| {
        region
            .content
            .name
            .text()
            .is_ok_and(|own| fold(&own) == fold(name))
    }) {
        Some(region) => region.fail(cause),
        None => Err(Fault::input(cause)),
    }
}

impl Recipe<'_> {
    /// f = ∇p − ∇·(2ν D(u)) + α u. With ∇·u = 0 the second term is ν Δu + 2 D(u) ∇ν.
    pub fn force_of(
        &self,
        graph: &mut Graph,
        u: &[Formula],
        p: Formula,
        axisymmetric: bool,
    ) -> Vec<Formula> {
        let viscosity = self.viscosity.content;
        let mut force = Vec::new();
        for c in 0..u.len() {
            let mut f = graph.derivative(p, c);
            let mut subtract = |graph: &mut Graph, factor: Formula, term: Formula| {
                let product = graph.product(factor, term);
                f = graph.add_multiple(f, -1.0, product);
            };
            for axis in 0..u.len() {
                let slope = graph.derivative(u[c], axis);
                let curvature = graph.derivative(slope, axis);
                subtract(graph, viscosity, curvature);
                if graph.constant(viscosity).is_none() {
                    let transposed = graph.derivative(u[axis], c);
                    let strain = graph.add_multiple(slope, 1.0, transposed);
                    let change = graph.derivative(viscosity, axis);
                    subtract(graph, change, strain);
                }
            }
            if axisymmetric {
                // Δ gains ∂u/∂r / r, and for the radial component and the swirl −u / r² as well.
                let mut bend = graph.derivative(u[c], 1);
                if c > 0 {
                    let strain = graph.over_coordinate(u[c], 1);
                    bend = graph.add_multiple(bend, -1.0, strain);
                }
                if c == 2 {
                    // The swirl's rate of strain along r is ∂w/∂r − w/r.
                    let turning = graph.over_coordinate(u[c], 1);
                    let change = graph.derivative(viscosity, 1);
                    let zero = graph.number(0.0);
                    let less = graph.add_multiple(zero, -1.0, turning);
                    subtract(graph, change, less);
                }
                let bend = graph.over_coordinate(bend, 1);
                subtract(graph, viscosity, bend);
            }
            if let Some(permeability) = &self.permeability {
                let drag = graph.quotient(viscosity, permeability.content);
                let resistance = graph.product(drag, u[c]);
                f = graph.add_multiple(f, 1.0, resistance);
            }
            force.push(f);
        }
        force
    }
}
