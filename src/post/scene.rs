//! Everything that the views show of one level, but for its streamlines.

use super::Same;
use super::fields::quantity::Quantity;
use super::fields::range::{Range, Spread};
use super::fields::scale::Scales;
use super::fields::values::Values;
use super::surfaces::clip_box::{ClipBox, Lines};
use super::surfaces::conditions::{Border, borders};
use super::surfaces::pieces::{Fineness, segments};
use super::surfaces::shape::Shapes;
use super::surfaces::shell::Shell;
use super::surfaces::surface::{Plane, Surface, boundary_edges, interfaces_in, outline};
use crate::adapt::Level;
use crate::geometry::{Bounds, Point, edges};
use crate::mesh::{Location, Sighting, face_key};
use crate::stokes::{Body, Condition};
use std::sync::Arc;

/// Which tetrahedra are drawn whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cells {
    BehindPlane,
    /// This many, in the order of marking.
    First(usize),
}

#[derive(Clone, PartialEq)]
pub(crate) struct SceneRequest {
    pub level: Same<Level>,
    pub quantities: Vec<Quantity>,
    pub clip_box: ClipBox,
    /// How far what is drawn may be from a curved wall.
    pub tolerance: f64,
    /// In 3D. The plane's normal points at the camera.
    pub cut: Option<(Plane, Cells)>,
    /// A corner and two sides of the rectangle to fit colours to.
    pub fit: Option<[Point; 3]>,
    /// The runs whose colours it shares; none if the level has its own.
    pub scales: Scales,
    /// The named boundary to highlight.
    pub boundary: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Layer {
    pub quantity: Quantity,
    pub values: Arc<Values>,
    /// Over the domain, and over the rectangle to fit to if that holds any of it.
    pub whole: Spread,
    pub fitted: Option<Spread>,
    /// The range for all levels of the runs in the request.
    pub held: Option<Range>,
    /// On the finest of those levels, while colours are fitted to the view.
    finest: Option<Arc<Values>>,
}

pub(crate) struct Scene {
    pub request: SceneRequest,
    pub shapes: Arc<Shapes>,
    /// The cells in 2D, the slice in 3D.
    pub surface: Arc<Surface>,
    pub solid: Option<Arc<Surface>>,
    pub outline: Arc<Lines>,
    /// The boundary with its conditions, in 2D and in 3D.
    pub borders: Arc<Vec<Border>>,
    pub shell: Option<Arc<Shell>>,
    pub body_sizes: Vec<BodySize>,
    pub highlight: Option<Arc<Lines>>,
    pub layers: Vec<Layer>,
    pub refinement: Option<Arc<Refined>>,
}

/// What refining this level does.
pub(crate) struct Refined {
    pub split: Vec<bool>,
    /// How many cells are split although they are not marked.
    pub for_conformity: usize,
    pub new_edges: Arc<Lines>,
    pub cells: usize,
}

impl Scene {
    /// Takes from the `previous` scene what has not changed.
    pub fn new(request: SceneRequest, previous: Option<&Self>) -> Self {
        let level = &*request.level;
        let clip_box = request.clip_box;
        let mesh = &*level.mesh;
        let finest = request.scales.finest().cloned();
        let same_finest = previous.filter(|scene| {
            scene.request.scales.finest().map(Arc::as_ptr)
                == request.scales.finest().map(Arc::as_ptr)
        });
        let previous = previous.filter(|scene| scene.request.level == request.level);
        let fineness = clip_box.fineness(request.tolerance);
        let reusable = previous.filter(|Self { request: old, .. }| {
            old.clip_box.fineness(old.tolerance) == fineness && old.cut == request.cut
        });
        let shapes = previous.map_or_else(
            || Arc::new(Shapes::new(&level.mesh)),
            |scene| scene.shapes.clone(),
        );
        // The window reads values under the pointer, and must not be the one to build this.
        mesh.locator();

        let kept = request
            .cut
            .map(|(plane, cells)| kept_cells(level, plane, cells));
        let is_off_axis =
            |patch: usize| !matches!(level.problem.conditions[patch], Condition::Axis);
        let (surface, solid, outline) = match reusable {
            Some(scene) => (
                scene.surface.clone(),
                scene.solid.clone(),
                scene.outline.clone(),
            ),
            None => (
                Arc::new(request.cut.map_or_else(
                    || Surface::flat(&shapes, clip_box, request.tolerance),
                    |(plane, _)| Surface::slice(&shapes, clip_box, plane),
                )),
                kept.as_ref()
                    .map(|kept| Arc::new(Surface::solid(&shapes, clip_box, kept))),
                Arc::new(Lines::new(
                    clip_box,
                    outline(&shapes, fineness, is_off_axis)
                        .into_iter()
                        .chain(
                            request
                                .cut
                                .iter()
                                .flat_map(|&(plane, _)| interfaces_in(&shapes, plane)),
                        )
                        .collect::<Vec<_>>(),
                )),
            ),
        };
        let (borders, shell) = match previous {
            Some(scene) => (scene.borders.clone(), scene.shell.clone()),
            None if mesh.dim == 2 => (Arc::new(borders(level)), None),
            None => (
                Arc::default(),
                Some(Arc::new(Shell::new(level, &shapes, clip_box))),
            ),
        };
        let highlight = request.boundary.map(|name| {
            Arc::new(Lines::new(
                clip_box,
                boundary_edges(&shapes, fineness, |patch| {
                    mesh.boundaries.patches[patch].names.contains(&name)
                }),
            ))
        });
        let refine = || {
            reusable
                .and_then(|scene| scene.refinement.clone())
                .or_else(|| Refined::new(level, &shapes, fineness, kept.as_deref()).map(Arc::new))
        };
        let refinement = request
            .quantities
            .contains(&Quantity::Refinement)
            .then(refine)
            .flatten();

        let samples = samples_in(request.fit, level);
        let vertices = vertices_in(request.fit, level);
        let finest_samples = finest
            .as_ref()
            .map_or(Vec::new(), |finest| samples_in(request.fit, finest));
        let layer = |&quantity: &Quantity| {
            let (values, whole) = match previous.and_then(|scene| scene.layer(quantity)) {
                Some(layer) => (layer.values.clone(), layer.whole),
                None => {
                    let values = Values::new(
                        quantity,
                        level,
                        refinement.as_ref().map_or(&[], |refined| &refined.split),
                    );
                    let whole = Spread::of_all(quantity, &values, &shapes);
                    (Arc::new(values), whole)
                }
            };
            let mut held = request.scales.range(quantity);
            let logarithmic = held.unwrap_or(whole.suggested).logarithmic;
            let fit = |values: &Values, samples: &[Sighting]| {
                (!samples.is_empty())
                    .then(|| Spread::of_points(quantity, values, samples, logarithmic))
            };
            // An error keeps the run's scale in any view.
            let follows_view =
                held.is_some() && !quantity.is_per_cell() && !finest_samples.is_empty();
            let finest = finest
                .as_ref()
                .filter(|finest| follows_view && quantity.missing(finest).is_none())
                .map(|finest| {
                    same_finest
                        .and_then(|scene| scene.layer(quantity)?.finest.clone())
                        .unwrap_or_else(|| Arc::new(Values::new(quantity, finest, &[])))
                });
            if let Some(values) = &finest {
                held = fit(values, &finest_samples).map(|spread| spread.suggested);
            }
            Layer {
                quantity,
                fitted: fit(&values, &samples).map(|spread| spread.with_peaks(&values, &vertices)),
                values,
                whole,
                held,
                finest,
            }
        };
        let layers = request.quantities.iter().map(layer).collect();
        Self {
            body_sizes: level
                .problem
                .bodies
                .iter()
                .map(|body| BodySize::of(body, level))
                .collect(),
            request,
            shapes,
            surface,
            solid,
            outline,
            borders,
            shell,
            highlight,
            layers,
            refinement,
        }
    }

