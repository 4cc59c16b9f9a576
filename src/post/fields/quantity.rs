//! The things that a view can show.

use crate::adapt::Level;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantity {
    Mesh,
    Speed,
    Pressure,
    Estimator,
    EstimatorVelocity,
    EstimatorPressure,
    Error,
    EstimatorDensity,
    ErrorDensity,
    VelocityX,
    VelocityY,
    VelocityZ,
    Swirl,
    Vorticity,
    Divergence,
    ShearRate,
    Viscosity,
    ResidualVelocity,
    ResidualPressure,
    Influence,
    CellSize,
    PlainMesh,
    Order,
    Refinement,
    Dye,
    Convergence,
    Marking,
    Effectivity,
    Profile,
    WallStress,
    BoundaryNumber,
    Sweep,
    Nodes,
}
use Quantity::*;

/// Each quantity with its name in commands and lessons, its title, and what it means.
const TABLE: [(Quantity, &str, &str, &str); 33] = [
    (
        Mesh,
        "mesh",
        "Mesh",
        "The cells, with those marked for splitting in colour",
    ),
    (
        Speed,
        "velocity",
        "Speed |u|",
        "How fast the fluid moves, with streamlines",
    ),
    (
        Pressure,
        "pressure",
        "Pressure p",
        "The pressure, with contour lines",
    ),
    (
        Estimator,
        "estimator",
        "Estimator E_K",
        "Each cell's share of the estimated error",
    ),
    (
        EstimatorVelocity,
        "estimator-velocity",
        "Estimator, velocity part",
        "The part of each cell's estimate that is in the momentum equation",
    ),
    (
        EstimatorPressure,
        "estimator-pressure",
        "Estimator, pressure part",
        "The part of each cell's estimate that is in the mass equation",
    ),
    (
        Error,
        "error",
        "True error",
        "Each cell's share of the true error, in the same norm as the estimate",
    ),
    (
        EstimatorDensity,
        "estimator-density",
        "Estimator density",
        "E_K over the root of the cell's area or volume, which can be compared between meshes",
    ),
    (
        ErrorDensity,
        "error-density",
        "Error density",
        "The true error over the root of the cell's area or volume, which can be compared between meshes",
    ),
    (
        VelocityX,
        "velocity-x",
        "Velocity along x",
        "The velocity's first component",
    ),
    (
        VelocityY,
        "velocity-y",
        "Velocity along y",
        "The velocity's second component",
    ),
    (
        VelocityZ,
        "velocity-z",
        "Velocity along z",
        "The velocity's third component",
    ),
    (
        Swirl,
        "swirl",
        "Swirl",
        "The velocity round the axis of a body of revolution",
    ),
    (
        Vorticity,
        "vorticity",
        "Vorticity",
        "How fast the fluid spins; in 3D, the length of the curl",
    ),
    (
        Divergence,
        "divergence",
        "Divergence",
        "Zero for the true flow, so all of it is error",
    ),
    (
        ShearRate,
        "shear-rate",
        "Shear rate",
        "How fast the fluid is deformed; times the viscosity, the size of the viscous stress",
    ),
    (
        Viscosity,
        "viscosity",
        "Viscosity ν",
        "The viscosity, which may differ from region to region or follow a formula",
    ),
    (
        ResidualVelocity,
        "residual-velocity",
        "Residual |e_u|",
        "The velocity of the residual's representative",
    ),
    (
        ResidualPressure,
        "residual-pressure",
        "Residual e_p",
        "The pressure of the residual's representative",
    ),
    (
        Influence,
        "influence",
        "Influence |z|",
        "How much a force at each point would change the goal: the speed of the adjoint solution",
    ),
    (
        CellSize,
        "cell-size",
        "Cell size h",
        "Each cell's longest edge",
    ),
    (PlainMesh, "plain-mesh", "Cells", "The cells alone"),
    (
        Order,
        "order",
        "Order k",
        "Each cell's polynomial order, which hp chooses",
    ),
    (
        Refinement,
        "refinement",
        "Refinement",
        "The cells that are split, why, and their new edges",
    ),
    (
        Dye,
        "dye",
        "Dye",
        "Blobs and lines that you paint, and that the flow carries",
    ),
    (
        Convergence,
        "convergence",
        "Convergence",
        "The estimator or the error, level by level",
    ),
    (
        Marking,
        "marking",
        "Marking",
        "The cells' shares in order, their running sum, and the line at θ",
    ),
    (
        Effectivity,
        "effectivity",
        "Effectivity",
        "The estimator over the true error, level by level",
    ),
    (
        Profile,
        "profile",
        "Profile",
        "A field along the line that the Profile tool draws",
    ),
    (
        WallStress,
        "wall-stress",
        "Wall stress",
        "The pressure and the shear stress along a boundary",
    ),
    (
        BoundaryNumber,
        "boundary-number",
        "Boundary number",
        "A boundary's force, torque, flux or pressure, level by level",
    ),
    (
        Sweep,
        "sweep",
        "Sweep",
        "A boundary's number against a parameter, from a run for each value",
    ),
    (
        Nodes,
        "nodes",
        "Nodes of one cell",
        "The trial and test nodes of one cell, magnified",
    ),
];

