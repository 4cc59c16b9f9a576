//! Cells of order 2 and above, and the warning about those of order 1.

use crate::Case;
use crate::case::MeshSource;
use crate::fem::quadrature::Rule;
use crate::fem::wall_points;
use crate::geometry::{Bounds, Point};
use crate::gmsh::kinds::{Shape, lattice, number};
use crate::mesh::Mesh;
use crate::mesh::generate::grid::grid;
use crate::testing::{assert_close, last, open, saved_bytes};
use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

const VERSIONS: [&str; 2] = ["2.2", "4.1"];

/// A mesh whose every node is put in its place by a map, as a mesher of a curved shape does.
struct Mapped<F> {
    plain: Mesh,
    order: usize,
    map: F,
}

impl<F: Fn(Point) -> Point> Mapped<F> {
    /// The nodes, and each cell's numbers for its own.
    fn nodes(&self) -> (Vec<Point>, Vec<String>) {
        let mut nodes = self.plain.points.clone();
        let mut cells = Vec::new();
        for cell in 0..self.plain.cells.len() {
            let corners = self.plain.vertices(cell);
            let mut numbers: Vec<_> = corners.iter().map(|&vertex| vertex as usize + 1).collect();
            for steps in &lattice(self.shape(), self.order)[corners.len()..] {
                let at = steps.map(|step| step as f64 / self.order as f64);
                nodes.push(self.plain.simplex(cell).point(&at));
                numbers.push(nodes.len());
            }
            cells.push(numbers.iter().map(|node| format!(" {node}")).collect());
        }
        (nodes.into_iter().map(&self.map).collect(), cells)
    }

    fn shape(&self) -> Shape {
        [Shape::Triangle, Shape::Tetrahedron][self.plain.dim - 2]
    }

    fn text(&self, version: &str) -> String {
        fn rows<T>(items: &[T], row: impl Fn(usize, &T) -> String) -> String {
            let numbered = items.iter().zip(1..);
            numbered.map(|(item, tag)| row(tag, item) + "\n").collect()
        }
        let (nodes, cells) = self.nodes();
        let (n, m, dim) = (nodes.len(), cells.len(), self.plain.dim);
        let kind = number(self.shape(), self.order);
        let place = |p: &Point| format!("{:?} {:?} {:?}", p.x, p.y, p.z);
        let [nodes, cells] = match version {
            "2.2" => [
                format!("{n}\n") + &rows(&nodes, |tag, p| format!("{tag} {}", place(p))),
                format!("{m}\n") + &rows(&cells, |tag, list| format!("{tag} {kind} 0{list}")),
            ],
            _ => [
                format!("1 {n} 1 {n}\n{dim} 1 0 {n}\n")
                    + &rows(&nodes, |tag, _| tag.to_string())
                    + &rows(&nodes, |_, p| place(p)),
                format!("1 {m} 1 {m}\n{dim} 1 {kind} {m}\n")
                    + &rows(&cells, |tag, list| format!("{tag}{list}")),
            ],
        };
        format!(
            "$MeshFormat\n{version} 0 8\n$EndMeshFormat\n$Nodes\n{nodes}$EndNodes\n$Elements\n{cells}$EndElements\n"
        )
    }

    fn read(&self, version: &str) -> Mesh {
        read(&self.text(version))
    }
}

fn read(text: &str) -> Mesh {
    let read = crate::gmsh::parse("curved.msh", text.as_bytes(), &Default::default());
    read.unwrap().mesh
}

fn unit_grid(dim: usize, size: f64) -> Mesh {
    let far = Point::new(1.0, 1.0, (dim - 2) as f64);
    grid(dim, Bounds::around([Point::ZERO, far]), Some(size)).unwrap()
}

/// A quarter of the ring between the radii 1 and 2, or of such a pipe of length 1. Its measure is 3π/4.
fn bend(p: Point) -> Point {
    let (sin, cos) = (FRAC_PI_2 * p.y).sin_cos();
    Point::new((1.0 + p.x) * cos, (1.0 + p.x) * sin, p.z)
}

fn quarter(dim: usize, order: usize) -> Mapped<fn(Point) -> Point> {
    Mapped {
        plain: unit_grid(dim, 0.25),
        order,
        map: bend,
    }
}

/// By the divergence theorem, so it sees the walls alone.
fn measure(mesh: &Mesh) -> f64 {
    let rule = Rule::new(mesh.dim - 1, 16);
    let walls = mesh.boundary_faces();
    let points =
        walls.flat_map(|(cell, face, _)| wall_points::on_wall(&mesh.wall(cell, face), &rule));
    let flux: f64 = points
        .map(|site| site.weight * site.point.dot(site.normal))
        .sum();
    flux / mesh.dim as f64
}

#[test]
fn walls_come_nearer_to_the_true_ones_with_each_order() {
    for (dim, version) in [2, 3].into_iter().flat_map(|d| VERSIONS.map(|v| (d, v))) {
        let miss = |order| (measure(&quarter(dim, order).read(version)) / (0.75 * PI) - 1.0).abs();
        assert!(miss(1) > 0.02);
        for (order, most) in [(2, 1e-4), (3, 2e-5), (4, 1e-7), (6, 1e-10)] {
            assert!(miss(order) < most, "{dim}D, order {order}: {}", miss(order));
        }
    }
}

