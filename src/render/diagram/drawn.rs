//! Where a diagram has put things.

use super::graph::{Graph, Placed};
use crate::case::parameters::Assignment;
use crate::io::report::{Record, csv};
use crate::stokes::wall_stress::Station;
use egui::Pos2;
use serde_json::json;
use std::sync::Arc;

/// The stations on each piece of a boundary.
pub(crate) type Pieces = Arc<Vec<Vec<Station>>>;

/// What the window needs in order to answer the pointer.
#[derive(Default)]
pub(crate) struct Drawn {
    pub placed: Option<Placed>,
    pub dots: Vec<Dot>,
    /// The plots along a boundary, and what they show of the current run.
    pub wall: Option<(Vec<Placed>, Pieces)>,
    /// The values of a sweep, each with its place and what to say of it.
    pub swept: Vec<(Pos2, Assignment, String)>,
    pub table: Table,
    /// For those who cannot see it.
    pub summary: String,
}

/// A level on the screen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dot {
    pub run: usize,
    pub level: usize,
    pub value: f64,
    pub at: Pos2,
}

/// The numbers of a plot.
#[derive(Default)]
pub(crate) enum Table {
    #[default]
    None,
    Graphs(Vec<Graph>),
    Rows(Vec<Record>),
}

impl Table {
    /// A graph gives a row for each point, with the name of its curve.
    pub fn csv(&self) -> String {
        let graphs = match self {
            Self::None => return String::new(),
            Self::Rows(rows) => return csv(rows),
            Self::Graphs(graphs) => graphs,
        };
        let plain = |words: &str| {
            words
                .split(';')
                .next()
                .unwrap_or_default()
                .replace(['\n', '\u{a0}'], " ")
        };
        let mut rows = Vec::new();
        for graph in graphs {
            // The pieces of one curve share the name of the last.
            let mut name = "";
            let named: Vec<_> = graph
                .curves
                .iter()
                .rev()
                .map(|curve| {
                    if !curve.name.is_empty() {
                        name = &curve.name;
                    }
                    (name, curve)
                })
                .collect();
            for (name, curve) in named.into_iter().rev() {
                rows.extend(curve.points.iter().map(|[x, y]| {
                    Record::from_iter([
                        ("curve".into(), json!(plain(name))),
                        (plain(&graph.x.title), json!(x)),
                        (plain(&graph.y.title), json!(y)),
                    ])
                }));
            }
        }
        csv(&rows)
    }
}
