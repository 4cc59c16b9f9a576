use super::Mesh;
use crate::Case;
use crate::geometry::{Point, Simplex};
use crate::testing::{assert_close, reference, seeded};
use proptest::prelude::*;

fn volume(mesh: &Mesh) -> f64 {
    (0..mesh.cells.len())
        .map(|cell| mesh.simplex(cell).measure())
        .sum()
}

/// What the true domain has more than the straight cells.
fn caps(mesh: &Mesh) -> f64 {
    let rules = [mesh.dim - 1, 1].map(|dim| crate::fem::quadrature::Rule::new(dim, 16));
    let in_cap = |(cell, face)| {
        crate::fem::wall_points::in_cap(&mesh.wall(cell, face), &rules[0], &rules[1])
    };
    mesh.curved_faces()
        .flat_map(in_cap)
        .map(|site| site.weight)
        .sum()
}

/// Of each patch. A hanging node would show as extra boundary with no patch.
fn boundary_measures(mesh: &Mesh) -> Vec<f64> {
    let mut measures = vec![0.0; mesh.boundaries.patches.len()];
    mesh.boundary_faces()
        .for_each(|(cell, face, patch)| measures[patch] += mesh.simplex(cell).face(face).measure());
    measures
}

fn worst_shape(mesh: &Mesh) -> f64 {
    let shape = |simplex: Simplex| simplex.measure() / simplex.diameter().powi(mesh.dim as i32);
    (0..mesh.cells.len())
        .map(|cell| shape(mesh.simplex(cell)))
        .fold(1.0, f64::min)
}

fn smallest_angle(mesh: &Mesh) -> f64 {
    let angles = |t: Simplex| {
        (0..3).map(move |i| {
            (t.corners[(i + 1) % 3] - t.corners[i])
                .angle_between(t.corners[(i + 2) % 3] - t.corners[i])
        })
    };
    (0..mesh.cells.len())
        .flat_map(|cell| angles(mesh.simplex(cell)))
        .fold(9.0, f64::min)
        .to_degrees()
}

fn shape(table: &str) -> Result<std::sync::Arc<Mesh>, String> {
    Case::parse(&format!("[mesh]\n{table}"))
        .map(|case| case.mesh)
        .map_err(|error| error.to_string())
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn random_refinement_conforms_and_keeps_volume_names_and_shapes(source in 0..5usize, picks in prop::collection::vec(any::<[u32; 4]>(), 30)) {
        let first = match ["square", "lshape", "cube"].get(source) {
            Some(name) => crate::gmsh::read(&reference(&format!("meshes/{name}.msh"))).unwrap().mesh.into(),
            None => shape(["rectangle = [[0, 0], [3, 1]]", "box = [[0, 0, 0], [1, 2, 1.3]]"][source - 3]).unwrap(),
        };
let mut mesh = first.clone();
let mut newest = 0;
        for picks in picks {
            // One chain of descendants goes deep.
            let marked: Vec<u32> = picks.iter().map(|pick| pick % mesh.cells.len() as u32).chain([newest]).collect();
            let finer = mesh.bisect(&marked).unwrap();
            prop_assert!(marked.iter().all(|cell| finer.parents.iter().filter(|parent| *parent == cell).count() >= 2));
            newest = finer.parents.iter().position(|&parent| parent == newest).unwrap() as u32 + picks[0] % 2;
            mesh = finer.mesh.into();
        }
        mesh.check().unwrap();
        assert_close(volume(&mesh), volume(&first), 1e-12);
        let now = boundary_measures(&mesh);
        let before = boundary_measures(&first);
        prop_assert!(!before.is_empty() && now.len() == before.len());
        for (now, before) in now.into_iter().zip(before) {
            assert_close(now, before, 1e-12);
        }
        prop_assert!(worst_shape(&mesh) > worst_shape(&first) / [3.1, 12.0][mesh.dim - 2]);
        prop_assert!(mesh.dim == 3 || smallest_angle(&mesh) >= 0.499 * smallest_angle(&first));
    }

    #[test]
    fn curved_walls_get_their_vertices_and_no_cell_turns_over(gap in 0.002..0.4f64, picks in prop::collection::vec(any::<u32>(), 25)) {
        let hole = format!("[[mesh.hole]]\ncircle = {{ center = [{}, 0], radius = 0.5 }}", 0.5 - gap);
        let mut mesh = shape(&format!("circle = {{ center = [0, 0], radius = 1 }}\n{hole}")).unwrap();
        prop_assert!(smallest_angle(&mesh) > 20.0);
        for pick in picks {
            let on_walls: Vec<u32> = mesh.boundary_faces().map(|face| face.0 as u32).collect();
            mesh = mesh.bisect(&on_walls.iter().copied().skip(pick as usize % 17).step_by(17).collect::<Vec<_>>()).unwrap().mesh.into();
        }
        mesh.check().unwrap();
        assert_on_circles(&mesh, [(0.0, 0.0, 1.0), (0.5 - gap, 0.0, 0.5)]);
    }
}

