//! Formulas rearranged for a device that has only f32.
//!
//! An f32 cannot tell the steps of a long run apart, nor hold the phase of its ten thousandth period. So
//! time is split into the end of the current leg, which the host knows in f64, and the small lag behind
//! it. Each term is split to match, into an anchor that the host evaluates and a rest that stays small.
//! The host takes whole turns out of an angle's anchor.

use super::{Binary, Expression, Node, TIME, Unary};
use std::collections::HashMap;
use std::f64::consts::TAU;

/// The variable for the time less that at the end of the leg. `TIME` stands for the latter.
pub const LAG: usize = 4;

/// Nodes that all of a scene's formulas share.
#[derive(Default)]
pub struct Graph {
    pub(super) nodes: Vec<Node>,
    /// Whether each depends on the lag or the position, so that only the device can evaluate it.
    pub(super) on_device: Vec<bool>,
    known: HashMap<String, usize>,
}

/// A term of a formula, as nodes of the graph.
#[derive(Clone, Copy)]
struct Term {
    value: usize,
    /// These two add up to the value.
    anchor: usize,
    rest: usize,
    /// Then their sum is no less accurate than the plain formula, even near zero.
    is_linear: bool,
    has_position: bool,
}

impl Graph {
    /// Adds a formula less a constant, and returns its node. With a `period`, whole ones may be missing.
    pub fn add(&mut self, formula: &Expression, less: f64, period: Option<f64>) -> usize {
        let mut terms: Vec<Term> = Vec::new();
        for node in &formula.0 {
            let term = match *node {
                Node::Number(value) => self.constant(value),
                Node::Variable(variable) => self.variable(variable),
                // The device reads a record itself, so like a position it has no anchor.
                Node::Series(..) => {
                    let value = self.node(node.clone());
                    self.opaque(value, value, true)
                }
                Node::Unary(operation, operand) => self.function(operation, terms[operand]),
                Node::Binary(operation, left, right) => self.operation(operation, terms[left], terms[right]),
            };
            terms.push(term);
        }
        let less = self.constant(less);
        let term = self.operation(Binary::Sub, terms[terms.len() - 1], less);
        period.map_or(term.value, |period| self.reduced(term, period))
    }

    fn number_at(&self, node: usize) -> Option<f64> {
        if let Node::Number(value) = self.nodes[node] { Some(value) } else { None }
    }

    fn node(&mut self, node: Node) -> usize {
        let on_device = match node {
            Node::Variable(variable) => variable != TIME,
            Node::Series(..) => true,
            _ => node.operands().any(|operand| self.on_device[operand]),
        };
        *self.known.entry(format!("{node:?}")).or_insert_with(|| {
            self.nodes.push(node);
            self.on_device.push(on_device);
            self.nodes.len() - 1
        })
    }

    fn number(&mut self, value: f64) -> usize {
        self.node(Node::Number(value))
    }

    fn unary(&mut self, operation: Unary, operand: usize) -> usize {
        match self.number_at(operand) {
            Some(value) => self.number(operation.apply(value)),
            None => self.node(Node::Unary(operation, operand)),
        }
    }

    fn binary(&mut self, operation: Binary, left: usize, right: usize) -> usize {
        use Binary::*;
        match (operation, self.number_at(left), self.number_at(right)) {
            (_, Some(left), Some(right)) => self.number(operation.apply(left, right)),
            (Mul | Div, Some(0.0), _) | (Add | Sub, _, Some(0.0)) | (Mul | Div | Pow, _, Some(1.0)) => left,
            (Mul, _, Some(0.0)) | (Add, Some(0.0), _) | (Mul, Some(1.0), _) => right,
            _ => self.node(Node::Binary(operation, left, right)),
        }
    }

    fn constant(&mut self, value: f64) -> Term {
        let (value, rest) = (self.number(value), self.number(0.0));
        Term { value, anchor: value, rest, is_linear: true, has_position: false }
    }

    fn variable(&mut self, variable: usize) -> Term {
        let has_position = variable != TIME;
        let anchor = self.node(if has_position { Node::Number(0.0) } else { Node::Variable(TIME) });
        let rest = self.node(Node::Variable(if has_position { variable } else { LAG }));
        Term { value: self.binary(Binary::Add, anchor, rest), anchor, rest, is_linear: true, has_position }
    }

    fn reduced(&mut self, term: Term, period: f64) -> usize {
        let period = self.number(period);
        let anchor = self.binary(Binary::Remainder, term.anchor, period);
        self.binary(Binary::Add, anchor, term.rest)
    }

    /// A term with no rule for its rest. A settled ramp still gets an exact one.
    fn opaque(&mut self, value: usize, anchor: usize, has_position: bool) -> Term {
        if let Some(value) = self.number_at(value) {
            return self.constant(value);
        }
        let anchor = if has_position { self.number(0.0) } else { anchor };
        Term { value, anchor, rest: self.binary(Binary::Sub, value, anchor), is_linear: false, has_position }
    }

    fn function(&mut self, operation: Unary, x: Term) -> Term {
        let argument = match operation {
            Unary::Sin | Unary::Cos | Unary::Tan => self.reduced(x, TAU),
            Unary::Abs => {
                let zero = self.constant(0.0);
                let negated = self.operation(Binary::Sub, zero, x);
                return self.operation(Binary::Max, x, negated);
            }
            _ => x.value,
        };
        let (value, anchor) = (self.unary(operation, argument), self.unary(operation, x.anchor));
        self.opaque(value, anchor, x.has_position)
    }

    fn operation(&mut self, operation: Binary, a: Term, b: Term) -> Term {
        use Binary::*;
        let (value, anchor) =
            (self.binary(operation, a.value, b.value), self.binary(operation, a.anchor, b.anchor));
        let (has_position, factor) = (a.has_position || b.has_position, self.number_at(b.value));
        let (rest, is_linear) = match (operation, factor) {
            _ if self.number_at(value).is_some() => return self.opaque(value, anchor, false),
            (Add | Sub, _) => (self.binary(operation, a.rest, b.rest), a.is_linear && b.is_linear),
            (Mul | Div, Some(_)) => (self.binary(operation, a.rest, b.value), a.is_linear),
            (Mul, None) => {
                let parts = (self.binary(Mul, a.anchor, b.rest), self.binary(Mul, a.rest, b.value));
                (self.binary(Add, parts.0, parts.1), b.is_linear && self.number_at(a.value).is_some())
            }
            (Pow, Some(power)) if [1.0, 2.0, 3.0, 4.0].contains(&power) => {
                return (1..power as u8).fold(a, |product, _| self.operation(Mul, product, a));
            }
            (Min | Max, _) => {
                let [left, right] = [a, b].map(|term| {
                    let lead = self.binary(Sub, term.anchor, anchor);
                    self.binary(Add, lead, term.rest)
                });
                (self.binary(operation, left, right), false)
            }
            _ => return self.opaque(value, anchor, has_position),
        };
        let value = if is_linear { self.binary(Add, anchor, rest) } else { value };
        Term { value, anchor, rest, is_linear, has_position }
    }
}
