//! What a case file says, with nothing worked out: a formula is still its text.
//!
//! `read` makes a [`Spec`], `write` puts its changes back into the file, and `build` makes a mesh and a problem of it.

use super::value::{Entries, Placed, Value, Vector};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spec {
    pub title: Option<Value>,
    pub description: Option<Value>,
    pub viscosity: Option<Value>,
    pub permeability: Option<Value>,
    pub axisymmetric: Option<Value>,
    pub force: Option<Vector>,
    /// Each may use those before it.
    pub definitions: Entries,
    pub domain: Option<Placed<Domain>>,
    /// By the boundary's name, as the file spells it.
    pub conditions: Vec<(String, Placed<Condition>)>,
    /// By the region's name, likewise.
    pub materials: Vec<(String, Placed<Material>)>,
    pub exact: Option<Placed<Exact>>,
    pub run: Entries,
}

#[cfg(feature = "window")]
impl Spec {
    pub fn is_axisymmetric(&self) -> bool {
        let flag = self.axisymmetric.as_ref();
        flag.is_some_and(|flag| flag.truth().unwrap_or(false))
    }
}

/// The `[mesh]` table.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Domain {
    pub shape: Shape,
    /// The edge length on level 0.
    pub size: Option<Value>,
    /// Turns a plane shape into a solid.
    pub depth: Option<Value>,
    /// A rectangle with no list of holes is meshed as a grid.
    pub holes: Option<Vec<Placed<Contour>>>,
    /// Their outlines do not close.
    pub plates: Vec<Placed<Contour>>,
    pub regions: Vec<Placed<Region>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Region {
    pub name: Value,
    pub contour: Contour,
}

/// A `[region.NAME]` table. What it leaves out is as in the rest of the fluid.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Material {
    pub viscosity: Option<Value>,
    pub permeability: Option<Value>,
    pub force: Option<Vector>,
}

#[cfg(feature = "window")]
impl Domain {
    /// With nothing else given.
    pub fn of(shape: Shape) -> Self {
        Self {
            shape,
            size: None,
            depth: None,
            holes: None,
            plates: Vec::new(),
            regions: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Contour(Contour),
    /// Two opposite corners.
    Rectangle(Placed<[Vector; 2]>),
    /// Two opposite corners.
    Box(Placed<[Vector; 2]>),
    File(Box<MeshFile>),
}

/// A Gmsh file, and how to take it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MeshFile {
    pub path: Value,
    /// Multiplies its coordinates.
    pub scale: Option<Value>,
    /// The groups of cells that are fluid: a name, or a list of them.
    pub regions: Option<Value>,
}

/// A closed curve, round the domain, a hole or a region.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Contour {
    Outline(Placed<Vec<Placed<Corner>>>),
    Circle(Box<Circle>),
    /// Two opposite corners, and the name of all four sides.
    Rectangle(Placed<[Vector; 2]>, Option<Box<Value>>),
}

/// A point of an outline, and the side that starts there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Corner {
    pub course: Course,
    /// A truth value: whether the outline has no corner at this point.
    pub smooth: Option<Value>,
    pub boundary: Option<Value>,
}

/// Where a side starts, and which way it takes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Course {
    From {
        at: Vector,
        /// Bends the side into a circular arc.
        through: Option<Vector>,
    },
    /// Formulas in t, from 0 to 1.
    Curve(Vector),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Circle {
    pub centre: Vector,
    pub radius: Value,
    pub boundary: Option<Value>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    Velocity(Vector),
    Traction(Vector),
    Stress(Vector),
    Pressure(Value),
    Inflow(Value),
    /// A truth value.
    Slip(Value),
    SlipLength(Value),
    /// With no length, it is free of shear.
    MovingSlip {
        velocity: Vector,
        length: Option<Value>,
    },
    /// The pressure, on a boundary that the fluid crosses straight.
    NormalFlow(Value),
    Periodic {
        partner: Value,
        drop: Option<Value>,
    },
    Free(Box<Body>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Body {
    pub force: Option<Vector>,
    pub torque: Option<Vector>,
    /// What holds on its surface, relative to it. None is a plain wall.
    pub surface: Option<Condition>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Exact {
    pub velocity: Vector,
    pub pressure: Value,
}
