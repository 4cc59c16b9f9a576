//! Levels as VTK files with Lagrange cells of the true order, and a collection of them.

pub(crate) mod bend;
pub(crate) mod nodes;

use super::report::{self, Record};
use super::wall_table;
use crate::adapt::Level;
use crate::error::Result;
use crate::files::{self, Folder};
use crate::geometry::Point;
use base64::Engine;
use nodes::Nodes;
use std::io::Write;
use std::path::Path;

/// VTK's number for a triangle of any order.
const LAGRANGE_TRIANGLE: u8 = 69;
/// VTK's number for a tetrahedron of any order.
const LAGRANGE_TETRAHEDRON: u8 = 71;

/// A folder with `level-000.vtu` onwards, and `run.pvd` and `convergence.csv` always up to date with them.
/// The stress on the walls is that of the latest level.
pub(crate) struct Results {
    folder: Folder,
    records: Vec<Record>,
}

impl Results {
    pub fn create(folder: &Path) -> Result<Self> {
        let folder = Folder::create(folder)?;
        for file in ["run.pvd", "convergence.csv", wall_table::FILE, &name(0)] {
            files::check_writable(&folder.place(file))?;
        }
        Ok(Self {
            folder,
            records: Vec::new(),
        })
    }

    /// Of files that were locked, and of later levels that a longer run has left. Those are the user's, so they stay.
    pub fn warnings(&self) -> Vec<String> {
        let leftover = self.folder.existing(&name(self.records.len())).map(|next| {
            format!(
                "{} and any after it are from an earlier run; run.pvd leaves them out",
                next.display()
            )
        });
        self.folder.warnings().into_iter().chain(leftover).collect()
    }

    /// Takes the levels in order, from 0.
    pub fn add(&mut self, level: &Level, record: Record) -> Result<()> {
        files::write_with(&self.folder.place(&name(level.number)), |out| {
            write(level, out)
        })?;
        files::write_with(&self.folder.place(wall_table::FILE), |out| {
            wall_table::write(level, out)
        })?;
        self.records.push(record);
        let sets: String = (0..=level.number)
            .map(|n| format!("<DataSet timestep=\"{n}\" file=\"{}\"/>\n", name(n)))
            .collect();
        let collection = format!(
            "{}<Collection>\n{sets}</Collection>\n</VTKFile>\n",
            header("Collection")
        );
        files::write(&self.folder.place("run.pvd"), &collection)?;
        files::write(
            &self.folder.place("convergence.csv"),
            &report::csv(&self.records),
        )
    }
}

fn name(level: usize) -> String {
    format!("level-{level:03}.vtu")
}

fn header(kind: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
    )
}

/// The nodes of a Lagrange simplex in VTK's order: corners, edges, faces, then the inside as a smaller simplex.
/// `corners` says which coordinate belongs to each of its corners, and `base` is added to every node.
fn vtk_nodes(corners: &[usize], degree: usize, base: [usize; 4], nodes: &mut Vec<[usize; 4]>) {
    const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
    const FACES: [[usize; 3]; 4] = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]];
    let plus = |mut node: [usize; 4], corners: &[usize], steps: usize| {
        for &corner in corners.iter() {
            node[corner] += steps;
        }
        node
    };
    if degree == 0 {
        return nodes.push(base);
    }
    nodes.extend(corners.iter().map(|&corner| plus(base, &[corner], degree)));
    for [from, to] in &EDGES[..3 * (corners.len() - 2)] {
        nodes.extend((1..degree).map(|i| {
            plus(
                plus(base, &[corners[*from]], degree - i),
                &[corners[*to]],
                i,
            )
        }));
    }
    if corners.len() == 4 && degree >= 3 {
        for face in FACES.map(|face| face.map(|i| corners[i])) {
            vtk_nodes(&face, degree - 3, plus(base, &face, 1), nodes);
        }
    }
    if degree >= corners.len() {
        vtk_nodes(
            corners,
            degree - corners.len(),
            plus(base, corners, 1),
            nodes,
        );
    }
}

