//! Writes formulas as WGSL, and evaluates the anchors that the WGSL reads; `graph.rs` explains those.

use super::graph::{Graph, LAG};
use super::{Binary, Expression, Node, Series, Unary};
use std::collections::BTreeSet;
use std::fmt::Write;

#[derive(Default)]
pub struct Program {
    graph: Graph,
    /// The entries of `tick.anchors`.
    anchors: Vec<Anchor>,
    /// Each record that formulas read, with the first of its two groups of anchors. The device fills in the second.
    series: Vec<(Series, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Anchor {
    Node(usize),
    /// The row of a record at the end of the leg, and the record's time since that row.
    Row(usize),
    Elapsed(usize),
    Spare,
}

/// A term that has overflowed may do no harm, as in tanh(exp(t)), but shaders take only finite numbers.
fn finite(value: f64) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(-3e38, 3e38) as f32 }
}

/// An f32 literal.
pub fn wgsl_number(value: f64) -> String {
    format!("{:e}f", finite(value))
}

impl Program {
    /// Adds a formula less a constant, and returns its node. With a `period`, whole ones may be missing.
    pub fn add(&mut self, formula: &Expression, less: f64, period: Option<f64>) -> usize {
        self.graph.add(formula, less, period)
    }

    /// Statements that leave each of these nodes in the variable `n<node>`. They may read `position`.
    pub fn statements(&mut self, results: &[usize]) -> String {
        let (mut needed, mut waiting) = (BTreeSet::new(), results.to_vec());
        while let Some(node) = waiting.pop() {
            if needed.insert(node) && self.graph.on_device[node] {
                waiting.extend(self.graph.nodes[node].operands());
            }
        }
        let mut code = String::new();
        for node in needed {
            // A `var` keeps the shader compiler from rejecting, say, a constant division by zero.
            let _ = writeln!(code, "    var n{node}: f32 = {};", self.expression(node));
        }
        code
    }

    fn expression(&mut self, node: usize) -> String {
        match self.graph.nodes[node] {
            Node::Number(value) => wgsl_number(value),
            Node::Series(ref series, order) => {
                format!("tick.anchors[{}][{order}]", self.group_of(series.clone()) + 1)
            }
            _ if !self.graph.on_device[node] => {
                let at =
                    self.anchors.iter().position(|known| *known == Anchor::Node(node)).unwrap_or_else(|| {
                        self.anchors.push(Anchor::Node(node));
                        self.anchors.len() - 1
                    });
                format!("tick.anchors[{}][{}]", at / 4, at % 4)
            }
            Node::Variable(LAG) => "tick.lag".into(),
            Node::Variable(axis) => format!("position[{axis}]"),
            Node::Unary(Unary::Sin, x) => format!("sine(n{x})"),
            Node::Unary(Unary::Cos, x) => format!("cosine(n{x})"),
            Node::Unary(Unary::Tan, x) => format!("sine(n{x}) / cosine(n{x})"),
            Node::Unary(Unary::Step, x) => format!("step(0.0, n{x})"),
            Node::Unary(Unary::Ln, x) => format!("log(n{x})"),
            // Some drivers take tanh as a ratio of exponentials, which overflow.
            Node::Unary(Unary::Tanh, x) => format!("tanh(clamp(n{x}, -15.0, 15.0))"),
            Node::Unary(operation, x) => format!("{operation:?}(n{x})").to_lowercase(),
            Node::Binary(Binary::Add, left, right) => format!("n{left} + n{right}"),
            Node::Binary(Binary::Sub, left, right) => format!("n{left} - n{right}"),
            Node::Binary(Binary::Mul, left, right) => format!("n{left} * n{right}"),
            Node::Binary(Binary::Div, left, right) => format!("n{left} / n{right}"),
            Node::Binary(Binary::Remainder, left, right) => format!("n{left} % n{right}"),
            Node::Binary(Binary::Pow, left, right) => format!("signed_power(n{left}, n{right})"),
            Node::Binary(operation, left, right) => {
                format!("{operation:?}(n{left}, n{right})").to_lowercase()
            }
        }
    }

    fn group_of(&mut self, series: Series) -> usize {
        if let Some((_, group)) = self.series.iter().find(|(known, _)| *known == series) {
            return *group;
        }
        let (number, group) = (self.series.len(), self.anchors.len().div_ceil(4));
        self.anchors.resize(4 * (group + 2), Anchor::Spare);
        self.anchors[4 * group..][..2].copy_from_slice(&[Anchor::Row(number), Anchor::Elapsed(number)]);
        self.series.push((series, group));
        group
    }

    pub fn series(&self) -> &[(Series, usize)] {
        &self.series
    }

    /// The length of `tick.anchors`, which may not be empty.
    pub fn anchor_groups(&self) -> usize {
        self.anchors.len().div_ceil(4).max(1)
    }

    /// `tick.anchors` for a leg that ends at `time`.
    pub fn anchors(&self, time: f64) -> Vec<f32> {
        let mut values = Vec::with_capacity(self.graph.nodes.len());
        for (node, on_device) in self.graph.nodes.iter().zip(&self.graph.on_device) {
            values.push(if *on_device { 0.0 } else { node.evaluate(&values, glam::DVec3::ZERO, time) });
        }
        let place = |number: usize| {
            let Series { spline, pace } = &self.series[number].0;
            let row = spline.row_at(pace * time);
            (row as f64, pace * time - spline.times[row])
        };
        let value = |anchor: &Anchor| match *anchor {
            Anchor::Node(node) => values[node],
            Anchor::Row(number) => place(number).0,
            Anchor::Elapsed(number) => place(number).1,
            Anchor::Spare => 0.0,
        };
        let mut anchors: Vec<f32> = self.anchors.iter().map(value).map(finite).collect();
        anchors.resize(4 * self.anchor_groups(), 0.0);
        anchors
    }
}
