//! From the description of a shape to its first mesh.

use super::sides::{Start, Way, curve, sides};
use super::spec::{self, Contour, Corner, Course, Domain, Shape, Spec};
use super::value::{Placed, Value, Vector};
use crate::error::Result;
use crate::files::text::fold;
use crate::formula::Scope;
use crate::geometry::{Bounds, Circle, MAGNITUDES, Point};
use crate::gmsh::Choices;
use crate::mesh::extrude::plane_size;
use crate::mesh::grid::{grid, side_names};
use crate::mesh::outline::{Outline, Side};
use crate::mesh::triangulate::{area_inside, triangulate, triangulate_floor};
use crate::mesh::{MAX_NAMES, Mesh};
use rustc_hash::{FxHashMap, FxHashSet};

/// A shape with its formulas worked out.
pub(super) enum Geometry<'a> {
    /// A Gmsh file, as the case names it.
    File(&'a Value),
    Grid {
        dim: usize,
        bounds: Bounds,
        size: Option<f64>,
    },
    /// The outer one, then the holes.
    Outlines {
        outlines: Vec<Outline>,
        size: Option<f64>,
        has_depth: bool,
    },
}

impl<'a> Placed<Geometry<'a>> {
    pub(super) fn of(domain: &'a Placed<Domain>, scope: &mut Scope) -> Result<Self> {
        let Domain {
            shape, size, holes, ..
        } = &domain.content;
        let size = size.as_ref().map(|size| size.positive(scope)).transpose()?;
        let mut builder = Builder {
            scope,
            names: FxHashMap::default(),
        };
        let mut as_grid = |corners, dim| {
            let bounds = builder.bounds(corners, dim)?;
            Ok(domain.with(Geometry::Grid { dim, bounds, size }))
        };
        let outer = match shape {
            Shape::File(file) => return Ok(domain.with(Geometry::File(&file.path))),
            Shape::Box(corners) => return as_grid(corners, 3),
            Shape::Rectangle(corners) if holes.is_none() => return as_grid(corners, 2),
            Shape::Rectangle(corners) => builder.rectangle(corners)?,
            Shape::Contour(contour) => builder.contour(contour, "the outline".into())?,
        };
        let mut outlines = vec![outer];
        for (hole, number) in holes.iter().flatten().zip(1..) {
            let label = format!("hole {number} ({})", hole.place.without_key());
            outlines.push(builder.contour(&hole.content, label)?);
        }
        Ok(domain.with(Geometry::Outlines {
            outlines,
            size,
            has_depth: false,
        }))
    }

    /// With cells that suit a solid of this depth, unless their size is given.
    pub(super) fn for_depth(mut self, depth: Option<f64>) -> Self {
        let (area, size) = match &mut self.content {
            Geometry::File(_) => return self,
            Geometry::Grid { bounds, size, .. } => (bounds.size().x * bounds.size().y, size),
            Geometry::Outlines {
                outlines,
                size,
                has_depth,
            } => {
                *has_depth = depth.is_some();
                (area_inside(outlines), size)
            }
        };
        *size = size.or(depth.map(|depth| plane_size(area, depth)));
        self
    }

    /// `read_file` loads the mesh at a path.
    pub(super) fn mesh(&self, read_file: impl FnOnce(&str) -> Result<Mesh>) -> Result<Mesh> {
        match &self.content {
            Geometry::File(path) => read_file(&path.text()?).or_else(|fault| match fault.place {
                // It blames another key already.
                Some(_) if !fault.key().is_empty() => Err(fault),
                _ => path.locate(Err(fault)),
            }),
            Geometry::Grid { dim, bounds, size } => self.locate(grid(*dim, *bounds, *size)),
            Geometry::Outlines {
                outlines,
                size,
                has_depth,
            } => {
                let sides = outlines.iter().flat_map(|outline| &outline.sides);
                let names: FxHashSet<_> = sides.filter_map(|side| side.name.as_ref()).collect();
                if names.len() > MAX_NAMES {
                    return self.fail(format!(
                        "{} boundary names are past the limit of {MAX_NAMES}",
                        names.len()
                    ));
                }
                let mesher = if *has_depth {
                    triangulate_floor
                } else {
                    triangulate
                };
                self.locate(mesher(outlines, *size))
            }
        }
    }
}

/// One figure by itself.
#[cfg(feature = "window")]
pub(super) fn contour_of(contour: &Contour, scope: &mut Scope) -> Result<Outline> {
    let names = FxHashMap::default();
    Builder { scope, names }.contour(contour, String::new())
}

/// The same shape and names, with the formulas kept.
#[cfg(feature = "window")]
pub(super) fn rectangle_as_outline(
    corners: &Placed<[Vector; 2]>,
    scope: &mut Scope,
) -> Result<Contour> {
    let [first, second] = &corners.content;
    let mut ends = |axis: usize| -> Result<[Value; 2]> {
        let mut ends = [
            first.components(2)?[axis].clone(),
            second.components(2)?[axis].clone(),
        ];
        if ends[0].constant(scope)? > ends[1].constant(scope)? {
            ends.reverse();
        }
        Ok(ends)
    };
    let (x, y) = (ends(0)?, ends(1)?);
    let [left, right] = side_names(2)[0];
    let [bottom, top] = side_names(2)[1];
    let corner = |(i, j, name): (usize, usize, &str)| {
        let at = vec![x[i].clone(), y[j].clone()].into();
        Placed::from(Corner {
            course: Course::From { at, through: None },
            smooth: None,
            boundary: Some(super::value::Literal::Text(name.into()).into()),
        })
    };
    let sides = [(0, 0, bottom), (1, 0, right), (1, 1, top), (0, 1, left)];
    Ok(Contour::Outline(sides.map(corner).to_vec().into()))
}