pub(super) fn write(level: &Level, out: &mut dyn Write) -> std::io::Result<()> {
    let mesh = &level.mesh;
    let Nodes {
        space,
        points,
        values,
        gradients,
    } = Nodes::new(level);
    let basis = &space.reference.basis;
    let cells = mesh.cells.len();
    // VTK wants positive orientation, so half of the cells have two corners swapped.
    let orders = [[0, 1, 2, 3], [1, 0, 2, 3]].map(|corners| {
        let mut nodes = Vec::new();
        vtk_nodes(&corners[..=mesh.dim], basis.degree, [0; 4], &mut nodes);
        nodes
            .iter()
            .filter_map(|node| basis.nodes.iter().position(|own| own == node))
            .collect::<Vec<_>>()
    });
    let mut connectivity = Vec::new();
    for cell in 0..cells {
        let simplex = mesh.simplex(cell);
        let nodes = space.nodes(cell);
        connectivity.extend(
            orders[usize::from(simplex.signed_measure() < 0.0)]
                .iter()
                .map(|&i| i64::from(nodes[i])),
        );
    }

    let array = |kind: &str, name: &str, components: usize, bytes: Vec<u8>| {
        let data = base64::engine::general_purpose::STANDARD
            .encode([&(bytes.len() as u64).to_le_bytes()[..], &bytes].concat());
        let components = if components > 1 {
            format!(" NumberOfComponents=\"{components}\"")
        } else {
            String::new()
        };
        format!(
            "<DataArray type=\"{kind}\" Name=\"{name}\"{components} format=\"binary\">{data}</DataArray>\n"
        )
    };
    let reals = |name, components, numbers: Vec<f64>| {
        array(
            "Float64",
            name,
            components,
            numbers.into_iter().flat_map(f64::to_le_bytes).collect(),
        )
    };
    let integers = |name, numbers: Vec<i64>| {
        array(
            "Int64",
            name,
            1,
            numbers.into_iter().flat_map(i64::to_le_bytes).collect(),
        )
    };
    writeln!(out, "{}<UnstructuredGrid>", header("UnstructuredGrid"))?;
    writeln!(
        out,
        "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{cells}\">",
        space.size
    )?;
    write!(
        out,
        "<Points>\n{}</Points>\n<Cells>\n",
        reals(
            "Points",
            3,
            points.iter().flat_map(Point::to_array).collect()
        )
    )?;
    write!(out, "{}", integers("connectivity", connectivity))?;
    write!(
        out,
        "{}",
        integers(
            "offsets",
            (1..=cells)
                .map(|cell| (cell * basis.len()) as i64)
                .collect()
        )
    )?;
    writeln!(
        out,
        "{}</Cells>",
        array(
            "UInt8",
            "types",
            1,
            vec![
                if mesh.dim == 2 {
                    LAGRANGE_TRIANGLE
                } else {
                    LAGRANGE_TETRAHEDRON
                };
                cells
            ]
        )
    )?;
    writeln!(out, "<PointData Scalars=\"pressure\" Vectors=\"velocity\">")?;
    write!(
        out,
        "{}",
        reals(
            "velocity",
            3,
            values
                .iter()
                .flat_map(|value| [value.x, value.y, value.z])
                .collect()
        )
    )?;
    let pressures = values.iter().map(|value| value.w);
    write!(out, "{}", reals("pressure", 1, pressures.collect()))?;
    let rates = gradients.iter().map(|gradient| gradient.shear_rate());
    write!(out, "{}", reals("shear_rate", 1, rates.collect()))?;
    let curls = gradients
        .iter()
        .flat_map(|gradient| gradient.vorticity().to_array());
    write!(out, "{}", reals("vorticity", 3, curls.collect()))?;
    writeln!(out, "</PointData>")?;
    let mut of_cells = String::new();
    if level.estimator().is_some() {
        let shares = level.solution.indicators.iter();
        of_cells += &reals(
            "estimator",
            1,
            shares.map(|[u, p]| (u + p).sqrt()).collect(),
        );
    }
    if level.settings.element.is_hp() {
        of_cells += &integers(
            "order",
            level
                .solution
                .orders
                .iter()
                .map(|&order| order.into())
                .collect(),
        );
    }
    if !level.problem.medium.is_plain() {
        let viscosity = |cell| {
            level
                .problem
                .medium
                .viscosity_at(mesh, cell, mesh.simplex(cell).centre())
        };
        of_cells += &reals("viscosity", 1, (0..cells).map(viscosity).collect());
        of_cells += &integers(
            "region",
            mesh.cells.iter().map(|cell| cell.region.into()).collect(),
        );
    }
    if !of_cells.is_empty() {
        let shown = if level.estimator().is_some() {
            "estimator"
        } else {
            "viscosity"
        };
        write!(
            out,
            "<CellData Scalars=\"{shown}\">\n{of_cells}</CellData>\n"
        )?;
    }
    writeln!(out, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}
