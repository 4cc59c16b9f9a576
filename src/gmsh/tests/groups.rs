//! Plates, regions, partitions and other programs' files, through case files as users write them.

use crate::geometry::Point;
use crate::io::Opened;
use crate::mesh::{Mesh, face_key};
use crate::testing::{assert_close, last, reference};
use crate::{Case, gmsh};
use std::collections::BTreeSet;

const NAMES: [&str; 5] = ["wall", "plate", "lid", "fluid", "solid"];
const WALL: usize = 1;
const PLATE: usize = 2;
const LID: usize = 3;
const AT_REST: [&str; 2] = [
    "[boundary.Plate]\nvelocity = [0, 0]",
    "[boundary.Plate]\nvelocity = [0, 0, 0]",
];

/// A square or a cube of side 4 in unit cells, as a file of version 2.2. `inner` gives the group of a face inside
/// it, by its centre. The cells beyond x = 3 are the region `solid`, and the side x = 0 is the `lid`.
fn block(dim: usize, inner: impl Fn(Point) -> Option<usize>) -> String {
    let shape = [
        "rectangle = [[0, 0], [4, 4]]",
        "box = [[0, 0, 0], [4, 4, 4]]",
    ][dim - 2];
    let mesh = Case::parse(&format!("[mesh]\nsize = 1\n{shape}"))
        .unwrap()
        .mesh;
    let mut rows = Vec::new();
    let mut add = |kind: usize, group: usize, vertices: &[u32]| {
        let nodes: String = vertices.iter().map(|v| format!(" {}", v + 1)).collect();
        rows.push(format!("{} {kind} 2 {group} 1{nodes}\n", rows.len() + 1));
    };
    for cell in 0..mesh.cells.len() {
        let simplex = mesh.simplex(cell);
        add(
            2 * dim - 2,
            4 + usize::from(simplex.centre().x > 3.0),
            mesh.vertices(cell),
        );
        for face in 0..=dim {
            let centre = simplex.face(face).centre();
            let group = match mesh.neighbour(cell, face) {
                Some(_) => inner(centre),
                None => Some(if centre.x == 0.0 { LID } else { WALL }),
            };
            if let Some(group) = group {
                add(
                    dim - 1,
                    group,
                    &face_key(&mesh.cells[cell].vertices, face)[..dim],
                );
            }
        }
    }
    let name =
        |(name, tag): (&&str, usize)| format!("{} {tag} \"{name}\"\n", dim - usize::from(tag < 4));
    let node = |(p, tag): (&Point, usize)| format!("{tag} {} {} {}\n", p.x, p.y, p.z);
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n5\n{}$EndPhysicalNames\n\
         $Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
        NAMES.iter().zip(1..).map(name).collect::<String>(),
        mesh.points.len(),
        mesh.points.iter().zip(1..).map(node).collect::<String>(),
        rows.len(),
        rows.concat()
    )
}

/// A part of the plane x = 2.
fn patch(group: usize, y: [f64; 2], z: [f64; 2]) -> impl Fn(Point) -> Option<usize> {
    let within = |value: f64, [low, high]: [f64; 2]| (low..=high).contains(&value);
    move |p| {
        ((p.x - 2.0).abs() < 1e-9 && within(p.y, y) && (p.z == 0.0 || within(p.z, z)))
            .then_some(group)
    }
}

fn load_in(folder: &std::path::Path, mesh: &str, rest: &str) -> Result<Case, String> {
    std::fs::write(folder.join("m.msh"), mesh).unwrap();
    std::fs::write(
        folder.join("c.toml"),
        format!("[mesh]\nfile = 'm.msh'\n{rest}"),
    )
    .unwrap();
    Case::load(folder.join("c.toml")).map_err(|error| error.to_string())
}

fn load(mesh: &str, rest: &str) -> Result<Case, String> {
    load_in(tempfile::tempdir().unwrap().path(), mesh, rest)
}

