//! What the user has chosen to see, and the work that this asks of the background.

use super::camera::{Camera, Lens};
use super::colours::Colouring;
use crate::adapt::Level;
use crate::geometry::{Bounds, Point};
use crate::post::Same;
use crate::post::dye::{Dyed, Frame};
use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::{Range, Spread};
use crate::post::fields::scale::{Scales, calmest};
use crate::post::paths::Paths;
use crate::post::scene::{Cells, Scene, SceneRequest};
use crate::post::streamlines::StreamlineRequest;
use crate::post::surfaces::clip_box::ClipBox;
use crate::post::surfaces::pieces::Fineness;
use crate::post::surfaces::surface::Plane;
use std::collections::HashMap;
use std::sync::Arc;

/// Which tetrahedra the mesh view shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Filter {
    CutAway,
    Marked,
    /// This fraction of the cells, by their estimates.
    Largest(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct View {
    pub camera: Camera,
    /// In 3D, once the first level has shown where the main vortex is.
    pub plane: Option<Plane>,
    pub filter: Filter,
    /// Ranges that are locked or typed.
    pub ranges: HashMap<Quantity, Range>,
    /// Those that were on show when a drag began. They stay until it ends.
    pub stills: Option<HashMap<Quantity, Range>>,
    /// The runs over which the other ranges are held.
    pub scales: Scales,
    /// Whether each level has ranges of its own instead.
    pub fit_each_level: bool,
    /// Whether ranges follow what is in view.
    pub fit_colours: bool,
    pub streamlines: bool,
    pub contours: bool,
    pub edges: bool,
    /// Whether the boundary conditions are drawn.
    pub conditions: bool,
    pub dye: Option<Dyed>,
    /// While free bodies are released.
    pub paths: Option<Paths>,
    /// A factor on the width of every line.
    pub thickness: f32,
    pub seeds: Vec<Point>,
    /// The named boundary to highlight.
    pub boundary: Option<usize>,
    /// The value of θ while the user holds it.
    pub preview: Option<f64>,
    /// Where Refine here would aim, while the pointer is on its button.
    pub aim: Option<Point>,
}

impl Default for View {
    fn default() -> Self {
        Self {
            camera: Camera::default(),
            plane: None,
            filter: Filter::CutAway,
            ranges: HashMap::new(),
            stills: None,
            scales: Scales::default(),
            fit_each_level: false,
            fit_colours: false,
            streamlines: true,
            contours: true,
            edges: false,
            conditions: true,
            dye: None,
            paths: None,
            thickness: 1.0,
            seeds: Vec::new(),
            boundary: None,
            preview: None,
            aim: None,
        }
    }
}

impl View {
    /// Forgets what belongs to one domain.
    pub fn reset(&mut self) {
        let Self {
            fit_each_level,
            streamlines,
            contours,
            edges,
            conditions,

            thickness,
            ..
        } = *self;
        *self = Self {
            fit_each_level,
            streamlines,
            contours,
            edges,
            conditions,

            thickness,
            ..Self::default()
        };
    }

    /// In 3D, places the plane and the camera if that has not been done.
    pub fn settle(&mut self, level: &Level) {
        if level.mesh.dim == 3 && self.plane.is_none() {
            let plane = Plane::across_main_vortex(level);
            self.plane = Some(plane);
            self.camera = Camera {
                target: self.camera.target,
                ..Camera::facing(plane)
            };
        }
    }

    /// The plane that the fields are drawn on.
    pub fn field_plane(&self) -> Plane {
        self.plane.unwrap_or(Plane {
            point: Point::ZERO,
            normal: Point::Z,
        })
    }

    /// In 3D: whether a quantity is drawn on whole tetrahedra, not on the plane.
    pub fn shows_whole_cells(&self, quantity: Quantity) -> bool {
        (quantity.is_mesh() && quantity != Quantity::Dye)
            || (quantity.is_per_cell() && self.filter != Filter::CutAway)
    }

    /// The frame of dye, if this level's flow has made it.
    pub fn dye_on(&self, level: &Arc<Level>) -> Option<&Frame> {
        let dyed = self
            .dye
            .as_ref()
            .filter(|dyed| Arc::ptr_eq(&dyed.level.0, level))?;
        Some(&dyed.frame)
    }

    /// How many cells are shown as marked.
    pub fn marked(&self, level: &Level) -> usize {
        level.marked().map_or(0, |marked| {
            self.preview
                .map_or(marked.len(), |theta| level.marking.marked(theta).len())
        })
    }

    pub fn scene_request(
        &self,
        level: &Arc<Level>,
        quantities: &[Quantity],
        lens: &Lens,
        clip_box: Option<ClipBox>,
    ) -> SceneRequest {
        let domain = level.mesh.bounds;
        let seen = level.domain().folded_region(lens.visible());
        let mut plane = self.field_plane();
        plane.normal *= plane.normal.dot(lens.world_from_view.z_axis).signum();
        let cells = match self.filter {
            Filter::Marked if level.marked().is_some() => Cells::First(self.marked(level)),
            Filter::Largest(fraction) => {
                Cells::First((fraction * level.cells() as f64).ceil() as usize)
            }
            _ => Cells::BehindPlane,
        };
        let fit = match lens.is_spatial() {
            false => [
                lens.visible().min,
                lens.visible().size().with_y(0.0),
                lens.visible().size().with_x(0.0),
            ],
            true => {
                let side = lens.width().min(domain.size().length());
                let (across, up) = plane.normal.any_orthonormal_pair();
                [
                    lens.centre
                        - plane.normal * plane.height(lens.centre)
                        - (across + up) * side / 2.0,
                    across * side,
                    up * side,
                ]
            }
        };
        // The marking chart reads each cell's rank from the mesh's layer.
        let mut wanted = vec![Quantity::Mesh];
        for &quantity in quantities
            .iter()
            .filter(|quantity| quantity.missing(level).is_none())
        {
            if !wanted.contains(&quantity) {
                wanted.push(quantity);
            }
        }
        SceneRequest {
            level: Same(level.clone()),
            quantities: wanted,
            clip_box: if lens.is_spatial() {
                ClipBox::whole(domain)
            } else {
                ClipBox::around(seen, domain, clip_box)
            },
            tolerance: if lens.is_spatial() || level.mesh.curved_faces().next().is_none() {
                Fineness::tolerance_in_space(domain)
            } else {
                Fineness::tolerance_at(lens.scale)
            },
            cut: lens.is_spatial().then_some((plane, cells)),
            fit: self.fit_colours.then_some(fit),
            scales: if self.fit_each_level {
                Scales::default()
            } else {
                self.scales.clone()
            },
            boundary: self.boundary,
        }
    }

    /// Keeps the region and the scale of the `current` request while the view has hardly changed.
    pub fn streamline_request(
        &self,
        level: &Arc<Level>,
        lens: &Lens,
        current: Option<&StreamlineRequest>,
    ) -> StreamlineRequest {
        let domain = ClipBox::whole(level.mesh.bounds).0;
        let seen = level.domain().folded_region(lens.visible());
        let within = |margin: f64| {
            let view = seen.grown(margin * seen.extent());
            Bounds {
                min: view.min.clamp(domain.min, domain.max),
                max: view.max.clamp(domain.min, domain.max),
            }
        };
        // A margin of 2 % is left, and the zoom has changed by less than about a sixth.
        let serves = |old: &&StreamlineRequest| {
            old.region.contains(within(0.02).min)
                && old.region.contains(within(0.02).max)
                && (0.85..1.18).contains(&(old.scale / lens.scale))
        };
        let (region, scale) = match current.filter(serves) {
            _ if lens.is_spatial() => (domain, domain.extent() / 300.0),
            Some(old) => (old.region, old.scale),
            None => (within(0.3), lens.scale),
        };
        StreamlineRequest {
            level: Same(level.clone()),
            region,
            scale,
            seeds: self.seeds.clone(),
        }
    }

    pub fn range(&self, quantity: Quantity, scenes: &[&Scene]) -> Option<Range> {
        let layer = scenes.iter().find_map(|scene| scene.layer(quantity))?;
        // Values that are kept less an origin have no logarithm.
        let suits = |range: &&Range| !range.logarithmic || layer.values.origin == 0.0;
        let locked = self.ranges.get(&quantity).filter(suits);
        let still = self
            .stills
            .as_ref()
            .and_then(|stills| stills.get(&quantity));
        let chosen = locked.or(still).copied().or(layer.held);
        chosen.or_else(|| range_of_levels(quantity, scenes))
    }

    /// The colours of a quantity, the same in all of `scenes`.
    pub fn colouring(&self, quantity: Quantity, scenes: &[&Scene]) -> Option<Colouring> {
        let layer = scenes.iter().find_map(|scene| scene.layer(quantity))?;
        let range = self.range(quantity, scenes)?;
        let values = &layer.values;
        Some(Colouring::about(
            values.origin,
            quantity,
            values.is_length,
            range,
        ))
    }
}

/// The range that suits these levels alone.
fn range_of_levels(quantity: Quantity, scenes: &[&Scene]) -> Option<Range> {
    let suggested = |scene: &Scene, quantity| Some(spread(scene, quantity)?.suggested);
    if quantity.is_per_cell() {
        let of_twin = |twin| {
            scenes
                .iter()
                .filter_map(move |scene| suggested(scene, twin))
        };
        return quantity
            .twins()
            .into_iter()
            .flat_map(of_twin)
            .reduce(Range::union);
    }
    calmest(scenes.iter().filter_map(|scene| {
        Some((
            scene.level().settings.is_galerkin(),
            suggested(scene, quantity)?,
        ))
    }))
}

/// Of the values that the colours are meant for.
pub(crate) fn spread(scene: &Scene, quantity: Quantity) -> Option<Spread> {
    scene
        .layer(quantity)
        .map(|layer| layer.fitted.unwrap_or(layer.whole))
}
