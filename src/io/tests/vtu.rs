use crate::Case;
use crate::geometry::{Point, from_face};
use crate::io::vtu::bend::Bend;
use crate::io::vtu::nodes::Nodes;
use crate::mesh::{Bulge, Mesh};
use crate::testing::{bent_cube, in_bent_cube, last};

/// The unit cube with its walls bent, and with vertices that have stopped short of them.
fn cube_off_its_walls() -> Mesh {
    let lift = |p: Point| 0.05 * Point::new(p.y * p.y * p.z, p.x * p.z * p.z, p.x * p.y * p.z);
    let cube = Case::parse("[mesh]\nsize = 0.34\nbox = [[0, 0, 0], [1, 1, 1]]").unwrap();
    Mesh::clone(&cube.mesh).with_bulges(|mesh, cell, face| {
        let flat = mesh.simplex(cell).face(face);
        Some(Bulge::through(2, 3, |at| lift(flat.point(at))))
    })
}

#[test]
fn bent_cells_reach_the_walls_and_leave_no_gaps() {
    let ring = Case::load("couette").unwrap().mesh;
    for mesh in [&*ring, &*bent_cube(), &cube_off_its_walls()] {
        let bend = Bend::new(mesh);
        let point = |cell, face, on_face: &_| {
            let at = from_face(on_face, face);
            mesh.simplex(cell).point(&at) + bend.shift(cell, &at)
        };
        for at in Bulge::lattice(mesh.dim - 1, 5) {
            for (cell, face, _) in mesh.boundary_faces() {
                assert!(point(cell, face, &at).distance(mesh.wall(cell, face).point(&at)) < 1e-12);
            }
            for (cell, face, other, its_face) in mesh.interior_faces() {
                assert!(point(cell, face, &at).distance(point(other, its_face, &at)) < 1e-12);
            }
        }
    }
}

#[test]
fn moved_nodes_hold_the_flow_at_their_new_places() {
    let exact = |velocity| format!("[exact]\nvelocity = {velocity}\npressure = 0");
    let disc = "[mesh]\nsize = 0.6\ncircle = { center = [0, 0], radius = 1 }\n";
    let disc = Case::parse(&format!("{disc}{}", exact("['y', 'x']"))).unwrap();
    for (case, degree) in [(disc, 4), (in_bent_cube(&exact("['y', 'x', 0]")), 3)] {
        for element in ["P1P1", "DG2"] {
            let options = format!("element={element} levels=0 solver_tolerance=1e-13");
            let nodes = Nodes::new(&last(&case, &options));
            assert_eq!(nodes.space.reference.basis.degree, degree);
            for (point, value) in nodes.points.iter().zip(&nodes.values) {
                assert!(value.truncate().distance(Point::new(point.y, point.x, 0.0)) < 1e-8);
            }
        }
    }
}

#[test]
fn straight_cells_keep_the_degree_of_the_element() {
    let level = last(
        &Case::load("couette").unwrap(),
        "element=P1P1 levels=0 walls=straight",
    );
    let nodes = Nodes::new(&level);
    assert_eq!(nodes.points.len(), level.mesh.points.len());
    let is_vertex = |node: &Point| level.mesh.points.iter().any(|p| p.distance(*node) < 1e-14);
    assert!(nodes.points.iter().all(is_vertex));
}
