//! The grammar of formulas, and the names that they may use.

use super::graph::{Formula, Graph, Node, Operation, Operation::*};
use crate::error::{Result, refuse, suggestion};
use std::collections::BTreeMap;

const MAX_LENGTH: usize = 20_000;
const MAX_NESTING: usize = 200;
/// Of all the formulas of a case together; it bounds the work at each quadrature point.
const MAX_OPERATIONS: usize = 50_000;

const FUNCTIONS: [(&str, Operation); 16] = [
    ("sin", Sin),
    ("cos", Cos),
    ("tan", Tan),
    ("asin", Asin),
    ("acos", Acos),
    ("atan", Atan),
    ("atan2", Atan2),
    ("sinh", Sinh),
    ("cosh", Cosh),
    ("tanh", Tanh),
    ("exp", Exp),
    ("log", Log),
    ("sqrt", Sqrt),
    ("abs", Abs),
    ("min", Min),
    ("max", Max),
];

/// The formulas of one case, and their names.
pub(crate) struct Scope {
    pub graph: Graph,
    names: BTreeMap<String, Formula>,
}

impl Scope {
    /// Knows the coordinates, `pi` and `e`.
    pub fn new() -> Self {
        let mut graph = Graph::default();
        let mut names = BTreeMap::new();
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            names.insert(name.to_owned(), graph.insert(Node::Coordinate(axis)));
        }
        names.insert("pi".to_owned(), graph.number(std::f64::consts::PI));
        names.insert("e".to_owned(), graph.number(std::f64::consts::E));
        Self { graph, names }
    }

    pub fn define(&mut self, name: &str, formula: Formula) -> Result<()> {
        if !name.starts_with(starts_name) || !name.chars().all(continues_name) {
            refuse!(
                "`{name}` cannot be a name: use letters, digits and _, and start with a letter"
            );
        }
        if self.names.contains_key(name) || FUNCTIONS.iter().any(|f| f.0 == name) {
            refuse!("`{name}` already has a meaning in formulas; choose another name");
        }
        self.names.insert(name.to_owned(), formula);
        Ok(())
    }

    /// Whether reading the text stops at this name, because it is not defined.
    pub fn lacks(&mut self, text: &str, name: &str) -> bool {
        let mut parser = Parser::new(self, text);
        parser.text.len() <= MAX_LENGTH
            && parser.sum().is_err()
            && parser.unknown.as_deref() == Some(name)
    }

    pub fn parse(&mut self, text: &str) -> Result<Formula> {
        if text.chars().nth(MAX_LENGTH).is_some() {
            refuse!("the formula is longer than the limit of {MAX_LENGTH} characters");
        }
        let mut parser = Parser::new(self, text);
        let formula = parser.sum()?;
        match parser.peek() {
            None => {}
            Some(')') => return parser.fail("this `)` closes nothing"),
            Some(',') => {
                return parser.fail("unexpected `,`; decimals are written with a point, as in 0.5");
            }
            Some(c) if c == '(' || continues_name(c) => {
                return parser.fail("an operator such as `*` is missing");
            }
            Some(c) => return parser.fail(&format!("unexpected `{c}`")),
        }
        if self.graph.nodes.len() > MAX_OPERATIONS {
            refuse!("the formulas together pass the limit of {MAX_OPERATIONS} operations");
        }
        Ok(formula)
    }
}

/// Signs as word processors set them.
fn plain(c: char) -> char {
    match c {
        '−' | '–' | '—' | '‐' | '‑' | '－' => '-',
        '×' | '·' | '⋅' | '∗' => '*',
        '÷' | '∕' => '/',
        _ => c,
    }
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit()
}

struct Parser<'a> {
    scope: &'a mut Scope,
    text: Vec<char>,
    at: usize,
    depth: usize,
    /// The undefined name at which reading stopped.
    unknown: Option<String>,
}

impl<'a> Parser<'a> {
    fn new(scope: &'a mut Scope, text: &str) -> Self {
        Self {
            scope,
            text: text.chars().map(plain).collect(),
            at: 0,
            depth: 0,
            unknown: None,
        }
    }

    fn fail<T>(&self, cause: &str) -> Result<T> {
        // How many characters are quoted on each side of the mistake.
        const BEFORE: usize = 40;
        const AFTER: usize = 20;
        let start = self.at.saturating_sub(BEFORE);
        let end = self.text.len().min(self.at + AFTER);
        let excerpt: String = self.text[start..end].iter().collect();
        refuse!("in \"{excerpt}\", at character {}: {cause}", self.at + 1)
    }