#[test]
fn a_wall_that_bends_both_ways_takes_the_nodes_inside_its_faces() {
    let dome = Mapped {
        plain: unit_grid(3, 0.5),
        order: 4,
        map: |p: Point| p.with_z(p.z * (1.0 + p.x * p.x * p.y / 2.0)),
    };
    let mesh = dome.read("4.1");
    assert_close(measure(&mesh), 1.0 + 1.0 / 12.0, 1e-12);
    assert_close(
        measure(&read(&crate::gmsh::write::text_of(&mesh))),
        measure(&mesh),
        1e-12,
    );
}

#[test]
fn refinement_keeps_the_walls_and_puts_new_vertices_on_them() {
    for dim in [2, 3] {
        let first = quarter(dim, 4).read("2.2");
        let mesh = first.refine_uniformly().unwrap().mesh;
        let mesh = mesh.bisect(&[0, 5, 40]).unwrap().mesh;
        mesh.check().unwrap();
        assert_close(measure(&mesh), measure(&first), 1e-12);
        let mut on_arcs = 0;
        for (cell, face) in mesh.curved_faces() {
            let wall = mesh.wall(cell, face);
            // The pipe's ends are flat, with curved rims.
            if wall.normal.z.abs() < 0.5 {
                for vertex in wall.flat.vertices() {
                    let radius = vertex.truncate().length();
                    assert_close(radius, radius.round(), 1e-6);
                    on_arcs += 1;
                }
            }
        }
        assert!(on_arcs >= 32);
    }
}

#[test]
fn no_cell_turns_over_in_a_boundary_layer_thinner_than_its_walls_bulge() {
    // The inner wall's bulge is 0.019, and the first cells are 0.001 thick.
    let physics = "[exact]\nvelocity = ['y^2', 'x^2', 0]\npressure = 'x - y'";
    for dim in [2, 3] {
        let mut plain = unit_grid(dim, 0.25);
        plain.points.iter_mut().for_each(|p| p.x = p.x.powi(5));
        let layered = Mapped {
            plain,
            order: 3,
            map: bend,
        };
        let mut mesh = layered.read("4.1");
        // Lifting the layer costs few cells, where bisecting it would cost many.
        assert!(
            mesh.cells.len() < 2 * layered.plain.cells.len(),
            "{dim}D: {}",
            mesh.cells.len()
        );
        let physics = physics.replace(", 0]", if dim == 2 { "]" } else { ", 0]" });
        let first = Arc::new(mesh.clone());
        let case = Case::build("case", &physics, None, MeshSource::Ready(&first)).unwrap();
        let level = last(&case, "element=P2P1 levels=0 solver_tolerance=1e-13");
        assert!(level.errors.unwrap().dg < 1e-6, "{:?}", level.errors);
        for round in 0..4 {
            let depths = mesh.curved_faces().map(|(c, f)| mesh.wall(c, f).depth());
            let deepest = depths.fold(0.0, f64::max);
            assert!(deepest < 0.5, "{dim}D, round {round}: {deepest}");
            mesh.check().unwrap();
            assert_close(measure(&mesh), 0.75 * PI, 2e-5);
            let at_wall: Vec<u32> = mesh.curved_faces().map(|face| face.0 as u32).collect();
            mesh = mesh.bisect(&at_wall).unwrap().mesh;
        }
    }
}

#[test]
fn a_node_far_from_its_side_is_refused() {
    let spike = Mapped {
        plain: unit_grid(2, 0.5),
        order: 2,
        map: |p: Point| p - Point::Y * f64::from(p == Point::new(0.25, 0.0, 0.0)),
    };
    let error = open(spike.text("2.2").as_bytes()).err().unwrap();
    assert!(error.contains("has a node far from its side"), "{error}");
}

fn warns(case: &Case) -> bool {
    let names_it = |warning: &String| warning.contains("Mesh.ElementOrder = 2");
    case.warnings.iter().any(names_it)
}

fn opened(text: &str) -> Case {
    open(text.as_bytes()).unwrap().case
}

fn polygon(sides: u32) -> Case {
    let corner = |i: u32| format!("{{ at = ['cos(2*pi*{i}/{sides})', 'sin(2*pi*{i}/{sides})'] }},");
    let corners: String = (0..sides).map(corner).collect();
    Case::parse(&format!("[mesh]\nsize = 0.6\noutline = [{corners}]")).unwrap()
}

#[test]
fn only_a_coarse_polygon_for_a_curve_gets_the_warning() {
    for (dim, version) in [2, 3].into_iter().flat_map(|d| VERSIONS.map(|v| (d, v))) {
        assert!(warns(&opened(&quarter(dim, 1).text(version))));
        assert!(!warns(&opened(&quarter(dim, 2).text(version))));
        let square = Mapped {
            plain: unit_grid(dim, 0.25),
            order: 1,
            map: |p| p,
        };
        assert!(!warns(&opened(&square.text(version))));
    }
    for (sides, expected) in [(6, false), (8, false), (13, true), (60, false)] {
        let typed = polygon(sides);
        assert!(!warns(&typed));
        let in_file = opened(&crate::gmsh::write::text_of(&typed.mesh));
        assert_eq!(warns(&in_file), expected, "{sides}");
    }
}

#[test]
fn a_saved_run_warns_if_its_case_did() {
    let typed = polygon(13);
    let in_file = opened(&crate::gmsh::write::text_of(&typed.mesh));
    for (mut case, expected) in [(typed, false), (in_file, true)] {
        for _ in 0..2 {
            case = open(&saved_bytes(&case, "levels=0")).unwrap().case;
            assert_eq!(warns(&case), expected);
        }
    }
}
