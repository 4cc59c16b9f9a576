use crate::Case;
use crate::testing::{assert_close, last};

/// The heading, and the numbers in each row of one boundary.
fn table(text: &str, boundary: &str) -> (String, Vec<Vec<f64>>) {
    let case = Case::parse(text).unwrap();
    let mut bytes = Vec::new();
    crate::io::wall_table::write(&last(&case, "levels=0"), &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    let rows = text.lines().filter_map(|line| line.strip_prefix(boundary));
    let numbers = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect();
    (
        text.lines().next().unwrap().into(),
        rows.map(numbers).collect(),
    )
}

#[test]
fn a_plane_table_keeps_names_as_text_and_has_the_unnamed_walls() {
    let text = "[mesh]\noutline = [{ at = [0, 0], boundary = '=a,b' }, { at = [2, 0] }, { at = [2, 1] }, { at = [0, 1] }]\n\
        [exact]\nvelocity = ['3*y', 0]\npressure = 'x - 1'";
    let (heading, rows) = table(text, "\"'=a,b\",");
    assert_eq!(
        heading,
        "boundary,piece,arc_length,x,y,pressure,shear_stress,normal_stress"
    );
    let expected = [1.0, 2.0, 2.0, 0.0, 1.0, 3.0, 1.0];
    for (&found, expected) in rows.last().unwrap().iter().zip(expected) {
        assert_close(found, expected, 1e-6);
    }
    assert_close(table(text, ",").1.last().unwrap()[1], 4.0, 1e-12);
}

#[test]
fn the_points_of_a_surface_add_up_to_its_drag() {
    let text = "viscosity = 2\n[mesh]\nbox = [[0, 0, 0], [2, 1, 1]]\nsize = 1\n\
        [exact]\nvelocity = ['3*x', '4*x', '-3*z']\npressure = 0";
    let (heading, rows) = table(text, "left,");
    assert!(heading.starts_with("boundary,x,y,z,area,pressure,shear_stress,shear_stress_x"));
    let total = |column: usize| rows.iter().map(|row| row[3] * row[column]).sum::<f64>();
    assert_close(total(5), 8.0, 1e-6);
    assert_close(total(7), 8.0, 1e-6);
    assert_close(total(9), -12.0, 1e-6);
    assert!(total(6).abs() < 1e-9, "the normal stress is no shear");
}

#[test]
fn a_swirl_has_a_column_for_its_shear_stress() {
    // w = r x, whose shear stress on a plane across the axis is r.
    let text = "axisymmetric = true\nmesh.rectangle = [[0, 0], [1, 2]]\n\
        exact = { velocity = [0, 0, 'x*y'], pressure = 0 }";
    let (heading, rows) = table(text, "left,");
    assert!(heading.ends_with("normal_stress,shear_stress_swirl"));
    assert!(rows.len() > 10);
    for row in rows {
        assert!((row[7] - row[3]).abs() < 1e-6, "{row:?}");
    }
}
