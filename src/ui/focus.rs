//! Refine where I look.

use super::app::App;
use crate::adapt::{Focus, Refine};
use crate::geometry::Point;
use crate::mesh::Mesh;
use crate::stokes::Element;

impl App {
    /// Runs again with a focus on the middle of the view, or on a corner of the domain near it.
    pub fn refine_here(&mut self) {
        let (Some(lens), track) = (self.lens, &self.session.current) else {
            return;
        };
        let (mesh, mut settings) = (&track.case.mesh, track.settings.clone());
        let size = lens.scale * f64::from(lens.rect.size().min_elem());
        let centre = lens
            .pick(lens.rect.center(), self.view.field_plane())
            .unwrap_or(lens.centre);
        let in_view = corners(mesh)
            .into_iter()
            .filter(|&corner| lens.visible().contains(corner) && size < mesh.bounds.extent());
        let point = in_view
            .min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre)))
            .unwrap_or(centre);
        settings.focus = Some(Focus::new(&point.to_array()[..mesh.dim], size / 40.0));
        settings.element = Element::continuous(
            settings.element.velocity_order(),
            settings.element.pressure_order(),
        );
        (settings.refine, settings.levels, settings.tolerance) =
            (Refine::Adaptive, Some(100), None);
        settings.max_dofs = settings.max_dofs.max(Some(30_000));
        self.change_settings(settings);
        (
            self.view.fit_colours,
            self.session.playing,
            self.session.catch_up,
        ) = (true, false, Some(usize::MAX));
    }
}

/// The vertices at which a plane mesh's boundary turns by more than about 30°.
fn corners(mesh: &Mesh) -> Vec<Point> {
    let (mut normals, mut corners) = (std::collections::HashMap::new(), Vec::new());
    for (cell, face, _) in mesh.boundary_faces().filter(|_| mesh.dim == 2) {
        let normal = mesh.simplex(cell).normal(face);
        for vertex in (0..3)
            .filter(|&i| i != face)
            .map(|i| mesh.vertices(cell)[i] as usize)
        {
            corners.extend(
                normals
                    .insert(vertex, normal)
                    .filter(|other| normal.dot(*other) < 0.87)
                    .map(|_| mesh.points[vertex]),
            );
        }
    }
    corners
}
