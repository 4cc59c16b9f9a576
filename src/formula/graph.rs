//! Formulas as one graph in which equal parts are shared, and their exact derivatives.

use rustc_hash::FxHashMap;

/// A node of a [`Graph`]. Its operands always have lower numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Formula(pub(super) usize);

/// An operation on two numbers. Functions of one ignore the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    /// 1 if the first is less, else 0.
    Less,
    /// The second where the first is not zero, else zero: even where the second is not finite.
    Gate,
    /// The second, but zero where that is not finite and the first is zero.
    Tame,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Log,
    Log10,
    Sqrt,
    Abs,
}
use Operation::*;

/// Whole powers up to this are taken by multiplying, which is faster.
const SMALL_POWER: f64 = 16.0;

impl Operation {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Power if b.abs() <= SMALL_POWER && b == f64::from(b as i32) => a.powi(b as i32),
            Power => a.powf(b),
            Atan2 => a.atan2(b),
            // The standard library's versions would hide an undefined operand.
            Min | Max | Less if a.is_nan() || b.is_nan() => f64::NAN,
            Min => a.min(b),
            Max => a.max(b),
            Less => f64::from(u8::from(a < b)),
            Gate if a == 0.0 => 0.0,
            Gate if a.is_nan() => f64::NAN,
            Tame if a == 0.0 && !b.is_finite() => 0.0,
            Gate | Tame => b,
            Sin => a.sin(),
            Cos => a.cos(),
            Tan => a.tan(),
            Asin => a.asin(),
            Acos => a.acos(),
            Atan => a.atan(),
            Sinh => a.sinh(),
            Cosh => a.cosh(),
            Tanh => a.tanh(),
            Exp => a.exp(),
            Log => a.ln(),
            Log10 => a.log10(),
            Sqrt => a.sqrt(),
            Abs => a.abs(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of an `f64`.
    Number(u64),
    Coordinate(usize),
    Apply(Operation, Formula, Formula),
}

/// The t of a curve.
pub(super) const CURVE_T: Node = Node::Coordinate(3);

#[derive(Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    known: FxHashMap<Node, Formula>,
}