/// How the case takes a mesh file, be it its own or one in its place.
pub(super) fn choices<'a>(spec: &'a Spec, scope: &mut Scope) -> Result<Choices<'a>> {
    let mut choices = Choices {
        with_condition: spec.conditions.iter().map(|given| &*given.0).collect(),
        ..Choices::default()
    };
    let Some(Shape::File(file)) = spec.domain.as_ref().map(|domain| &domain.content.shape) else {
        return Ok(choices);
    };
    if let Some(scale) = &file.scale {
        choices.scale = Some(scale.positive(scope)?);
    }
    if let Some(regions) = &file.regions {
        for name in regions.one_or_more() {
            choices.regions.push((name.text()?, name.place.clone()));
        }
        if choices.regions.is_empty() {
            return regions.fail("name at least one region, or leave this key out to take all");
        }
    }
    Ok(choices)
}

struct Builder<'a> {
    scope: &'a mut Scope,
    /// Boundary names, folded and as first spelled.
    names: FxHashMap<String, String>,
}

impl Builder<'_> {
    fn point(&mut self, vector: &Vector, dim: usize) -> Result<Point> {
        let mut point = Point::ZERO;
        for (axis, coordinate) in vector.components(dim)?.iter().enumerate() {
            point[axis] = coordinate.constant(self.scope)?;
        }
        if point.abs().max_element() > *MAGNITUDES.end() {
            return vector.fail("coordinates must be below 1e30");
        }
        Ok(point)
    }

    fn bounds(&mut self, corners: &Placed<[Vector; 2]>, dim: usize) -> Result<Bounds> {
        let [first, second] = &corners.content;
        let bounds = Bounds::around([self.point(first, dim)?, self.point(second, dim)?]);
        if let Some(axis) = (0..dim).find(|&axis| bounds.size()[axis] == 0.0) {
            let axis = ["x", "y", "z"][axis];
            return corners.fail(format!("is flat: both corners have the same {axis}"));
        }
        Ok(bounds)
    }

    fn spelling(&mut self, name: &str) -> String {
        let first = self.names.entry(fold(name));
        first.or_insert_with(|| name.trim().to_owned()).clone()
    }

    fn name(&mut self, boundary: Option<&Value>) -> Result<Option<String>> {
        let name = boundary.map(Value::text).transpose()?;
        Ok(name.map(|name| self.spelling(&name)))
    }

    fn rectangle(&mut self, corners: &Placed<[Vector; 2]>) -> Result<Outline> {
        let Bounds { min, max } = self.bounds(corners, 2)?;
        let corners = [min, min.with_x(max.x), max, min.with_y(max.y)];
        let [left, right] = side_names(2)[0];
        let [bottom, top] = side_names(2)[1];
        let mut sides = Vec::new();
        for (i, name) in [bottom, right, top, left].into_iter().enumerate() {
            let name = Some(self.spelling(name));
            sides.push(Side::new(corners[i], corners[(i + 1) % 4], None, name)?);
        }
        let label = "the rectangle".into();
        Ok(Outline { sides, label })
    }

    fn contour(&mut self, contour: &Contour, label: String) -> Result<Outline> {
        match contour {
            Contour::Circle(circle) => self.circle(circle, label),
            Contour::Outline(corners) => self.outline(corners, label),
        }
    }

    fn circle(&mut self, circle: &spec::Circle, label: String) -> Result<Outline> {
        let centre = self.point(&circle.centre, 2)?;
        let radius = circle.radius.positive(self.scope)?;
        let name = self.name(circle.boundary.as_ref())?;
        Ok(Outline::circle(Circle { centre, radius }, name, label))
    }

    fn outline(&mut self, corners: &Placed<Vec<Placed<Corner>>>, label: String) -> Result<Outline> {
        let mut starts = Vec::new();
        for corner in &corners.content {
            starts.push(corner.with(self.start(&corner.content)?));
        }
        let sides = sides(corners.with(starts))?;
        Ok(Outline { sides, label })
    }

    fn start(&mut self, corner: &Corner) -> Result<Start> {
        let (at, way) = match &corner.course {
            Course::From { at, through: None } => (self.point(at, 2)?, Way::Direct),
            Course::From {
                at,
                through: Some(through),
            } => (self.point(at, 2)?, Way::Through(self.point(through, 2)?)),
            Course::Curve(formulas) => {
                let curve = curve(formulas, self.scope)?;
                (curve.at(0.0), Way::Along(curve))
            }
        };
        Ok(Start {
            at,
            way,
            smooth: corner.smooth.as_ref().map_or(Ok(false), Value::truth)?,
            name: self.name(corner.boundary.as_ref())?,
        })
    }
}
