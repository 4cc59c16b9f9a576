//! The grammar of formulas.

use super::graph::{Formula, Graph, Operation, Operation::*};
use crate::error::{Result, refuse, suggestion};
use std::collections::BTreeMap;

const MAX_NESTING: usize = 200;

#[derive(Clone, Copy)]
enum Function {
    OfOne(Operation),
    OfTwo(Operation),
    OfAny(Operation),
    Sign,
    If,
}
use Function::*;

/// Their names cannot be defined.
const RESERVED: [(&str, Function); 16] = [
    ("sin", OfOne(Sin)),
    ("cos", OfOne(Cos)),
    ("tan", OfOne(Tan)),
    ("asin", OfOne(Asin)),
    ("acos", OfOne(Acos)),
    ("atan", OfOne(Atan)),
    ("atan2", OfTwo(Atan2)),
    ("sinh", OfOne(Sinh)),
    ("cosh", OfOne(Cosh)),
    ("tanh", OfOne(Tanh)),
    ("exp", OfOne(Exp)),
    ("log", OfOne(Log)),
    ("sqrt", OfOne(Sqrt)),
    ("abs", OfOne(Abs)),
    ("min", OfAny(Min)),
    ("max", OfAny(Max)),
];

/// A case may define these names too. They are then the function only before a bracket.
const SHARED: [(&str, Function); 5] = [
    ("ln", OfOne(Log)),
    ("log10", OfOne(Log10)),
    ("pow", OfTwo(Power)),
    ("sign", Sign),
    ("if", If),
];

fn functions() -> impl Iterator<Item = (&'static str, Function)> {
    RESERVED.into_iter().chain(SHARED)
}

pub(super) fn is_reserved(name: &str) -> bool {
    RESERVED.iter().any(|function| function.0 == name)
}

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

#[derive(Clone, Copy)]
pub(super) struct Named {
    pub formula: Formula,
    pub used: bool,
}

#[derive(Default)]
pub(super) struct Names(BTreeMap<String, Named>);

impl Names {
    pub fn insert(&mut self, name: &str, formula: Formula) {
        let used = false;
        self.0.insert(name.to_owned(), Named { formula, used });
    }

