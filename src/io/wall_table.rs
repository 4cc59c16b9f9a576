//! The pressure and the stress on every boundary, as CSV.

use super::report::text_cell;
use crate::adapt::Level;
use crate::stokes::Problem;
use std::io::{Result, Write};

pub(super) const FILE: &str = "wall-stress.csv";

pub(super) fn write(level: &Level, problem: &Problem, out: &mut dyn Write) -> Result<()> {
    let gauge = level.gauge(problem);
    let is_plane = level.mesh.dim == 2;
    let columns = if is_plane {
        "piece,arc_length,x,y,pressure,shear_stress,normal_stress"
    } else {
        "x,y,z,area,pressure,shear_stress,shear_stress_x,shear_stress_y,shear_stress_z,normal_stress"
    };
    writeln!(out, "boundary,{columns}")?;
    let names = level.mesh.boundaries.names.iter().enumerate();
    let named = names.map(|(boundary, name)| (Some(boundary), text_cell(name)));
    for (boundary, name) in named.chain([(None, String::new())]) {
        if is_plane {
            for (stations, piece) in gauge.along(boundary).iter().zip(1..) {
                for at in stations {
                    let numbers = [
                        at.along,
                        at.point.x,
                        at.point.y,
                        at.pressure,
                        at.shear,
                        at.normal,
                    ];
                    writeln!(out, "{name},{piece},{}", cells(&numbers))?;
                }
            }
        } else {
            for (at, area) in gauge.over(boundary) {
                let scalars = [area, at.pressure, at.shear.length()];
                let numbers = [at.point.to_array(), scalars, at.shear.to_array()];
                let numbers = [numbers.as_flattened(), &[at.normal]].concat();
                writeln!(out, "{name},{}", cells(&numbers))?;
            }
        }
    }
    Ok(())
}

fn cells(numbers: &[f64]) -> String {
    // Adding zero turns −0 into 0.
    let texts: Vec<String> = numbers
        .iter()
        .map(|number| format!("{:?}", number + 0.0))
        .collect();
    texts.join(",")
}

#[cfg(test)]
mod tests {
    use crate::Case;
    use crate::testing::{assert_close, last};

    /// The heading, and the numbers in each row of one boundary.
    fn table(text: &str, boundary: &str) -> (String, Vec<Vec<f64>>) {
        let case = Case::parse(text).unwrap();
        let mut bytes = Vec::new();
        super::write(&last(&case, "levels=0"), &case.problem, &mut bytes).unwrap();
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
}