/// The length or area of a boundary, counting each side.
fn measure(mesh: &Mesh, name: &str) -> f64 {
    let names = |patch: usize| mesh.boundaries.patches[patch].names.iter();
    let faces = mesh.boundary_faces();
    faces
        .filter(|face| names(face.2).any(|&i| mesh.boundaries.names[i] == name))
        .map(|(cell, face, _)| mesh.simplex(cell).face(face).measure())
        .sum()
}

fn says(case: &Case, words: &str) -> bool {
    case.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn a_plate_has_two_sides_however_few_its_faces_and_keeps_them_when_refined() {
    let all = [0.0, 4.0];
    for (dim, y, z, area) in [
        (2, [0.0, 3.0], all, 3.0),
        (2, [1.0, 3.0], all, 2.0),
        (2, [1.0, 2.0], all, 1.0),
        (3, [0.0, 3.0], all, 12.0),
        (3, [1.0, 3.0], [1.0, 3.0], 4.0),
        (3, [1.0, 2.0], [1.0, 2.0], 1.0),
        (3, [0.0, 1.0], [1.0, 2.0], 1.0),
        (3, [1.0, 1.5], [1.0, 2.0], 0.5),
    ] {
        let case = load(&block(dim, patch(PLATE, y, z)), AT_REST[dim - 2]).unwrap();
        assert!(says(&case, "`plate` inside the fluid are taken as a wall"));
        let mut mesh = case.mesh;
        for _ in 0..3 {
            let side = 4f64.powi(dim as i32 - 1);
            assert_close(measure(&mesh, "plate"), 2.0 * area, 1e-12);
            assert_close(measure(&mesh, "wall"), (2 * dim - 1) as f64 * side, 1e-12);
            let volume = (0..mesh.cells.len()).map(|cell| mesh.simplex(cell).measure());
            assert_close(volume.sum(), 4.0 * side, 1e-12);
            mesh = mesh.refine_uniformly().unwrap().mesh.into();
        }
    }
}

#[test]
fn the_two_sides_of_a_plate_share_only_its_rim() {
    let case = load(&block(3, patch(PLATE, [1.0, 3.0], [1.0, 3.0])), AT_REST[1]).unwrap();
    let mesh = &case.mesh;
    let edges = |left: bool| -> BTreeSet<[u32; 2]> {
        let cells = (0..mesh.cells.len()).filter(|&c| (mesh.simplex(c).centre().x < 2.0) == left);
        let pairs = crate::geometry::edges(3).iter();
        let of_cell = |c| {
            pairs
                .clone()
                .map(move |&(i, j)| [i, j].map(|k| mesh.vertices(c)[k]))
        };
        cells.flat_map(of_cell).collect()
    };
    for [a, b] in &edges(true) & &edges(false) {
        let middle = mesh.points[a as usize].midpoint(mesh.points[b as usize]);
        assert!((middle - 2.0).abs().max_element() >= 1.0, "{middle}");
    }
}

#[test]
fn plates_may_cross() {
    let cross = |p: Point| {
        let off = (p - 2.0).abs();
        (off.x.min(off.y) < 1e-9 && off.x.max(off.y) < 1.0).then_some(PLATE)
    };
    for (dim, both_sides) in [(2, 8.0), (3, 32.0)] {
        let case = load(&block(dim, cross), AT_REST[dim - 2]).unwrap();
        assert_close(measure(&case.mesh, "plate"), both_sides, 1e-12);
    }
}

#[test]
fn an_inner_group_with_no_condition_is_a_wall_only_if_it_is_on_the_boundary_too() {
    let with = |group| load(&block(2, patch(group, [0.0, 3.0], [0.0; 2])), "").unwrap();
    assert!(says(
        &with(WALL),
        "`wall` inside the fluid are taken as a wall"
    ));
    assert_close(measure(&with(WALL).mesh, "wall"), 18.0, 1e-12);
    assert!(says(&with(PLATE), "`plate` inside the fluid are ignored"));
    assert_eq!(measure(&with(PLATE).mesh, "plate"), 0.0);
}

#[test]
fn a_plate_that_is_not_embedded_is_named() {
    let file = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 4 0 0\n3 0 4 0\n4 1 1 0\n$EndNodes\n\
                $Elements\n2\n1 1 2 7 1 1 4\n2 2 0 1 2 3\n$EndElements\n";
    assert!(says(
        &load(file, "").unwrap(),
        "faces of `7` belong to no cell"
    ));
}

#[test]
fn the_pressure_jumps_across_a_plate_and_the_fluid_rests_on_it() {
    let conditions = format!(
        "{}\n[boundary.lid]\nvelocity = [0, 'y*(4 - y)']",
        AT_REST[0]
    );
    let case = load(&block(2, patch(PLATE, [0.0, 3.0], [0.0; 2])), &conditions).unwrap();
    let level = last(&case, "levels=8");
    let [left, right] = [-1e-6, 1e-6].map(|dx| level.evaluate(&[2.0 + dx, 1.2]).unwrap());
    assert!(left.velocity[1].abs() < 0.05 && right.velocity[1].abs() < 0.05);
    assert!(
        (left.pressure - right.pressure).abs() > 0.5,
        "{left:?} {right:?}"
    );
}

#[test]
fn regions_choose_the_fluid_and_scale_sizes_it() {
    for dim in [2, 3] {
        let file = block(dim, |p| ((p.x - 3.0).abs() < 1e-9).then_some(PLATE));
        assert!(says(
            &load(&file, "").unwrap(),
            "`fluid`, `solid` are all taken as fluid"
        ));
        assert!(!says(
            &load(&file, "regions = ['fluid', 'solid']").unwrap(),
            "as fluid"
        ));
        let case = load(&file, "regions = 'Fluid'\nscale = '1/2'").unwrap();
        assert_eq!((case.mesh.bounds.max.x, case.warnings.len()), (1.5, 0));
        assert_close(
            measure(&case.mesh, "plate"),
            2f64.powi(dim as i32 - 1),
            1e-12,
        );
    }
    for (keys, message) in [
        (
            "regions = ['fluids']",
            "line 3: mesh.regions: unknown region `fluids`; did you mean `fluid`",
        ),
        ("regions = []", "at least one region"),
        ("scale = -1", "mesh.scale: must be positive"),
        ("scale = 1e30", "outside the range"),
    ] {
        let error = load(&block(2, |_| None), keys).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
    let error = Case::parse("[mesh]\nrectangle = [[0, 0], [1, 1]]\nscale = 2").unwrap_err();
    assert!(error.to_string().contains("only to a mesh from a `file`"));
}

#[cfg(feature = "window")]
#[test]
fn a_case_saved_from_the_window_keeps_its_plate_regions_and_scale() {
    use crate::case::editing::draft::{Draft, Kind};
    let folder = tempfile::tempdir().unwrap();
    let file = block(2, patch(PLATE, [0.0, 3.0], [0.0; 2]));
    let keys = format!("scale = 2\nregions = ['fluid']\n{}", AT_REST[0]);
    let case = load_in(folder.path(), &file, &keys).unwrap();
    let mut edited = Draft::of(&case);
    edited
        .boundaries
        .iter_mut()
        .for_each(|boundary| boundary.kind = Kind::Default);
    let case = edited.apply(&case).unwrap();
    for name in ["with-the-file.toml", "without-it.toml"] {
        let path = folder.path().join(name);
        crate::case::editing::save::save(&case, &case.settings(), &path).unwrap();
        assert_eq!(Case::load(&path).unwrap().mesh.points, case.mesh.points);
        _ = std::fs::remove_file(folder.path().join("m.msh"));
    }
}

#[test]
fn one_file_of_a_split_mesh_is_refused() {
    let error = gmsh::read(&reference("gmsh/piece_1.msh")).err().unwrap();
    assert!(
        error
            .to_string()
            .contains("only partition 1 of a split mesh")
    );
    let version_2 = |name: &str, first: &str, second: &str| {
        let text = format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n\
             $Elements\n2\n1 2 {first} 1 2 3\n2 2 {second} 1 3 4\n$EndElements\n"
        );
        let read = gmsh::parse(name, text.as_bytes(), &Default::default());
        read.map(|read| read.notes.len()).ok()
    };
    let [one, two, with_ghost] = ["4 1 1 1 1", "4 1 1 1 2", "5 1 1 2 1 -2"];
    assert_eq!(version_2("whole_1.msh", with_ghost, two), Some(0));
    assert_eq!(version_2("m.msh", two, two), None);
    assert_eq!(version_2("m.msh", one, with_ghost), None);
    assert_eq!(version_2("m_1.msh", one, one), None);
    assert_eq!(version_2("m.msh", one, one), Some(1));
}

#[test]
fn a_group_may_have_the_name_of_a_section() {
    let bytes = std::fs::read(reference("gmsh/same-square/v41-binary.msh")).unwrap();
    let at = bytes
        .windows(6)
        .position(|word| word == b"\"left\"")
        .unwrap();
    for name in ["$Elements", "$EndNodes", "$EndNodes $Elements"] {
        let renamed = [&bytes[..=at], name.as_bytes(), &bytes[at + 5..]].concat();
        let case = crate::testing::open(&renamed).unwrap().case;
        assert!(case.mesh.boundaries.names.contains(&name.to_owned()));
    }
}

#[test]
fn another_programs_file_is_named_with_its_converter_on_every_route() {
    let folder = tempfile::tempdir().unwrap();
    for (name, words) in [
        ("a.geo", ["a Gmsh script", "`gmsh -3 "]),
        ("a b.STEP", ["a STEP model", "a b.msh"]),
        ("a.vtu", ["a VTK file", "`meshio convert "]),
        ("a.xdmf", ["an XDMF file", "gmsh22"]),
        ("a.vol", ["a Netgen mesh", "gmsh22"]),
        ("a.inp", ["an Abaqus file", "gmsh22"]),
    ] {
        let path = folder.path().join(name);
        std::fs::write(&path, "lc = 0.1;").unwrap();
        for error in [
            Opened::open(&path, None).err(),
            Opened::open("cavity".as_ref(), Some(&path)).err(),
        ] {
            let error = error.unwrap().to_string();
            assert!(words.iter().all(|word| error.contains(word)), "{error}");
        }
    }
    let case = folder.path().join("case.inp");
    std::fs::write(&case, "[mesh]\nrectangle = [[0, 0], [1, 1]]").unwrap();
    assert!(Case::load(case).is_ok());
}

#[test]
fn a_bare_mesh_says_how_to_give_it_a_flow() {
    let mesh = reference("meshes/square.msh");
    let advice = Opened::open(&mesh, None).unwrap().advice().unwrap();
    for words in ["no flow yet", "velocity = [1, 0]", "--mesh", "left"] {
        assert!(advice.contains(words), "{advice}");
    }
    assert_eq!(
        Opened::open("cavity".as_ref(), Some(&mesh))
            .unwrap()
            .advice(),
        None
    );
}

#[test]
fn limits_on_names_hold_for_outlines_and_for_version_2() {
    let corner = |i: usize| format!("{{ at = [{i}, {}], boundary = 'b{i}' }},", i * i);
    let corners: String = (0..=5_000).map(corner).collect();
    let error = Case::parse(&format!("[mesh]\noutline = [{corners}]")).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("5001 boundary names are past the limit of 5000")
    );
    let faces: String = (1..=101).map(|i| format!("{i} 1 2 {i} 1 1 2\n")).collect();
    let file = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 1 1 0\n$EndNodes\n\
         $Elements\n102\n{faces}102 2 0 1 2 3\n$EndElements\n"
    );
    assert!(
        load(&file, "")
            .unwrap_err()
            .contains("more groups than the limit of 100")
    );
}
