//! A plane case as figures that can be drawn and dragged. Every edit becomes a change of the case's text.

mod channel;
pub(crate) mod edit;
mod editor;
mod figure;
mod flaws;
mod moving;
mod naming;
mod periodic;
mod structure;
mod template;
pub(crate) mod typing;

pub(crate) use channel::banks;
pub(crate) use edit::Edit;
pub(crate) use editor::NewFigure;
pub(crate) use figure::{Figure, SideKind};
pub(crate) use template::Template;

use super::building::definitions::definitions;
use super::building::shape::{SIDES, contour_of, rectangle_as_outline};
use super::file::read;
use super::file::spec::{Contour, Corner, Shape, Spec};
use super::file::value::{Literal, Placed};
use crate::error::{Result, refuse};
use crate::geometry::Bounds;
pub(crate) use crate::mesh::generate::outline::Role;

#[derive(Clone)]
pub(crate) struct Sketch {
    file: String,
    pub text: String,
    spec: Spec,
    /// The outer one, then the holes, the plates and the regions. An empty sheet has none.
    pub figures: Vec<Figure>,
}

/// A part of a figure. Side i starts at corner i, and a circle has one side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Corner(usize),
    Side(usize),
    Whole,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Selection {
    pub figure: usize,
    pub part: Part,
}

impl Sketch {
    /// Nothing is meshed, so the figures may cross. `file` is the name that errors give.
    pub fn new(file: &str, text: &str) -> Result<Self> {
        let spec = read::spec(file, text)?.with_run_assignments()?;
        let mut scope = definitions(&spec)?.0;
        let mut figures = Vec::new();
        for (contour, role) in contours(&spec)?.into_iter().zip(roles(&spec)) {
            figures.push(Figure::new(
                &contour,
                &contour_of(&contour, role, &mut scope)?,
            ));
        }
        Ok(Self {
            file: file.to_owned(),
            text: text.to_owned(),
            spec,
            figures,
        })
    }

    pub fn bounds(&self) -> Option<Bounds> {
        let points = self.figures.iter().flat_map(Figure::points);
        (!self.figures.is_empty()).then(|| Bounds::around(points))
    }

    pub fn has(&self, Selection { figure, part }: Selection) -> bool {
        self.figures.get(figure).is_some_and(|figure| match part {
            Part::Corner(i) => figure.circle.is_none() && i < figure.sides.len(),
            Part::Side(i) => i < figure.sides.len(),
            Part::Whole => true,
        })
    }
}

fn contours(spec: &Spec) -> Result<Vec<Contour>> {
    let Some(Placed {
        content: domain, ..
    }) = &spec.domain
    else {
        return Ok(Vec::new());
    };
    let mut scope = definitions(spec)?.0;
    let outer = match &domain.shape {
        Shape::Contour(contour) => contour.clone(),
        Shape::Rectangle(corners) => rectangle_as_outline(
            corners,
            SIDES.map(|name| Some(Literal::Text(name.into()).into())),
            &mut scope,
        )?,
        Shape::Box(_) => refuse!("Only plane shapes can be drawn, and this is a box"),
        Shape::File(_) => {
            refuse!("This shape comes from a mesh file, so it cannot be redrawn here")
        }
    };
    let regions = domain.regions.iter().map(|region| &region.content.contour);
    let inner = domain
        .holes
        .iter()
        .flatten()
        .chain(&domain.plates)
        .map(|figure| &figure.content);
    let mut contours = vec![outer];
    for contour in inner.chain(regions) {
        contours.push(match contour {
            Contour::Rectangle(corners, name) => rectangle_as_outline(
                corners,
                [(); 4].map(|()| name.as_deref().cloned()),
                &mut scope,
            )?,
            _ => contour.clone(),
        });
    }
    Ok(contours)
}

/// One for each of the `contours`.
fn roles(spec: &Spec) -> Vec<Role> {
    let Some(Placed {
        content: domain, ..
    }) = &spec.domain
    else {
        return Vec::new();
    };
    let holes = domain.holes.iter().flatten().map(|_| Role::Hole);
    let plates = domain.plates.iter().map(|_| Role::Plate);
    let regions = domain
        .regions
        .iter()
        .map(|region| Role::Region(region.content.name.text().unwrap_or_default()));
    [Role::Outer]
        .into_iter()
        .chain(holes)
        .chain(plates)
        .chain(regions)
        .collect()
}

/// The entries of an outline. A circle has none.
fn corners(contour: &mut Contour) -> Result<&mut Vec<Placed<Corner>>> {
    match contour {
        Contour::Outline(corners) => Ok(&mut corners.content),
        _ => refuse!("A circle has no corners"),
    }
}