impl Quantity {
    pub const MAIN: [Self; 4] = [Mesh, Speed, Pressure, Estimator];

    /// As the menu lists them.
    pub const GROUPS: [(&str, &[Self]); 6] = [
        (
            "Flow",
            &[
                Speed, Pressure, Dye, VelocityX, VelocityY, VelocityZ, Swirl, Vorticity, ShearRate,
                Viscosity,
            ],
        ),
        (
            "Mesh and cells",
            &[Mesh, PlainMesh, Order, Refinement, CellSize, Nodes],
        ),
        ("Error", &[Estimator, Error, Divergence, Influence]),
        (
            "Error in detail",
            &[
                EstimatorVelocity,
                EstimatorPressure,
                EstimatorDensity,
                ErrorDensity,
                ResidualVelocity,
                ResidualPressure,
            ],
        ),
        (
            "Plots of the flow",
            &[Profile, WallStress, BoundaryNumber, Sweep],
        ),
        ("Plots of the run", &[Convergence, Marking, Effectivity]),
    ];

    pub fn names() -> [(&'static str, Self); TABLE.len()] {
        TABLE.map(|row| (row.1, row.0))
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// What follows an underscore is a subscript.
    pub fn title(self) -> &'static str {
        TABLE[self as usize].2
    }

    pub fn meaning(self) -> &'static str {
        TABLE[self as usize].3
    }

    /// Whether it is drawn on the bare cells, with no colour scale.
    pub fn is_mesh(self) -> bool {
        matches!(self, Mesh | PlainMesh | Order | Refinement | Dye)
    }

    /// Whether its cells are coloured by their order.
    pub fn shows_orders(self, level: &Level) -> bool {
        self == Order || (matches!(self, Mesh | PlainMesh) && level.settings.element.is_hp())
    }

    /// Whether it is drawn by itself, not over the domain.
    pub fn is_diagram(self) -> bool {
        matches!(
            self,
            Convergence
                | Marking
                | Effectivity
                | Profile
                | WallStress
                | BoundaryNumber
                | Sweep
                | Nodes
        )
    }

    /// Whether it is one positive number for each cell.
    pub fn is_per_cell(self) -> bool {
        matches!(
            self,
            Estimator | EstimatorVelocity | EstimatorPressure | Error | CellSize
        ) || self.is_density()
    }

    pub fn is_density(self) -> bool {
        matches!(self, EstimatorDensity | ErrorDensity)
    }

    /// What stands in for it between two meshes, where a smaller cell would seem better for its size alone.
    pub fn comparable(self) -> Self {
        match self {
            Estimator => EstimatorDensity,
            Error => ErrorDensity,
            other => other,
        }
    }

    /// Those on one scale with it: the estimate and the true error are meant to be compared.
    pub fn twins(self) -> Vec<Self> {
        match self {
            Estimator | Error => vec![Estimator, Error],
            EstimatorDensity | ErrorDensity => vec![EstimatorDensity, ErrorDensity],
            other => vec![other],
        }
    }

    /// Why a level has nothing to show for it.
    pub fn missing(self, level: &Level) -> Option<&'static str> {
        match self {
            Estimator | EstimatorVelocity | EstimatorPressure | ResidualVelocity
            | ResidualPressure | EstimatorDensity
                if level.estimator().is_none() =>
            {
                Some("DG solves its equations exactly, so it leaves no residual to estimate from.")
            }
            Error | ErrorDensity | Effectivity if level.errors.is_none() => {
                Some("This case has no exact solution to compare with.")
            }
            Influence if level.goal().is_none() => {
                Some("This run has no goal. Under Results, click Goal beside a number.")
            }
            WallStress if level.mesh.dim == 3 => Some("In 3D the stress is exported, not plotted."),
            Marking if level.marked().is_none() => {
                Some("This run splits every cell, so it marks none.")
            }
            Viscosity if !level.problem.medium.is_stress_form => {
                Some("The viscosity is the same everywhere.")
            }
            Swirl if !level.problem.swirls => Some("Nothing turns round an axis here."),
            VelocityZ if level.mesh.dim == 2 && !level.problem.swirls => {
                Some("A plane flow has no third component.")
            }
            _ => None,
        }
    }
}