#[test]
fn uniform_refinement_halves_every_edge() {
    for file in ["meshes/square.msh", "meshes/cube.msh"] {
        let mut mesh = crate::gmsh::read(&reference(file)).unwrap().mesh;
        for _ in 0..2 {
            let finer = mesh.refine_uniformly().unwrap().mesh;
            let edges = crate::fem::space::Space::continuous(&mesh, 2).size - mesh.points.len();
            assert_eq!(
                (finer.cells.len(), finer.points.len()),
                (mesh.cells.len() << mesh.dim, mesh.points.len() + edges)
            );
            mesh = finer;
        }
    }
}

#[test]
fn regular_refinement_conforms_and_keeps_names_and_shapes() {
    for file in ["meshes/lshape.msh", "meshes/cube.msh"] {
        let first = crate::gmsh::read(&reference(file)).unwrap().mesh;
        let finer = first.refine_regularly().unwrap();
        for (cell, &parent) in finer.parents.iter().enumerate() {
            let child = finer.mesh.simplex(cell);
            let parent = first.simplex(parent as usize);
            assert_close(
                child.measure() * f64::from(1 << first.dim),
                parent.measure(),
                1e-10,
            );
            assert!(first.dim == 3 || (2.0 * child.diameter() - parent.diameter()).abs() < 1e-12);
        }
        // Bisection can go on from a regular mesh.
        let marked: Vec<u32> = (0..finer.parents.len() as u32).step_by(7).collect();
        let bisected = finer.mesh.bisect(&marked).unwrap().mesh;
        for mesh in [finer.mesh, bisected] {
            mesh.check().unwrap();
            for (now, before) in boundary_measures(&mesh)
                .into_iter()
                .zip(boundary_measures(&first))
            {
                assert_close(now, before, 1e-12);
            }
        }
    }
}

#[test]
fn regular_tetrahedra_stop_getting_worse() {
    let corners = [
        [0.0, 0.0, 0.0],
        [1.0, 0.1, 0.0],
        [1.7, 0.8, 0.1],
        [0.2, 0.5, 0.6],
    ];
    let points = corners.map(Point::from).to_vec();
    let mut mesh = Mesh::new(3, points, [[0, 1, 2, 3]], Default::default(), |_, names| {
        names.patch([])
    })
    .unwrap();
    let mut shapes = Vec::new();
    for _ in 0..5 {
        mesh = mesh.refine_regularly().unwrap().mesh;
        shapes.push(worst_shape(&mesh));
    }
    assert_close(shapes[4], shapes[1], 1e-9);
}

#[test]
fn regular_refinement_puts_new_vertices_on_curves() {
    let first = Case::load("bearing").unwrap().mesh;
    let mesh = first.refine_regularly().unwrap().mesh;
    mesh.check().unwrap();
    assert_on_circles(&mesh, [(0.0, 0.0, 1.0), (0.0, -0.3, 0.5)]);
}

