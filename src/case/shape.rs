//! The `[mesh]` table of a case file.

use super::toml::Node;
use crate::error::Result;
use crate::files::text::fold;
use crate::formula::Scope;
use crate::geometry::{Bounds, Circle, Point};
use crate::mesh::Mesh;
use crate::mesh::grid::{grid, side_names};
use crate::mesh::outline::{Outline, Side};
use crate::mesh::triangulate::triangulate;

const MAX_HOLES: usize = 2_000;

pub(super) enum Shape<'a> {
    /// A Gmsh file, as the case names it.
    File(Node<'a>),
    Grid {
        dim: usize,
        bounds: Bounds,
        size: Option<f64>,
    },
    Outlines {
        outlines: Vec<Outline>,
        size: Option<f64>,
    },
}

impl<'a> Shape<'a> {
    pub fn read(table: &Node<'a>, scope: &mut Scope) -> Result<Self> {
        let [outline, circle, file, rectangle, cuboid, size, holes] = table.fields([
            "outline",
            "circle",
            "file",
            "rectangle",
            "box",
            "size",
            "hole",
        ])?;
        if [&outline, &circle, &file, &rectangle, &cuboid]
            .into_iter()
            .flatten()
            .count()
            != 1
        {
            return table
                .fail("give exactly one of `outline`, `circle`, `file`, `rectangle` and `box`");
        }
        if let (Some(_), Some(extra)) = (&file, size.as_ref().or(holes.as_ref())) {
            return extra.fail("does not apply to a mesh from a file");
        }
        if let (Some(_), Some(holes)) = (&cuboid, &holes) {
            return holes.fail("only plane shapes can have holes; give a Gmsh file for this one");
        }
        let size = size.map(|size| size.positive(scope)).transpose()?;
        let mut reader = Reader {
            scope,
            names: Vec::new(),
        };
        let mut outlines = vec![match (file, rectangle, cuboid) {
            (Some(file), ..) => return Ok(Self::File(file)),
            (.., Some(corners)) => {
                return Ok(Self::Grid {
                    dim: 3,
                    bounds: reader.bounds(&corners, 3)?,
                    size,
                });
            }
            (_, Some(corners), _) if holes.is_none() => {
                return Ok(Self::Grid {
                    dim: 2,
                    bounds: reader.bounds(&corners, 2)?,
                    size,
                });
            }
            (_, Some(corners), _) => reader.rectangle(&corners)?,
            _ => reader.outline(table, outline, circle, "the outline".into())?,
        }];
        for (i, hole) in holes
            .map_or(Ok(Vec::new()), |holes| holes.one_or_more())?
            .iter()
            .enumerate()
        {
            if i == MAX_HOLES {
                return hole.fail(format!("more holes than the limit of {MAX_HOLES}"));
            }
            let [outline, circle] = hole.fields(["outline", "circle"])?;
            outlines.push(reader.outline(
                hole,
                outline,
                circle,
                format!("hole {} ({})", i + 1, hole.place()),
            )?);
        }
        Ok(Self::Outlines { outlines, size })
    }

    /// `read_file` loads the mesh that a node names.
    pub fn mesh(
        &self,
        table: &Node,
        read_file: impl FnOnce(&Node) -> Result<Mesh>,
    ) -> Result<Mesh> {
        match self {
            Self::File(file) => read_file(file),
            Self::Grid { dim, bounds, size } => table.locate(grid(*dim, *bounds, *size)),
            Self::Outlines { outlines, size } => table.locate(triangulate(outlines, *size)),
        }
    }
}

struct Reader<'a> {
    scope: &'a mut Scope,
    /// Boundary names, folded and as first spelled.
    names: Vec<(String, String)>,
}

