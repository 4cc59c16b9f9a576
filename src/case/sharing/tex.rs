//! The subset of TeX in which lessons write mathematics. `render::formula` sets it.

use crate::error::{Result, refuse, suggestion};

/// Keeps the recursion shallow, and the smallest script above zero size.
const DEEPEST: usize = 12;
const MOST_CHARACTERS: usize = 1000;

/// Decides a symbol's typeface and the space round it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Variable,
    Upright,
    Binary,
    Relation,
    Opening,
    Punctuation,
    /// A large sign with its limits above and below.
    Sum,
    /// A large sign with its limits beside it.
    Integral,
}
use Kind::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fence {
    Bracket(char),
    Bars(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Symbol(char, Kind),
    Text(String),
    /// Such as min, which has its subscript below, or sin, which has not.
    Function {
        name: &'static str,
        limits: bool,
    },
    Bars(usize),
    /// In units of the font's size.
    Space(f32),
    Row(Vec<Node>),
    Scripts {
        base: Box<Node>,
        below: Option<Box<Node>>,
        above: Option<Box<Node>>,
    },
    Fraction(Box<Node>, Box<Node>),
    Root(Box<Node>),
    Fenced(Fence, Box<Node>, Fence),
}

/// Each name is a command, and each symbol may also be typed as it is.
pub(crate) const SYMBOLS: [(Kind, &str, &str); 7] = [
    (
        Variable,
        "alpha beta gamma delta varepsilon epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau \
         upsilon varphi phi chi psi omega",
        "αβγδεϵζηθικλμνξπρστυφϕχψω",
    ),
    (
        Upright,
        "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega nabla partial infty ell forall exists prime dots cdots",
        "ΓΔΘΛΞΠΣΦΨΩ∇∂∞ℓ∀∃′…⋯",
    ),
    (Binary, "cdot times pm cup cap minus ast", "⋅×±∪∩−∗"),
    (
        Relation,
        "le leq ge geq ll gg approx sim propto equiv in subset perp to Rightarrow",
        "≤≤≥≥≪≫≈∼∝≡∈⊂⊥→⇒",
    ),
    (Sum, "sum prod", "∑∏"),
    (Integral, "int oint", "∫∮"),
    (Opening, "langle", "⟨"),
];

const WITH_LIMITS: [&str; 6] = ["min", "max", "inf", "sup", "lim", "arg min"];
const WITHOUT_LIMITS: [&str; 8] = ["sin", "cos", "tan", "exp", "log", "ln", "dim", "div"];
const STRUCTURES: [&str; 9] = [
    "frac", "sqrt", "text", "mathrm", "left", "right", "rangle", "quad", "qquad",
];

pub(crate) fn symbols() -> impl Iterator<Item = (&'static str, char, Kind)> {
    SYMBOLS.into_iter().flat_map(|(kind, names, signs)| {
        let pairs = names.split(' ').zip(signs.chars());
        pairs.map(move |(name, sign)| (name, sign, kind))
    })
}

pub(crate) fn parse(source: &str) -> Result<Node> {
    if source.chars().count() > MOST_CHARACTERS {
        refuse!("a formula has at most {MOST_CHARACTERS} characters");
    }
    if source.contains(|c: char| c.is_control() && !" \n\r".contains(c)) {
        refuse!(
            "the formula holds a tab or another control character: put it in 'single quotes', which keep backslashes"
        );
    }
    let mut parser = Parser {
        rest: source,
        depth: 0,
    };
    let row = parser.row()?;
    match parser.rest.chars().next() {
        None => Ok(row),
        Some('}') => refuse!("the formula has a `}}` with no `{{`"),
        Some(_) => refuse!("the formula has a `\\right` with no `\\left`"),
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, text: &str) -> bool {
        self.rest = self.rest.trim_start();
        let after = self.rest.strip_prefix(text);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn character(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let first = characters.next();
        self.rest = characters.as_str();
        first
    }

    fn at_end_of_row(&mut self) -> bool {
        self.rest = self.rest.trim_start();
        let closes = self
            .rest
            .strip_prefix("\\right")
            .is_some_and(|after| !after.starts_with(|c: char| c.is_ascii_alphabetic()));
        closes || self.rest.is_empty() || self.rest.starts_with('}')
    }

    fn row(&mut self) -> Result<Node> {
        let mut nodes = Vec::new();
        while !self.at_end_of_row() {
            nodes.push(self.scripted()?);
        }
        Ok(Node::Row(nodes))
    }

    fn scripted(&mut self) -> Result<Node> {
        let base = self.atom()?;
        let mut below = None;
        let mut above = None;
        loop {
            let script = if self.take("_") {
                &mut below
            } else if self.take("^") {
                &mut above
            } else {
                break;
            };
            if script.replace(self.atom()?).is_some() {
                refuse!(
                    "the formula has two subscripts or two superscripts in a row: group them in braces"
                );
            }
        }
        if below.is_none() && above.is_none() {
            return Ok(*base);
        }
        Ok(Node::Scripts { base, below, above })
    }

    fn atom(&mut self) -> Result<Box<Node>> {
        if self.at_end_of_row() {
            refuse!("the formula lacks a script or an argument");
        }
        if self.depth == DEEPEST {
            refuse!("the formula is nested more than {DEEPEST} deep");
        }
        self.depth += 1;
        let node = if let Some(count) = self.bars() {
            Node::Bars(count)
        } else if self.take("{") {
            let row = self.row()?;
            if !self.take("}") {
                refuse!("the formula has a `{{` with no `}}`");
            }
            row
        } else if self.take("\\") {
            self.command()?
        } else {
            symbol(self.character().unwrap_or_default())?
        };
        self.depth -= 1;
        Ok(Box::new(node))
    }

    fn bars(&mut self) -> Option<usize> {
        let spellings = [("|||", 3), ("\\|", 2), ("||", 2), ("‖", 2), ("|", 1)];
        let (_, count) = spellings.into_iter().find(|(text, _)| self.take(text))?;
        Some(count)
    }

    fn fence(&mut self) -> Result<Fence> {
        if let Some(count) = self.bars() {
            return Ok(Fence::Bars(count));
        }
        self.take("\\");
        match self.character() {
            Some(sign) if "()[]{}".contains(sign) => Ok(Fence::Bracket(sign)),
            _ => refuse!("`\\left` and `\\right` need a bracket or bars after them"),
        }
    }

    /// The letters after a backslash, or one other character.
    fn name(&mut self) -> &'a str {
        let others = self
            .rest
            .trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let letters = self.rest.len() - others.len();
        let first = self.rest.chars().next().map_or(0, char::len_utf8);
        let (name, rest) = self.rest.split_at(letters.max(first));
        self.rest = rest;
        name
    }

    fn command(&mut self) -> Result<Node> {
        Ok(match self.name() {
            "frac" => Node::Fraction(self.atom()?, self.atom()?),
            "sqrt" => Node::Root(self.atom()?),
            "text" | "mathrm" => self.text()?,
            "left" => {
                let left = self.fence()?;
                let inside = self.row()?;
                if !self.take("\\right") {
                    refuse!("the formula has a `\\left` with no `\\right`");
                }
                Node::Fenced(left, Box::new(inside), self.fence()?)
            }
            "{" => Node::Symbol('{', Opening),
            "}" => Node::Symbol('}', Upright),
            "%" => Node::Symbol('%', Upright),
            "rangle" => Node::Symbol('⟩', Upright),
            "," => Node::Space(0.17),
            ";" | " " => Node::Space(0.28),
            "quad" => Node::Space(1.0),
            "qquad" => Node::Space(2.0),
            name => named(name)?,
        })
    }

    fn text(&mut self) -> Result<Node> {
        let opened = self.take("{");
        let Some((text, rest)) = self.rest.split_once('}').filter(|_| opened) else {
            refuse!("`\\text` needs its words in braces");
        };
        if text.contains(['\\', '{']) {
            refuse!("`\\text` holds plain words only");
        }
        self.rest = rest;
        Ok(Node::Text(text.replace(['\n', '\r'], " ")))
    }
}

fn named(command: &str) -> Result<Node> {
    if let Some((_, sign, kind)) = symbols().find(|symbol| symbol.0 == command) {
        return Ok(Node::Symbol(sign, kind));
    }
    let functions = || WITH_LIMITS.into_iter().chain(WITHOUT_LIMITS);
    if let Some(name) = functions().find(|name| name.replace(' ', "") == command) {
        let limits = WITH_LIMITS.contains(&name);
        return Ok(Node::Function { name, limits });
    }
    let known = symbols()
        .map(|symbol| symbol.0)
        .chain(functions())
        .chain(STRUCTURES);
    refuse!(
        "the formula has the unknown command `\\{command}`{}",
        suggestion(command, known.map(|name| name.replace(' ', "")))
    )
}

fn symbol(typed: char) -> Result<Node> {
    let sign = match typed {
        '-' => '−',
        '*' => '∗',
        '·' => '⋅',
        '\'' => '′',
        other => other,
    };
    let kind = match sign {
        'a'..='z' | 'A'..='Z' => Variable,
        '0'..='9' | '.' | '/' | '!' | ')' | ']' | '⟩' => Upright,
        '+' => Binary,
        '=' | '<' | '>' | ':' => Relation,
        '(' | '[' => Opening,
        ',' | ';' => Punctuation,
        '_' | '^' => refuse!("the formula has a `{sign}` with nothing to stand on"),
        _ => match symbols().find(|symbol| symbol.1 == sign) {
            Some((.., kind)) => kind,
            None => refuse!("a formula cannot show `{sign}`, except in `\\text{{}}`"),
        },
    };
    Ok(Node::Symbol(sign, kind))
}