impl Graph {
    pub(super) fn insert(&mut self, node: Node) -> Formula {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Formula(self.nodes.len() - 1)
        })
    }

    pub fn number(&mut self, value: f64) -> Formula {
        self.insert(Node::Number(value.to_bits()))
    }

    /// The value of a formula that does not depend on position.
    pub fn constant(&self, formula: Formula) -> Option<f64> {
        match self.nodes[formula.0] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) fn apply(&mut self, operation: Operation, a: Formula, b: Formula) -> Formula {
        match (operation, self.constant(a), self.constant(b)) {
            (_, Some(a), Some(b)) => self.number(operation.apply(a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Gate | Tame, _, Some(0.0)) => b,
            (Gate, Some(0.0), _) => a,
            (Gate, Some(1.0), _) => b,
            (Power, _, Some(2.0)) => self.apply(Multiply, a, a),
            _ => self.insert(Node::Apply(operation, a, b)),
        }
    }

    /// 1 where the condition is not zero, else 0.
    pub(super) fn truth(&mut self, condition: Formula) -> Formula {
        let one = self.number(1.0);
        self.apply(Gate, condition, one)
    }

    pub(super) fn not(&mut self, condition: Formula) -> Formula {
        let one = self.number(1.0);
        let truth = self.truth(condition);
        self.apply(Subtract, one, truth)
    }

    /// The branch that is not taken may be undefined.
    pub(super) fn choice(&mut self, condition: Formula, yes: Formula, no: Formula) -> Formula {
        let holds = self.truth(condition);
        let fails = self.not(condition);
        let yes = self.apply(Gate, holds, yes);
        let no = self.apply(Gate, fails, no);
        self.apply(Add, yes, no)
    }

    pub(super) fn sign(&mut self, a: Formula) -> Formula {
        let zero = self.number(0.0);
        let positive = self.apply(Less, zero, a);
        let negative = self.apply(Less, a, zero);
        self.apply(Subtract, positive, negative)
    }

    pub fn over_coordinate(&mut self, a: Formula, axis: usize) -> Formula {
        let coordinate = self.insert(Node::Coordinate(axis));
        self.apply(Divide, a, coordinate)
    }

    pub fn product(&mut self, a: Formula, b: Formula) -> Formula {
        self.apply(Multiply, a, b)
    }

    pub fn quotient(&mut self, a: Formula, b: Formula) -> Formula {
        self.apply(Divide, a, b)
    }

    /// a + factor · b
    pub fn add_multiple(&mut self, a: Formula, factor: f64, b: Formula) -> Formula {
        let factor = self.number(factor);
        let term = self.apply(Multiply, factor, b);
        self.apply(Add, a, term)
    }

    /// Which nodes these formulas use.
    pub(super) fn needed(&self, formulas: &[Formula]) -> Vec<bool> {
        let mut needed = vec![false; formulas.iter().map(|f| f.0 + 1).max().unwrap_or(0)];
        for f in formulas.iter() {
            needed[f.0] = true;
        }
        for i in (0..needed.len()).rev() {
            if let (true, Node::Apply(_, a, b)) = (needed[i], self.nodes[i]) {
                needed[a.0] = true;
                needed[b.0] = true;
            }
        }
        needed
    }

    /// Whether a formula depends on a node of this kind.
    pub(super) fn uses(&self, formula: Formula, kind: impl Fn(Node) -> bool) -> bool {
        let mut nodes = self.nodes.iter().zip(self.needed(&[formula]));
        nodes.any(|(&node, needed)| needed && kind(node))
    }

    pub fn derivative(&mut self, formula: Formula, axis: usize) -> Formula {
        let zero = self.number(0.0);
        let mut slopes = vec![zero; formula.0 + 1];
        for (i, needed) in self.needed(&[formula]).into_iter().enumerate() {
            slopes[i] = match self.nodes[i] {
                Node::Coordinate(c) if c == axis => self.number(1.0),
                Node::Apply(operation, a, b) if needed => {
                    self.chain_rule(Formula(i), operation, [a, b], [slopes[a.0], slopes[b.0]])
                }
                _ => zero,
            };
        }
        slopes[formula.0]
    }

    /// The derivative of f = operation(a, b), from those of a and b.
    fn chain_rule(
        &mut self,
        f: Formula,
        operation: Operation,
        [a, b]: [Formula; 2],
        [da, db]: [Formula; 2],
    ) -> Formula {
        let [zero, one, two] = [0.0, 1.0, 2.0].map(|value| self.number(value));
        // Nested operations, written as in Lisp.
        macro_rules! of {
            ($name:ident) => {
                $name
            };
            (($operation:ident $a:tt)) => {{
                let a = of!($a);
                self.apply($operation, a, a)
            }};
            (($operation:ident $a:tt $b:tt)) => {{
                let a = of!($a);
                let b = of!($b);
                self.apply($operation, a, b)
            }};
        }
        let (by_a, by_b) = match operation {
            Add | Subtract => return self.apply(operation, da, db),
            Less => return zero,
            Gate | Tame => return self.apply(operation, a, db),
            Min | Max => {
                let first = if operation == Min {
                    of!((Less a b))
                } else {
                    of!((Less b a))
                };
                return of!((Add (Gate first da) (Gate (Subtract one first) db)));
            }
            Multiply => (b, a),
            Divide => (of!((Divide one b)), of!((Subtract zero (Divide f b)))),
            Power => (
                of!((Gate b (Multiply b (Power a (Subtract b one))))),
                of!((Multiply f (Log a))),
            ),
            Atan2 => {
                let square = of!((Add (Power a two) (Power b two)));
                (
                    of!((Divide b square)),
                    of!((Subtract zero (Divide a square))),
                )
            }
            Sin => (of!((Cos a)), zero),
            Cos => (of!((Subtract zero (Sin a))), zero),
            Tan => (of!((Add one (Power f two))), zero),
            Asin => (of!((Divide one (Sqrt (Subtract one (Power a two))))), zero),
            Acos => (
                of!((Divide (Subtract zero one) (Sqrt (Subtract one (Power a two))))),
                zero,
            ),
            Atan => (of!((Divide one (Add one (Power a two)))), zero),
            Sinh => (of!((Cosh a)), zero),
            Cosh => (of!((Sinh a)), zero),
            Tanh => (of!((Subtract one (Power f two))), zero),
            Exp => (f, zero),
            Log => (of!((Divide one a)), zero),
            Log10 => {
                let factor = self.number(std::f64::consts::LOG10_E);
                (of!((Divide factor a)), zero)
            }
            Sqrt => (of!((Divide one (Multiply two f))), zero),
            Abs => (self.sign(a), zero),
        };
        let mut sum = zero;
        for (outer, inner) in [(by_a, da), (by_b, db)] {
            if self.constant(outer) != Some(0.0) && self.constant(inner) != Some(0.0) {
                // Where the inner slope is zero so is the term, even under an infinite outer slope.
                let singular = matches!(operation, Power | Sqrt) && self.constant(inner).is_none();
                let outer = if singular {
                    of!((Tame inner outer))
                } else {
                    outer
                };
                sum = of!((Add sum (Multiply outer inner)));
            }
        }
        sum
    }
}
