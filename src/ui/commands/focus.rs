//! Refine where I look.

use crate::adapt::{Focus, MarkingRule, Refine};
use crate::geometry::Point;
use crate::mesh::Mesh;
use crate::render::camera::Lens;
use crate::stokes::Element;
use crate::ui::model::Model;

/// The view's shorter side, in radii of the focus.
const RADII_IN_VIEW: f64 = 40.0;
/// Limits that leave room to reach the focus.
const LEVELS: usize = 100;
const FEWEST_UNKNOWNS: usize = 30_000;
/// About cos 30°.
const CORNER_COSINE: f64 = 0.87;

/// The shorter side of a view, in the domain's units.
fn shorter_side(lens: &Lens) -> f64 {
    lens.scale * f64::from(lens.rect.size().min_elem())
}

/// The middle of the view, or a corner of the domain near it.
pub fn aim(model: &Model, lens: &Lens) -> Point {
    let domain = model.session.current.case.domain();
    let mesh = domain.mesh;
    let seen = domain.folded_region(lens.visible());
    let zoomed_in = shorter_side(lens) < mesh.bounds.extent();
    let centre = lens
        .pick(lens.rect.center(), model.view.field_plane())
        .unwrap_or(lens.centre);
    let centre = domain.folded(centre);
    corners(mesh)
        .into_iter()
        .filter(|&corner| zoomed_in && seen.contains(corner))
        .min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre)))
        .unwrap_or(centre)
}

/// Runs again with a focus where the view aims.
pub fn refine_here(model: &mut Model, lens: &Lens) {
    let track = &model.session.current;
    let mesh = &track.case.mesh;
    let mut settings = track.settings.clone();
    let point = aim(model, lens);
    settings.focus = Some(Focus::new(
        &point.to_array()[..mesh.dim],
        shorter_side(lens) / RADII_IN_VIEW,
    ));
    if settings.element.is_discontinuous() {
        let order = settings.element.velocity_order();
        settings.element = Element::continuous(order, order);
    }
    settings.refine = Refine::Adaptive;
    if settings.marking == MarkingRule::Hand {
        settings.marking = MarkingRule::Dorfler;
    }
    settings.levels = Some(LEVELS);
    settings.tolerance = None;
    settings.goal_tolerance = None;
    settings.max_dofs = settings.max_dofs.max(Some(FEWEST_UNKNOWNS));
    model.change_settings(settings);
    model.view.fit_colours = true;
    model.session.playback.follow_to_end();
}

/// The vertices at which a plane mesh's boundary turns by more than about 30°.
fn corners(mesh: &Mesh) -> Vec<Point> {
    let mut normals = std::collections::HashMap::new();
    let mut corners = Vec::new();
    for (cell, face, _) in mesh.boundary_faces().filter(|_| mesh.dim == 2) {
        let wall = mesh.true_wall(cell, face);
        let ends = (0..3).filter(|&i| i != face);
        for (end, at) in ends.zip([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]]) {
            let vertex = mesh.vertices(cell)[end] as usize;
            let normal = wall.spot(&at).normal;
            corners.extend(
                normals
                    .insert(vertex, normal)
                    .filter(|other| normal.dot(*other) < CORNER_COSINE)
                    .map(|_| mesh.points[vertex]),
            );
        }
    }
    corners
}