/// Each boundary face has its vertices and its wall on one of these circles, given as x, y and the radius.
fn assert_on_circles(mesh: &Mesh, circles: [(f64, f64, f64); 2]) {
    for (cell, face, _) in mesh.boundary_faces() {
        let wall = mesh.wall(cell, face);
        let points = [
            wall.flat.corners[0],
            wall.flat.corners[1],
            wall.point(&[0.3, 0.7, 0.0, 0.0]),
        ];
        let holds = |&(x, y, radius): &(f64, f64, f64)| {
            points
                .iter()
                .all(|point| ((point.x - x).hypot(point.y - y) - radius).abs() < 1e-12)
        };
        assert!(circles.iter().any(holds), "{points:?}");
    }
}

#[test]
fn outlines_run_in_either_direction_with_arcs_and_holes() {
    let half_disc = [
        "{ at = [1, 0], through = [0, 1] }, { at = [-1, 0] }",
        "{ at = [-1, 0], through = [0, 1] }, { at = [1, 0] }",
    ];
    for outline in half_disc {
        let hole = "[[mesh.hole]]\noutline = [{ at = [0, 0.2] }, { at = [0.2, 0.2] }, { at = [0, 0.4] }, { at = [0, 0.2] }]";
        let mesh = shape(&format!("outline = [{outline}]\n{hole}")).unwrap();
        assert_close(
            volume(&mesh) + caps(&mesh),
            std::f64::consts::FRAC_PI_2 - 0.02,
            1e-11,
        );
        assert!(
            mesh.locate(Point::new(0.05, 0.25, 0.0)).is_none()
                && mesh.locate(Point::new(0.5, 0.5, 0.0)).is_some()
        );
    }
}

#[test]
fn a_cusp_gets_a_modest_mesh() {
    let mesh = shape(
        "outline = [{ at = [0, 0] }, { at = [1, 0] }, { at = [1, 1], through = [0.6, 0.2] }]",
    )
    .unwrap();
    assert!(mesh.cells.len() < 3000, "{}", mesh.cells.len());
}

#[test]
fn a_point_is_in_the_domain_up_to_the_true_curve() {
    let mesh = Case::load("bearing").unwrap().mesh;
    for step in 0..200 {
        let direction = Point::new(f64::from(step).cos(), f64::from(step).sin(), 0.0);
        let inside = |point: Point| mesh.locate_in_domain(point).is_some();
        assert!(inside(direction) && !inside(1.0001 * direction));
        assert!(
            inside(0.5 * direction - 0.3 * Point::Y)
                && !inside(0.4999 * direction - 0.3 * Point::Y)
        );
    }
}

#[test]
fn bad_shapes_are_refused_with_their_cause() {
    let holed = |holes: &[&str]| {
        holes
            .iter()
            .fold("rectangle = [[0, 0], [1, 1]]".to_owned(), |text, hole| {
                format!("{text}\n[[mesh.hole]]\ncircle = {{ {hole} }}")
            })
    };
    for (table, message) in [
        (
            "outline = [{ at = [0, 0] }, { at = [1, 1] }, { at = [1, 0] }, { at = [0, 1.3] }]".into(),
            "the outline crosses or touches itself near",
        ),
        (
            "outline = [{ at = [0, 0] }, { at = [1, 1] }, { at = [2, 2] }]".into(),
            "the outline crosses or touches itself",
        ),
        (
            "outline = [{ at = [0, 0] }, { at = [1, 0], through = [0.5, 0.5] }, { at = [0, 1] }]".into(),
            "in line with the ends",
        ),
        (holed(&["center = [3, 3], radius = 0.1"]), "hole 1 (case, line 3) lies outside the domain"),
        (holed(&["center = [0.5, 0.5], radius = 3"]), "the holes leave no fluid"),
        ("rectangle = [[0, 0], [1, 1]]\nsize = 1e-6".into(), "the limit for level 0 is 2000000"),
        ("circle = { center = [0, 0], radius = 1 }\nsize = 1e-6".into(), "the limit for level 0 is 2000000"),
        ("box = [[0, 0, 0], [1, 0, 1]]".into(), "is flat"),
        (
            "outline = [{ at = [0, 0] }, { at = [1, 0] }, { at = [0, 1] }, { at = [0, 0], through = [-1, 0.5] }]"
                .into(),
            "repeats the first",
        ),
    ] {
        let error = shape(&table).err().unwrap_or_default();
        assert!(error.contains(message), "{table}: {error}");
    }
}
