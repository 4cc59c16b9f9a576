//! The pressure and the stress on every boundary, as CSV.

use super::report::text_cell;
use crate::adapt::Level;
use std::io::{Result, Write};

pub(super) const FILE: &str = "wall-stress.csv";

pub(super) fn write(level: &Level, out: &mut dyn Write) -> Result<()> {
    let gauge = level.gauge();
    let is_plane = level.mesh.dim == 2;
    let columns = if is_plane {
        "piece,arc_length,x,y,pressure,shear_stress,normal_stress"
    } else {
        "x,y,z,area,pressure,shear_stress,shear_stress_x,shear_stress_y,shear_stress_z,normal_stress"
    };
    let swirls = level.problem.swirls;
    let of_swirl = if swirls { ",shear_stress_swirl" } else { "" };
    writeln!(out, "boundary,{columns}{of_swirl}")?;
    let names = level.mesh.boundaries.names.iter().enumerate();
    let named = names.map(|(boundary, name)| (Some(boundary), text_cell(name)));
    for (boundary, name) in named.chain([(None, String::new())]) {
        if is_plane {
            for (stations, piece) in gauge.along(boundary).iter().zip(1..) {
                for at in stations {
                    let mut numbers = vec![
                        at.along,
                        at.point.x,
                        at.point.y,
                        at.pressure,
                        at.shear,
                        at.normal,
                    ];
                    numbers.extend(swirls.then_some(at.swirl));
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