    fn peek(&mut self) -> Option<char> {
        while self
            .text
            .get(self.at)
            .is_some_and(|&c| c.is_whitespace() || c == '\u{200b}')
        {
            self.at += 1;
        }
        self.text.get(self.at).copied()
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.peek();
        let found = sign
            .chars()
            .enumerate()
            .all(|(i, c)| self.text.get(self.at + i) == Some(&c));
        self.at += if found { sign.chars().count() } else { 0 };
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let taken: String = self.text[self.at..]
            .iter()
            .take_while(|&&c| wanted(c))
            .collect();
        self.at += taken.chars().count();
        taken
    }

    /// Operands joined from the left by any of `signs`.
    fn chain(
        &mut self,
        signs: [(&str, Operation); 2],
        operand: fn(&mut Self) -> Result<Formula>,
    ) -> Result<Formula> {
        let mut left = operand(self)?;
        while let Some((_, operation)) = signs.into_iter().find(|(sign, _)| self.eat(sign)) {
            let right = operand(self)?;
            left = self.scope.graph.apply(operation, left, right);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Formula> {
        self.chain([("+", Add), ("-", Subtract)], |parser| {
            parser.chain([("*", Multiply), ("/", Divide)], Self::signed)
        })
    }

    /// All recursion passes through here.
    fn signed(&mut self) -> Result<Formula> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return self.fail(&format!(
                "the formula is nested deeper than the limit of {MAX_NESTING}"
            ));
        }
        let formula = if self.eat("-") {
            let minus_one = self.scope.graph.number(-1.0);
            let operand = self.signed()?;
            self.scope.graph.apply(Multiply, minus_one, operand)
        } else if self.eat("+") {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(formula)
    }

    fn power(&mut self) -> Result<Formula> {
        let base = self.atom()?;
        let exponent = if self.eat("^") || self.eat("**") {
            self.signed()?
        } else if let Some((_, n)) = [("²", 2.0), ("³", 3.0)]
            .into_iter()
            .find(|(sign, _)| self.eat(sign))
        {
            self.scope.graph.number(n)
        } else {
            return Ok(base);
        };
        Ok(self.scope.graph.apply(Power, base, exponent))
    }

    fn atom(&mut self) -> Result<Formula> {
        match self.peek() {
            Some('(') => {
                self.at += 1;
                let inner = self.sum()?;
                self.close().map(|()| inner)
            }
            Some('0'..='9' | '.') => self.number(),
            Some(c) if starts_name(c) => self.name(),
            Some(c) => self.fail(&format!("expected a number, a name or `(`, not `{c}`")),
            None => self.fail("the formula ends where a number or a name should follow"),
        }
    }

    fn close(&mut self) -> Result<()> {
        if self.eat(")") {
            Ok(())
        } else {
            self.fail("expected an operator or `)`")
        }
    }

    fn number(&mut self) -> Result<Formula> {
        let start = self.at;
        let mut digits = self.take_while(|c| c.is_ascii_digit() || c == '.');
        if let ['e' | 'E', '0'..='9', ..] | ['e' | 'E', '+' | '-', '0'..='9', ..] =
            self.text[self.at..]
        {
            digits.extend(&self.text[self.at..self.at + 2]);
            self.at += 2;
            digits += &self.take_while(|c| c.is_ascii_digit());
        }
        match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(self.scope.graph.number(value)),
            _ => {
                self.at = start;
                self.fail(&format!("`{digits}` is not a finite number"))
            }
        }
    }

    fn name(&mut self) -> Result<Formula> {
        let start = self.at;
        let name = self.take_while(continues_name);
        let alias = match name.as_str() {
            "π" => "pi",
            "ν" => "nu",
            "ln" => "log",
            other => other,
        };
        if let Some(&formula) = self
            .scope
            .names
            .get(&name)
            .or_else(|| self.scope.names.get(alias))
        {
            return Ok(formula);
        }
        let Some(&(_, operation)) = FUNCTIONS.iter().find(|f| f.0 == alias) else {
            let hint = match self.peek() {
                Some('(') => suggestion(&name, FUNCTIONS.map(|f| f.0)),
                _ => suggestion(&name, self.scope.names.keys()),
            };
            self.at = start;
            self.unknown = Some(name.clone());
            return self.fail(&format!("unknown name `{name}`{hint}"));
        };
        if !self.eat("(") {
            return self.fail(&format!("`{name}` needs its argument in brackets"));
        }
        let mut arguments = vec![self.sum()?];
        while self.eat(",") {
            arguments.push(self.sum()?);
        }
        self.close()?;
        let graph = &mut self.scope.graph;
        match (operation, arguments.as_slice()) {
            (Min | Max, [first, rest @ ..]) => Ok(rest
                .iter()
                .fold(*first, |a, &b| graph.apply(operation, a, b))),
            (Atan2, &[a, b]) => Ok(graph.apply(operation, a, b)),
            (Atan2, _) => self.fail("`atan2` takes two arguments"),
            (_, &[a]) => Ok(graph.apply(operation, a, a)),
            _ => self.fail(&format!("`{name}` takes one argument")),
        }
    }
}
