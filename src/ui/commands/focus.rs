//! Refine where I look.

use crate::adapt::{Focus, Refine};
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

/// Runs again with a focus on the middle of the view, or on a corner of the domain near it.
pub fn refine_here(model: &mut Model, lens: &Lens) {
    let track = &model.session.current;
    let mesh = &track.case.mesh;
    let mut settings = track.settings.clone();
    let size = lens.scale * f64::from(lens.rect.size().min_elem());
    let centre = lens
        .pick(lens.rect.center(), model.view.field_plane())
        .unwrap_or(lens.centre);
    let in_view = corners(mesh)
        .into_iter()
        .filter(|&corner| lens.visible().contains(corner) && size < mesh.bounds.extent());
    let point = in_view
        .min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre)))
        .unwrap_or(centre);
    settings.focus = Some(Focus::new(
        &point.to_array()[..mesh.dim],
        size / RADII_IN_VIEW,
    ));
    settings.element = Element::continuous(
        settings.element.velocity_order(),
        settings.element.pressure_order(),
    );
    settings.refine = Refine::Adaptive;
    settings.levels = Some(LEVELS);
    settings.tolerance = None;
    settings.max_dofs = settings.max_dofs.max(Some(FEWEST_UNKNOWNS));
    model.change_settings(settings);
    model.view.fit_colours = true;
    model.session.follow_to_end();
}

/// The vertices at which a plane mesh's boundary turns by more than about 30°.
fn corners(mesh: &Mesh) -> Vec<Point> {
    let mut normals = std::collections::HashMap::new();
    let mut corners = Vec::new();
    for (cell, face, _) in mesh.boundary_faces().filter(|_| mesh.dim == 2) {
        let normal = mesh.simplex(cell).normal(face);
        for vertex in (0..3)
            .filter(|&i| i != face)
            .map(|i| mesh.vertices(cell)[i] as usize)
        {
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