    /// Gives a name another meaning, or none, and returns the one that it had.
    pub fn replace(&mut self, name: &str, named: Option<Named>) -> Option<Named> {
        match named {
            Some(named) => self.0.insert(name.to_owned(), named),
            None => self.0.remove(name),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Named> {
        self.0.get(name)
    }

    fn look_up(&mut self, name: &str) -> Option<Formula> {
        let spelling = match name {
            _ if self.0.contains_key(name) => name,
            "π" => "pi",
            "ν" => "nu",
            _ => return None,
        };
        let named = self.0.get_mut(spelling)?;
        named.used = true;
        Some(named.formula)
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

/// A formula with another text wherever it uses a name.
#[cfg(feature = "window")]
pub(crate) fn replace_name(formula: &str, name: &str, new: &str) -> String {
    let mut replaced = String::new();
    let mut rest = formula;
    while let Some(first) = rest.chars().next() {
        // A number is taken whole, since its exponent looks like a name.
        let length = rest
            .find(|c| !continues_name(c) && c != '.')
            .unwrap_or(rest.len());
        let (word, after) = rest.split_at(length.max(first.len_utf8()));
        let is_use = word == name && !after.trim_start().starts_with('(');
        replaced += if is_use { new } else { word };
        rest = after;
    }
    replaced
}

pub(super) struct Parser<'a> {
    graph: &'a mut Graph,
    names: &'a mut Names,
    text: Vec<char>,
    at: usize,
    depth: usize,
    /// The undefined name at which reading stopped.
    pub unknown: Option<String>,
}

impl<'a> Parser<'a> {
    pub fn new(graph: &'a mut Graph, names: &'a mut Names, text: &str) -> Self {
        Self {
            graph,
            names,
            text: text.chars().map(plain).collect(),
            at: 0,
            depth: 0,
            unknown: None,
        }
    }

    pub fn whole(&mut self) -> Result<Formula> {
        let formula = self.disjunction()?;
        match self.peek() {
            None => Ok(formula),
            Some(')') => self.fail("this `)` closes nothing"),
            Some(',') => self.fail("unexpected `,`; decimals are written with a point, as in 0.5"),
            Some(c) if c == '(' || continues_name(c) => {
                self.fail("an operator such as `*` is missing")
            }
            Some(c) => self.fail(&format!("unexpected `{c}`")),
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

    /// As `eat`, for a whole word.
    fn eat_word(&mut self, word: &str) -> bool {
        let start = self.at;
        self.peek();
        let found = self.take_while(continues_name) == word;
        if !found {
            self.at = start;
        }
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
            left = self.graph.apply(operation, left, right);
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Result<Formula> {
        let mut any = self.conjunction()?;
        while self.eat_word("or") {
            let next = self.conjunction()?;
            let next = self.graph.truth(next);
            let one = self.graph.number(1.0);
            any = self.graph.choice(any, one, next);
        }
        Ok(any)
    }

    fn conjunction(&mut self) -> Result<Formula> {
        let mut all = self.comparison()?;
        while self.eat_word("and") {
            let next = self.comparison()?;
            let next = self.graph.truth(next);
            all = self.graph.apply(Gate, all, next);
        }
        Ok(all)
    }

    /// 1 or 0. As on paper, `0 < x < 1` is two comparisons.
    fn comparison(&mut self) -> Result<Formula> {
        let mut left = self.sum()?;
        let mut all = None;
        let signs = ["<=", "≤", ">=", "≥", "<", ">"];
        while let Some(sign) = signs.into_iter().find(|sign| self.eat(sign)) {
            let right = self.sum()?;
            let strict = match sign {
                "<" | ">=" | "≥" => self.graph.apply(Less, left, right),
                _ => self.graph.apply(Less, right, left),
            };
            let holds = match sign {
                "<" | ">" => strict,
                _ => self.graph.not(strict),
            };
            all = Some(all.map_or(holds, |all| self.graph.apply(Gate, all, holds)));
            left = right;
        }
        match self.peek() {
            Some('=' | '!' | '≠') => self
                .fail("the comparisons are <, <=, > and >=; for equality write abs(a - b) < 1e-9"),
            Some('&' | '|') => self.fail("conditions are joined by `and` and `or`"),
            _ => Ok(all.unwrap_or(left)),
        }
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
            let minus_one = self.graph.number(-1.0);
            let operand = self.signed()?;
            self.graph.apply(Multiply, minus_one, operand)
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
            self.graph.number(n)
        } else {
            return Ok(base);
        };
        Ok(self.graph.apply(Power, base, exponent))
    }

    fn atom(&mut self) -> Result<Formula> {
        match self.peek() {
            Some('(') => {
                self.at += 1;
                let inner = self.disjunction()?;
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
            Ok(value) if value.is_finite() => Ok(self.graph.number(value)),
            _ => {
                self.at = start;
                self.fail(&format!("`{digits}` is not a finite number"))
            }
        }
    }

    fn name(&mut self) -> Result<Formula> {
        let start = self.at;
        let name = self.take_while(continues_name);
        let is_called = self.peek() == Some('(');
        let function = functions().find(|function| function.0 == name);
        if !(is_called && function.is_some())
            && let Some(formula) = self.names.look_up(&name)
        {
            return Ok(formula);
        }
        if let Some((_, function)) = function {
            return self.call(&name, function);
        }
        let hint = if is_called {
            suggestion(&name, functions().map(|function| function.0))
        } else {
            suggestion(&name, self.names.0.keys())
        };
        self.at = start;
        self.unknown = Some(name.clone());
        let unknown_name = (!is_called).then(|| name.clone());
        self.fail(&format!("unknown name `{name}`{hint}"))
            .map_err(|fault| crate::error::Fault {
                unknown_name,
                ..fault
            })
    }

    fn call(&mut self, name: &str, function: Function) -> Result<Formula> {
        if !self.eat("(") {
            return self.fail(&format!("`{name}` needs its argument in brackets"));
        }
        let mut arguments = vec![self.disjunction()?];
        while self.eat(",") {
            arguments.push(self.disjunction()?);
        }
        self.close()?;
        let graph = &mut *self.graph;
        match (function, arguments.as_slice()) {
            (OfOne(operation), &[a]) => Ok(graph.apply(operation, a, a)),
            (OfTwo(operation), &[a, b]) => Ok(graph.apply(operation, a, b)),
            (OfAny(operation), [first, rest @ ..]) => Ok(rest
                .iter()
                .fold(*first, |a, &b| graph.apply(operation, a, b))),
            (Sign, &[a]) => Ok(graph.sign(a)),
            (If, &[condition, yes, no]) => Ok(graph.choice(condition, yes, no)),
            (If, _) => self.fail("`if` takes a condition and two values, as in if(y > 0, 1, 0)"),
            (OfTwo(_), _) => self.fail(&format!("`{name}` takes two arguments")),
            _ => self.fail(&format!("`{name}` takes one argument")),
        }
    }
}
