//! The formulas of one case, and the names that they may use.

use super::graph::{CURVE_T, Formula, Graph, Node};
use super::parse::{Named, Names, Parser, is_name, is_reserved};
use crate::error::{Result, refuse};

const MAX_LENGTH: usize = 20_000;
/// Of all the formulas of a case together; it bounds the work at each quadrature point.
const MAX_OPERATIONS: usize = 50_000;

pub(crate) struct Scope {
    pub graph: Graph,
    names: Names,
    /// Whether some formula so far depends on the t of a curve.
    has_t: bool,
}

impl Scope {
    /// Knows the coordinates, `pi` and `e`.
    pub fn new() -> Self {
        let mut graph = Graph::default();
        let mut names = Names::default();
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            names.insert(name, graph.insert(Node::Coordinate(axis)));
        }
        names.insert("pi", graph.number(std::f64::consts::PI));
        names.insert("e", graph.number(std::f64::consts::E));
        Self {
            graph,
            names,
            has_t: false,
        }
    }

    pub fn define(&mut self, name: &str, formula: Formula) -> Result<()> {
        if !is_name(name) {
            refuse!(
                "`{name}` cannot be a name: use letters, digits and _, and start with a letter"
            );
        }
        if self.names.get(name).is_some() || is_reserved(name) {
            refuse!("`{name}` already has a meaning in formulas; choose another name");
        }
        self.names.insert(name, formula);
        Ok(())
    }

    /// The formula of a name that no formula has used so far.
    pub fn unused(&self, name: &str) -> Option<Formula> {
        let named = self.names.get(name)?;
        (!named.used).then_some(named.formula)
    }

    /// Whether reading the text stops at this name, because it is not defined.
    pub fn lacks(&mut self, text: &str, name: &str) -> bool {
        let mut parser = Parser::new(&mut self.graph, &mut self.names, text);
        !is_too_long(text) && parser.whole().is_err() && parser.unknown.as_deref() == Some(name)
    }

    /// A formula in x, y and z.
    pub fn parse(&mut self, text: &str) -> Result<Formula> {
        let formula = self.parse_definition(text)?;
        if self.has_t && self.graph.uses(formula, |node| node == CURVE_T) {
            refuse!("`t` is unknown here: it runs along a `curve`, and the flow is steady");
        }
        Ok(formula)
    }

    /// A formula that a curve may use later. Its `t` is that of the curve, unless the case has defined another.
    pub fn parse_definition(&mut self, text: &str) -> Result<Formula> {
        match self.parse_as_named(text) {
            Err(_) if self.lacks(text, "t") => self.parse_with_t(text),
            formula => formula,
        }
    }

    /// A formula in t alone.
    pub fn parse_curve(&mut self, text: &str) -> Result<Formula> {
        let formula = self.parse_with_t(text)?;
        if self
            .graph
            .uses(formula, |node| matches!(node, Node::Coordinate(0..3)))
        {
            refuse!(
                "a curve is given in t, which runs from 0 to 1, and cannot depend on x, y or z"
            );
        }
        Ok(formula)
    }

    fn parse_with_t(&mut self, text: &str) -> Result<Formula> {
        self.has_t = true;
        let t = Named {
            formula: self.graph.insert(CURVE_T),
            used: true,
        };
        let defined = self.names.replace("t", Some(t));
        let formula = self.parse_as_named(text);
        self.names.replace("t", defined);
        formula
    }

    fn parse_as_named(&mut self, text: &str) -> Result<Formula> {
        if is_too_long(text) {
            refuse!("the formula is longer than the limit of {MAX_LENGTH} characters");
        }
        let formula = Parser::new(&mut self.graph, &mut self.names, text).whole()?;
        if self.graph.nodes.len() > MAX_OPERATIONS {
            refuse!("the formulas together pass the limit of {MAX_OPERATIONS} operations");
        }
        Ok(formula)
    }
}

fn is_too_long(text: &str) -> bool {
    text.chars().nth(MAX_LENGTH).is_some()
}
