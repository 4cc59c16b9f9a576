mod curves;
mod groups;

use crate::testing::{mutated, reference, seeded};
use crate::{Case, gmsh};
use proptest::prelude::*;

/// A file of version 2.2 over the nodes of a row of three unit squares: 1 to 4 below, 5 to 8 above.
fn strip(names: &[u8], elements: &[&str]) -> Result<gmsh::GmshMesh, String> {
    let nodes: String = (0..8)
        .map(|i| format!("{} {} {} 0\n", i + 1, i % 4, i / 4))
        .collect();
    let rows: String = elements
        .iter()
        .zip(1..)
        .map(|(element, tag)| format!("{tag} {element}\n"))
        .collect();
    let body = format!(
        "$Nodes\n8\n{nodes}$EndNodes\n$Elements\n{}\n{rows}$EndElements\n",
        elements.len()
    );
    gmsh::parse(
        "strip.msh",
        &[
            b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n",
            names,
            body.as_bytes(),
        ]
        .concat(),
        &Default::default(),
    )
    .map_err(|error| error.to_string())
}

#[test]
fn gmsh_groups_may_be_unnamed_overlapping_inner_or_in_a_code_page() {
    let names = b"$PhysicalNames\n2\n1 1 \"entr\xe9e du haut\"\n1 3 \"cut\"\n$EndPhysicalNames\n";
    let read = strip(
        names,
        &[
            "3 2 9 1 1 2 6 5",
            "3 2 8 1 5 6 2 1",
            "3 2 9 1 2 3 7 6",
            "1 2 1 1 5 6",
            "1 2 2 1 6 5",
            "1 2 3 2 2 6",
        ],
    )
    .unwrap();
    assert_eq!((read.mesh.cells.len(), read.mesh.points.len()), (4, 6));
    assert_eq!(read.mesh.boundaries.names, ["entrée du haut", "2"]);
    assert!(
        read.mesh
            .boundaries
            .patches
            .iter()
            .any(|patch| patch.names == [0, 1])
    );
    assert_eq!(read.inner_groups, ["cut"]);
    let [split, regions, inner] = &read.notes[..] else {
        panic!("{:?}", read.notes)
    };
    assert_eq!(
        split,
        "strip.msh: 2 quadrilaterals were each split into two triangles"
    );
    assert!(regions.contains("`8`, `9` are all taken as fluid"));
    assert!(inner.contains("`cut` inside the fluid are ignored"));
}

#[test]
fn unusable_meshes_are_refused_by_name() {
    for (elements, message) in [
        (
            &["5 2 1 1 1 2 3 4 5 6 7 8"][..],
            "strip.msh, line 17: the mesh has hexahedra",
        ),
        (
            &["2 2 1 1 1 4 6", "2 2 1 1 2 5 8"],
            "2 unconnected pieces, and two of them touch or overlap",
        ),
        (&["2 2 1 1 1 2 6", "2 2 1 1 1 2 5"], "folds over"),
        (&["2 2 1 1 1 2 60"], "element 1 uses node 60"),
        (&["2 2 1 1 1 2 3"], "is flat"),
    ] {
        let error = strip(b"", elements).err().unwrap();
        assert!(error.contains(message), "{error}");
    }
    let huge = gmsh::parse(
        "huge.msh",
        b"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 99999999999 1 99999999999\n",
        &Default::default(),
    );
    assert!(huge.err().unwrap().to_string().contains("past the limit"));
}

#[test]
fn a_written_mesh_reads_back() {
    for name in ["cylinder", "cavity-3d"] {
        let mesh = Case::load(name).unwrap().mesh;
        let read = gmsh::parse(
            name,
            gmsh::write::text_of(&mesh).as_bytes(),
            &Default::default(),
        )
        .unwrap()
        .mesh;
        assert!(
            read.points == mesh.points
                && read.cells.len() == mesh.cells.len()
                && read.boundaries.names.len() == mesh.boundaries.names.len()
        );
    }
}

#[test]
fn too_many_elements_are_refused_before_the_nodes_are_read() {
    let counts = [1u64, 2_500_000].map(u64::to_le_bytes).concat();
    for (format, count) in [
        (&b"2.2 0 8"[..], &b"2500000\n"[..]),
        (b"4.1 0 8", b"1 2500000 1 9\n"),
        (b"4.1 1 8\n\x01\0\0\0", &counts),
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        let parts = [
            b"$MeshFormat\n",
            format,
            b"\n$EndMeshFormat\n$Nodes\nunread\n$EndNodes\n$Elements\n",
            count,
        ];
        std::fs::write(&file, parts.concat()).unwrap();
        let error = gmsh::read(file.path()).err().unwrap().to_string();
        assert!(
            error.ends_with("in $Elements: 2500000 elements are past the limit of 2000000"),
            "{error}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_mangled_mesh_is_sound_or_is_refused_with_its_name(file in 0..5usize, edits in prop::collection::vec(any::<(usize, u8, u8)>(), 1..4)) {
        let name = ["v22", "v22-binary", "v41-binary", "parametric", "second-order"][file];
        match gmsh::parse(name, &mutated(&std::fs::read(reference(&format!("gmsh/same-square/{name}.msh"))).unwrap(), &edits), &Default::default()) {
            Ok(read) => prop_assert!(read.mesh.refine_uniformly().unwrap().mesh.cells.len() == 4 * read.mesh.cells.len()),
            Err(error) => prop_assert!(error.to_string().starts_with(name)),
        }
    }
}
