//! Formulas in x, y, z and t.
//!
//! A formula is a flat list of operations, so that it can be evaluated without recursion,
//! differentiated at linear cost and written out as WGSL. No expression crate does all three.

mod compose;
mod graph;
mod parse;
mod spline;
mod wgsl;

pub use spline::Spline;
pub use wgsl::{Program, wgsl_number};

use std::sync::Arc;

/// The index of time among a formula's variables, after x, y and z.
pub const TIME: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Unary {
    Sin,
    Cos,
    Tan,
    Tanh,
    Exp,
    Ln,
    Sqrt,
    Abs,
    /// 0 below zero, 1 from zero on.
    Step,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    /// Not in the syntax. It takes whole periods out of an angle.
    Remainder,
}

/// A record, as a formula reads it.
#[derive(Clone)]
pub struct Series {
    pub spline: Arc<Spline>,
    /// The record's time in a unit of the formula's.
    pub pace: f64,
}

impl PartialEq for Series {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.spline, &other.spline) && self.pace == other.pace
    }
}

/// A `Graph` tells nodes apart by this text, so it must be short, and differ between records.
impl std::fmt::Debug for Series {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:p} at {}", self.spline, self.pace)
    }
}

/// Operands are indices of earlier nodes.
#[derive(Clone, Debug, PartialEq)]
enum Node {
    Number(f64),
    Variable(usize),
    /// A derivative of some order, by the record's own time.
    Series(Series, usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// A parsed formula. Its value is that of its last node.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression(Vec<Node>);

impl Expression {
    pub fn number(value: f64) -> Self {
        Self(vec![Node::Number(value)])
    }

    fn push(&mut self, node: Node) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    fn unary(&mut self, operation: Unary, operand: usize) -> usize {
        self.push(Node::Unary(operation, operand))
    }

    fn binary(&mut self, operation: Binary, left: usize, right: usize) -> usize {
        self.push(Node::Binary(operation, left, right))
    }

    fn with_number(&mut self, operation: Binary, left: usize, right: f64) -> usize {
        let right = self.push(Node::Number(right));
        self.binary(operation, left, right)
    }

    pub fn uses(&self, variable: usize) -> bool {
        self.0.contains(&Node::Variable(variable))
            || variable == TIME && self.0.iter().any(|node| matches!(node, Node::Series(..)))
    }

    pub fn is_zero(&self) -> bool {
        !(0..=TIME).any(|variable| self.uses(variable)) && self.at_time(0.0) == 0.0
    }

    pub fn at_time(&self, time: f64) -> f64 {
        self.evaluate(glam::DVec3::ZERO, time)
    }

    pub fn evaluate(&self, position: glam::DVec3, time: f64) -> f64 {
        // This runs for every particle in every step, so short formulas stay off the heap.
        let (mut short, mut long) = ([0.0; 32], Vec::new());
        let values: &mut [f64] = if self.0.len() <= short.len() {
            &mut short
        } else {
            long.resize(self.0.len(), 0.0);
            &mut long
        };
        for (index, node) in self.0.iter().enumerate() {
            values[index] = node.evaluate(values, position, time);
        }
        values[self.0.len() - 1]
    }

    /// The formula in other units: `factor * f(offset + scale * variables)`. Time has no offset.
    pub fn rescaled(&self, offset: [f64; 3], scale: [f64; 4], factor: f64) -> Self {
        let mut result = Self(Vec::new());
        let mut moved = Vec::new();
        for node in &self.0 {
            let index = match *node {
                Node::Number(_) => result.push(node.clone()),
                Node::Series(ref series, order) => result
                    .push(Node::Series(Series { pace: series.pace * scale[TIME], ..series.clone() }, order)),
                Node::Variable(variable) => {
                    let raw = result.push(node.clone());
                    let scaled = result.with_number(Binary::Mul, raw, scale[variable]);
                    result.with_number(Binary::Add, scaled, offset.get(variable).copied().unwrap_or(0.0))
                }
                Node::Unary(operation, operand) => result.unary(operation, moved[operand]),
                Node::Binary(operation, left, right) => result.binary(operation, moved[left], moved[right]),
            };
            moved.push(index);
        }
        result.with_number(Binary::Mul, result.0.len() - 1, factor);
        result
    }

    /// The derivative with respect to time.
    pub fn rate(&self) -> Self {
        let mut result = self.clone();
        // `None` is a rate of exactly zero, which must not be multiplied by an infinite slope.
        let mut rates: Vec<Option<usize>> = Vec::new();
        for (index, node) in self.0.iter().enumerate() {
            if *node == Node::Variable(TIME) {
                rates.push(Some(result.push(Node::Number(1.0))));
                continue;
            }
            if let Node::Series(series, order) = node {
                let slope = result.push(Node::Series(series.clone(), order + 1));
                rates.push(Some(result.with_number(Binary::Mul, slope, series.pace)));
                continue;
            }
            let mut sum = None;
            for (side, operand) in node.operands().enumerate() {
                if let Some(rate) = rates[operand] {
                    let slope = result.slope(index, side == 1);
                    let term = result.binary(Binary::Mul, slope, rate);
                    sum = Some(sum.map_or(term, |sum| result.binary(Binary::Add, sum, term)));
                }
            }
            rates.push(sum);
        }
        match rates[self.0.len() - 1] {
            Some(last) => Self(result.0[..=last].to_vec()),
            None => Self::number(0.0),
        }
    }

    /// Appends the partial derivative of node `own` by its first or second operand.
    fn slope(&mut self, own: usize, second: bool) -> usize {
        use {Binary::*, Unary::*};
        let one = self.push(Node::Number(1.0));
        match self.0[own] {
            Node::Unary(Sin, x) => self.unary(Cos, x),
            Node::Unary(Cos, x) => {
                let sine = self.unary(Sin, x);
                self.with_number(Mul, sine, -1.0)
            }
            Node::Unary(operation @ (Tan | Tanh), _) => {
                let square = self.binary(Mul, own, own);
                self.binary(if operation == Tan { Add } else { Sub }, one, square)
            }
            Node::Unary(Exp, _) => own,
            Node::Unary(Ln, x) => self.binary(Div, one, x),
            Node::Unary(Sqrt, _) => {
                let twice = self.with_number(Mul, own, 2.0);
                self.binary(Div, one, twice)
            }
            Node::Unary(Abs, x) => {
                let step = self.unary(Step, x);
                let twice = self.with_number(Mul, step, 2.0);
                self.binary(Sub, twice, one)
            }
            Node::Binary(Sub, ..) if second => self.push(Node::Number(-1.0)),
            Node::Binary(Add | Sub | Remainder, ..) => one,
            Node::Binary(Mul, left, right) => [right, left][usize::from(second)],
            Node::Binary(Div, _, right) if second => {
                let ratio = self.binary(Div, own, right);
                self.with_number(Mul, ratio, -1.0)
            }
            Node::Binary(Div, _, right) => self.binary(Div, one, right),
            Node::Binary(Pow, base, _) if second => {
                let logarithm = self.unary(Ln, base);
                self.binary(Mul, own, logarithm)
            }
            Node::Binary(Pow, base, exponent) => {
                let lower = self.binary(Sub, exponent, one);
                let power = self.binary(Pow, base, lower);
                self.binary(Mul, exponent, power)
            }
            Node::Binary(operation @ (Min | Max), left, right) => {
                let difference = self.binary(Sub, left, right);
                let left_is_larger = self.unary(Step, difference);
                if (operation == Min) == second {
                    left_is_larger
                } else {
                    self.binary(Sub, one, left_is_larger)
                }
            }
            Node::Unary(Step, _) | Node::Number(_) | Node::Variable(_) | Node::Series(..) => {
                self.push(Node::Number(0.0))
            }
        }
    }
}

impl Node {
    /// `values` are those of the earlier nodes.
    #[inline]
    fn evaluate(&self, values: &[f64], position: glam::DVec3, time: f64) -> f64 {
        match *self {
            Self::Series(ref series, order) => series.spline.at(series.pace * time, order),
            Self::Number(value) => value,
            Self::Variable(TIME) => time,
            Self::Variable(axis) => position[axis],
            Self::Unary(operation, operand) => operation.apply(values[operand]),
            Self::Binary(operation, left, right) => operation.apply(values[left], values[right]),
        }
    }

    fn operands(&self) -> impl Iterator<Item = usize> + use<> {
        let operands = match *self {
            Self::Number(_) | Self::Variable(_) | Self::Series(..) => [None, None],
            Self::Unary(_, operand) => [Some(operand), None],
            Self::Binary(_, left, right) => [Some(left), Some(right)],
        };
        operands.into_iter().flatten()
    }
}

impl Unary {
    fn apply(self, x: f64) -> f64 {
        match self {
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Tanh => x.tanh(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Step => f64::from(x >= 0.0),
        }
    }
}

impl Binary {
    fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Sub => left - right,
            Self::Mul => left * right,
            Self::Div => left / right,
            Self::Pow => left.powf(right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            Self::Remainder => left % right,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precedence_is_that_of_mathematics() {
        let position = glam::dvec3(3.0, 4.0, 5.0);
        for (text, value) in [
            ("-x^2", -9.0),
            ("2^3^2", 512.0),
            ("2**-1", 0.5),
            ("x - y - z", -6.0),
            ("y / 2 / 2 + 1e-1 * t", 1.2),
            ("sqrt(x*x + y^2) * -cos(pi)", 5.0),
            ("max(x, min(y, z)) * step(t - 2)", 4.0),
        ] {
            let found = Expression::parse(text).unwrap().evaluate(position, 2.0);
            assert!((found - value).abs() < 1e-12, "{text} gave {found}");
        }
    }

    #[test]
    fn rates_match_finite_differences() {
        for text in [
            "sin(3*t) * cos(t) / (1 + t^2)",
            "tan(t) - tanh(2*t) + exp(-t) * ln(t) + 2^t",
            "sqrt(t) * abs(t - 2) + min(t^2, 5) - max(t^3, 0.1) + min(5, t^4) * step(t)",
        ] {
            let mut formula = Expression::parse(text).unwrap();
            for _ in 0..2 {
                let expected = (formula.at_time(0.7 + 1e-6) - formula.at_time(0.7 - 1e-6)) / 2e-6;
                formula = formula.rate();
                assert!((formula.at_time(0.7) - expected).abs() < 1e-6, "{text}");
            }
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (text, message) in [
            ("sinn(t)", "did you mean `sin`"),
            ("2x", "`*`"),
            ("(1 + t", "`)`"),
            ("0,5", "decimal point"),
            (&"(".repeat(200), "nested"),
            (&"1+".repeat(2000), "characters"),
        ] {
            let error = Expression::parse(text).unwrap_err();
            assert!(error.contains(message), "{text}: {error}");
        }
    }
}