impl Reader<'_> {
    fn point(&mut self, node: &Node, dim: usize) -> Result<Point> {
        let mut point = Point::ZERO;
        for (axis, coordinate) in node.components(dim)?.iter().enumerate() {
            point[axis] = coordinate.constant(self.scope)?;
        }
        if point.abs().max_element() > 1e30 {
            node.fail("coordinates must be below 1e30")
        } else {
            Ok(point)
        }
    }

    fn bounds(&mut self, node: &Node, dim: usize) -> Result<Bounds> {
        let corners = node.list()?;
        if corners.len() != 2 || !corners[0].is_list() {
            return node.fail(format!(
                "expected two opposite corners, as in {}",
                ["[[0, 0], [1, 1]]", "[[0, 0, 0], [1, 1, 1]]"][dim - 2]
            ));
        }
        let bounds = Bounds::around([self.point(&corners[0], dim)?, self.point(&corners[1], dim)?]);
        match (0..dim).find(|&axis| bounds.size()[axis] == 0.0) {
            Some(axis) => node.fail(format!(
                "is flat: both corners have the same {}",
                ["x", "y", "z"][axis]
            )),
            None => Ok(bounds),
        }
    }

    fn spelling(&mut self, name: &str) -> String {
        let folded = fold(name);
        self.names
            .iter()
            .find(|known| known.0 == folded)
            .map(|known| known.1.clone())
            .unwrap_or_else(|| {
                self.names.push((folded, name.trim().to_owned()));
                name.trim().to_owned()
            })
    }

    fn name(&mut self, node: Option<Node>) -> Result<Option<String>> {
        node.map(|node| Ok(self.spelling(&node.text()?)))
            .transpose()
    }

    fn rectangle(&mut self, node: &Node) -> Result<Outline> {
        let Bounds { min, max } = self.bounds(node, 2)?;
        let names = side_names(2);
        let corners = [min, min.with_x(max.x), max, min.with_y(max.y)];
        let names = [names[1][0], names[0][1], names[1][1], names[0][0]];
        let side = |i: usize| {
            Side::new(
                corners[i],
                corners[(i + 1) % 4],
                None,
                Some(self.spelling(names[i])),
            )
        };
        Ok(Outline {
            sides: (0..4).map(side).collect::<Result<_>>()?,
            label: "the rectangle".into(),
        })
    }

    fn outline(
        &mut self,
        table: &Node,
        outline: Option<Node>,
        circle: Option<Node>,
        label: String,
    ) -> Result<Outline> {
        let outline = match (outline, circle) {
            (Some(outline), None) => outline,
            (None, Some(circle)) => {
                let [centre, radius, name] = circle.fields(["center", "radius", "boundary"])?;
                let centre = self.point(&circle.required(centre, "center")?, 2)?;
                let radius = circle.required(radius, "radius")?.positive(self.scope)?;
                return Ok(Outline::circle(
                    Circle { centre, radius },
                    self.name(name)?,
                    label,
                ));
            }
            _ => return table.fail("give either `circle` or `outline`"),
        };
        let mut corners = Vec::new();
        for corner in outline.list()? {
            if corner.is_list() {
                return corner.fail("write each corner as { at = [x, y], boundary = \"name\" }");
            }
            let [at, through, name] = corner.fields(["at", "through", "boundary"])?;
            let through = through.map(|through| self.point(&through, 2)).transpose()?;
            corners.push((
                self.point(&corner.required(at, "at")?, 2)?,
                through,
                self.name(name)?,
                corner,
            ));
        }
        // People often close an outline by repeating its first point.
        let near = 1e-12 * Bounds::around(corners.iter().map(|corner| corner.0)).extent();
        if let [first, _, .., (at, through, name, node)] = corners.as_slice()
            && first.0.distance(*at) <= near
        {
            if through.is_some()
                || name.as_ref().is_some_and(|name| {
                    corners
                        .iter()
                        .filter(|c| c.2.as_ref() == Some(name))
                        .count()
                        == 1
                })
            {
                return node.fail("this point repeats the first, so no side starts at it; `through` and `boundary` go with a side's start");
            }
            corners.pop();
        }
        if corners.len() + usize::from(corners.iter().any(|corner| corner.1.is_some())) < 3 {
            return outline.fail("an outline needs three points, or two with an arc");
        }
        let ends = corners.iter().zip(corners.iter().cycle().skip(1));
        let sides = ends.map(|((from, through, name, node), to)| {
            node.locate(Side::new(*from, to.0, *through, name.clone()))
        });
        Ok(Outline {
            sides: sides.collect::<Result<_>>()?,
            label,
        })
    }
}