    pub fn level(&self) -> &Arc<Level> {
        &self.request.level.0
    }

    pub fn layer(&self, quantity: Quantity) -> Option<&Layer> {
        self.layers.iter().find(|layer| layer.quantity == quantity)
    }
}

/// How far a free body's surface is from its centroid.
pub(crate) struct BodySize {
    /// The least distance, unless the body is so slender that this would leave no room for its marks.
    pub radius: f64,
    /// Whether its label goes above it, so as not to hide a gap between it and the floor.
    pub is_near_floor: bool,
    /// The greatest distance towards its label. In space, and round an axis, it is that in any direction.
    pub reach: f64,
}

impl BodySize {
    fn of(body: &Body, level: &Level) -> Self {
        let mesh = &level.mesh;
        let faces = mesh.faces_of(body.boundary);
        let vertices = faces.flat_map(|(cell, face, _)| mesh.face_vertices(cell, face));
        let arms: Vec<Point> = vertices
            .map(|vertex| mesh.points[vertex] - body.centroid)
            .collect();
        let distances = || arms.iter().map(|arm| arm.length());
        let farthest = distances().fold(0.0, f64::max);
        let is_plane = mesh.dim == 2 && !level.problem.axisymmetric;
        let below = body.centroid.y - mesh.bounds.min.y;
        let above = mesh.bounds.max.y - body.centroid.y;
        let is_near_floor = is_plane && 2.0 * below < above;
        let sense = if is_near_floor { 1.0 } else { -1.0 };
        Self {
            radius: distances().fold(farthest, f64::min).max(0.4 * farthest),
            is_near_floor,
            reach: match is_plane {
                true => arms.iter().map(|arm| sense * arm.y).fold(0.0, f64::max),
                false => farthest,
            },
        }
    }
}

/// Those points of an even grid over a rectangle that are in the fluid.
fn samples_in(rectangle: Option<[Point; 3]>, level: &Level) -> Vec<Sighting> {
    const SIDE: usize = 64;
    let Some([corner, across, up]) = rectangle else {
        return Vec::new();
    };
    let fraction = |i: usize| (i as f64 + 0.5) / SIDE as f64;
    (0..SIDE * SIDE)
        .map(|i| corner + across * fraction(i % SIDE) + up * fraction(i / SIDE))
        .filter_map(|point| level.domain().locate(point))
        .collect()
}

/// The corners of cells in a rectangle of the plane. A singular peak is at one, and between the samples.
fn vertices_in(rectangle: Option<[Point; 3]>, level: &Level) -> Vec<Location> {
    let mesh = &level.mesh;
    let Some([corner, across, up]) = rectangle.filter(|_| mesh.dim == 2) else {
        return Vec::new();
    };
    let view = Bounds::around([corner, corner + across + up]);
    let mut vertices = Vec::new();
    for cell in 0..level.cells() {
        for (i, &vertex) in mesh.vertices(cell).iter().enumerate() {
            if view.contains(mesh.points[vertex as usize]) {
                let at = std::array::from_fn(|j| f64::from(i == j));
                vertices.push(Location { cell, at });
            }
        }
    }
    vertices
}

fn kept_cells(level: &Level, plane: Plane, cells: Cells) -> Vec<bool> {
    match cells {
        Cells::First(count) if !level.marking.order.is_empty() => {
            let mut kept = vec![false; level.cells()];
            for &cell in level.marking.order.iter().take(count) {
                kept[cell as usize] = true;
            }
            kept
        }
        // Reaching a little past the plane keeps the cut from being flat where the plane runs along faces.
        _ => (0..level.cells())
            .map(|cell| level.mesh.simplex(cell))
            .map(|cell| plane.height(cell.centre()) <= 0.15 * cell.diameter())
            .collect(),
    }
}

impl Refined {
    fn new(
        level: &Level,
        shapes: &Shapes,
        fineness: Fineness,
        kept: Option<&[bool]>,
    ) -> Option<Self> {
        let coarse = &level.mesh;
        let refinement = level
            .marked()
            .map_or_else(
                || level.settings.refine.split_all(coarse),
                |_| {
                    Ok(level
                        .marking
                        .refine(coarse, &level.settings, level.settings.theta)?
                        .0)
                },
            )
            .ok()?;
        let fine = &refinement.mesh;
        let parents = &refinement.parents;
        let mut split = vec![false; level.cells()];
        let mut new_edges = Vec::new();
        for (cell, face, ..) in fine
            .interior_faces()
            .filter(|face| parents[face.0] == parents[face.2])
        {
            let parent = parents[cell] as usize;
            let vertices = face_key(&fine.cells[cell].vertices, face);
            split[parent] = true;
            let new = edges(fine.dim - 1)
                .iter()
                .map(|&(i, j)| [vertices[i] as usize, vertices[j] as usize]);
            let new = new.filter(|ends| {
                ends[1] >= coarse.points.len() && kept.is_none_or(|kept| kept[parent])
            });
            for ends in new.map(|ends| ends.map(|vertex| fine.points[vertex])) {
                // In space they lie on the faces of their parent, as those are drawn.
                match shapes.bent(parent).filter(|_| coarse.dim == 3) {
                    Some(shape) => {
                        let ends = ends.map(|end| shape.coordinates(end));
                        new_edges.extend(segments(shape.line(ends, fineness)));
                    }
                    None => new_edges.push(ends),
                }
            }
        }
        let for_conformity = level.marked().map_or(0, |marked| {
            let of_marked = marked.iter().filter(|&&cell| split[cell as usize]).count();
            split.iter().filter(|&&split| split).count() - of_marked
        });
        Some(Self {
            split,
            for_conformity,
            new_edges: Arc::new(Lines::new(ClipBox(fineness.region), new_edges)),
            cells: fine.cells.len(),
        })
    }
}
