//! From the description of a shape to its first mesh.

use super::sides::{Start, Way, curve, open_sides, sides};
use crate::case::file::spec::{self, Contour, Corner, Course, Domain, Shape, Spec};
use crate::case::file::value::{Placed, Value, Vector};
use crate::error::Result;
use crate::files::text::fold;
use crate::formula::Scope;
use crate::geometry::{Bounds, Circle, MAGNITUDES, Point};
use crate::gmsh::Choices;
use crate::mesh::generate::extrude::plane_size;
use crate::mesh::generate::grid::grid;
use crate::mesh::generate::outline::{Outline, Role, Side};
use crate::mesh::generate::triangulate::{area_inside, triangulate, triangulate_floor};
use crate::mesh::{MAX_NAMES, Mesh};
use rustc_hash::{FxHashMap, FxHashSet};

/// The names of a rectangle's sides, anticlockwise from its first corner.
pub(crate) const SIDES: [&str; 4] = ["bottom", "right", "top", "left"];

/// A shape with its formulas worked out.
pub(crate) enum Geometry<'a> {
    /// A Gmsh file, as the case names it.
    File(&'a Value),
    Grid {
        dim: usize,
        bounds: Bounds,
        size: Option<f64>,
    },
    /// The outer one, then the holes, the plates and the regions.
    Outlines {
        outlines: Vec<Outline>,
        size: Option<f64>,
        has_depth: bool,
    },
}

impl<'a> Placed<Geometry<'a>> {
    pub(crate) fn of(domain: &'a Placed<Domain>, scope: &mut Scope) -> Result<Self> {
        let Domain {
            shape,
            size,
            holes,
            plates,
            regions,
            ..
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
            Shape::Rectangle(corners)
                if holes.is_none() && plates.is_empty() && regions.is_empty() =>
            {
                return as_grid(corners, 2);
            }
            Shape::Rectangle(corners) => {
                builder.rectangle(corners, SIDES.map(Some), "the rectangle".into())?
            }
            Shape::Contour(contour) => {
                builder.figure(contour, Role::Outer, "the outline".into())?
            }
        };
        let mut outlines = vec![outer];
        for (hole, number) in holes.iter().flatten().zip(1..) {
            let label = format!("hole {number} ({})", hole.place.without_key());
            outlines.push(builder.figure(&hole.content, Role::Hole, label)?);
        }
        for (plate, number) in plates.iter().zip(1..) {
            let label = format!("plate {number} ({})", plate.place.without_key());
            outlines.push(builder.figure(&plate.content, Role::Plate, label)?);
        }
        let mut spellings = FxHashMap::default();
        for region in regions {
            let name = region.content.name.text()?;
            let name: &String = spellings
                .entry(fold(&name))
                .or_insert_with(|| name.trim().to_owned());
            let label = format!("the region `{name}` ({})", region.place.without_key());
            outlines.push(builder.figure(
                &region.content.contour,
                Role::Region(name.clone()),
                label,
            )?);
        }
        Ok(domain.with(Geometry::Outlines {
            outlines,
            size,
            has_depth: false,
        }))
    }

    /// With cells that suit a solid of this depth, unless their size is given.
    pub(crate) fn for_depth(mut self, depth: Option<f64>) -> Self {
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
    pub(crate) fn mesh(
        &self,
        periods: &[Placed<[String; 2]>],
        read_file: impl FnOnce(&str) -> Result<Mesh>,
    ) -> Result<Mesh> {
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
                let spelling = |name: &String| {
                    names
                        .iter()
                        .find(|known| fold(known) == fold(name))
                        .map_or(name, |known| known)
                        .clone()
                };
                let periods: Vec<[String; 2]> = periods
                    .iter()
                    .map(|period| period.content.each_ref().map(spelling))
                    .collect();
                self.locate(mesher(outlines, &periods, *size))
            }
        }
    }
}

/// One figure by itself.
#[cfg(feature = "window")]
pub(crate) fn contour_of(contour: &Contour, role: Role, scope: &mut Scope) -> Result<Outline> {
    let names = FxHashMap::default();
    Builder { scope, names }.figure(contour, role, String::new())
}

/// The same shape and names, with the formulas kept.
#[cfg(feature = "window")]
pub(crate) fn rectangle_as_outline(
    corners: &Placed<[Vector; 2]>,
    names: [Option<Value>; 4],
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
    let corner = |((i, j), boundary): ((usize, usize), Option<Value>)| {
        let at = vec![x[i].clone(), y[j].clone()].into();
        Placed::from(Corner {
            course: Course::From { at, through: None },
            smooth: None,
            boundary,
        })
    };
    let sides = [(0, 0), (1, 0), (1, 1), (0, 1)].into_iter().zip(names);
    Ok(Contour::Outline(
        sides.map(corner).collect::<Vec<_>>().into(),
    ))
}

/// How the case takes a mesh file, be it its own or one in its place.
pub(crate) fn choices<'a>(spec: &'a Spec, scope: &mut Scope) -> Result<Choices<'a>> {
    let mut choices = Choices {
        with_condition: spec.conditions.iter().map(|given| &*given.0).collect(),
        is_periodic: !spec.periods()?.is_empty(),
        materials: spec
            .materials
            .iter()
            .map(|(name, given)| (name.clone(), given.place.clone()))
            .collect(),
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

    fn rectangle(
        &mut self,
        corners: &Placed<[Vector; 2]>,
        names: [Option<&str>; 4],
        label: String,
    ) -> Result<Outline> {
        let Bounds { min, max } = self.bounds(corners, 2)?;
        let corners = [min, min.with_x(max.x), max, min.with_y(max.y)];
        let mut sides = Vec::new();
        for (i, name) in names.into_iter().enumerate() {
            let name = name.map(|name| self.spelling(name));
            sides.push(Side::new(corners[i], corners[(i + 1) % 4], None, name)?);
        }
        Ok(Outline {
            sides,
            label,
            role: Role::Outer,
            is_copy: false,
        })
    }

    fn figure(&mut self, contour: &Contour, role: Role, label: String) -> Result<Outline> {
        let outline = match contour {
            Contour::Circle(circle) => self.circle(circle, label)?,
            Contour::Outline(corners) => self.outline(corners, role == Role::Plate, label)?,
            Contour::Rectangle(corners, name) => {
                let name = self.name(name.as_deref())?;
                self.rectangle(corners, [name.as_deref(); 4], label)?
            }
        };
        Ok(Outline { role, ..outline })
    }

    fn circle(&mut self, circle: &spec::Circle, label: String) -> Result<Outline> {
        let centre = self.point(&circle.centre, 2)?;
        let radius = circle.radius.positive(self.scope)?;
        let name = self.name(circle.boundary.as_ref())?;
        Ok(Outline::circle(Circle { centre, radius }, name, label))
    }

    fn outline(
        &mut self,
        corners: &Placed<Vec<Placed<Corner>>>,
        is_open: bool,
        label: String,
    ) -> Result<Outline> {
        let mut starts = Vec::new();
        for corner in &corners.content {
            starts.push(corner.with(self.start(&corner.content)?));
        }
        let sides = if is_open { open_sides } else { sides }(corners.with(starts))?;
        Ok(Outline {
            sides,
            label,
            role: Role::Outer,
            is_copy: false,
        })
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
