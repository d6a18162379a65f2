//! Formulas that set-up builds from others.

use super::{Binary, Expression, Node, Series, Spline};
use glam::DVec3;
use std::ops::{Add, Mul, Sub};
use std::sync::Arc;

impl From<f64> for Expression {
    fn from(value: f64) -> Self {
        Self::number(value)
    }
}

impl Expression {
    pub fn variable(variable: usize) -> Self {
        Self(vec![Node::Variable(variable)])
    }

    /// A record's value at the time t.
    pub fn series(spline: Spline) -> Self {
        Self(vec![Node::Series(Series { spline: Arc::new(spline), pace: 1.0 }, 0)])
    }

    /// That of a formula which `series` has made.
    pub fn spline(&self) -> Option<&Spline> {
        if let [Node::Series(series, 0)] = &self.0[..] { Some(&series.spline) } else { None }
    }

    /// The position's component along a direction.
    pub fn along(direction: DVec3) -> Self {
        let axes = (0..3).filter(|axis| direction[*axis] != 0.0);
        axes.fold(Self::number(0.0), |sum, axis| sum + Self::variable(axis) * direction[axis])
    }

    pub fn min(self, other: impl Into<Self>) -> Self {
        self.joined(Binary::Min, other.into())
    }

    pub fn max(self, other: impl Into<Self>) -> Self {
        self.joined(Binary::Max, other.into())
    }

    pub fn powf(self, exponent: f64) -> Self {
        self.joined(Binary::Pow, exponent.into())
    }

    fn joined(mut self, operation: Binary, other: Self) -> Self {
        let first = self.0.len();
        self.0.extend(other.0.into_iter().map(|node| match node {
            Node::Unary(operation, operand) => Node::Unary(operation, first + operand),
            Node::Binary(operation, left, right) => Node::Binary(operation, first + left, first + right),
            leaf => leaf,
        }));
        self.binary(operation, first - 1, self.0.len() - 1);
        self
    }
}

macro_rules! operators {
    ($($operation:ident $method:ident),*) => {$(
        impl<T: Into<Self>> $operation<T> for Expression {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.joined(Binary::$operation, other.into())
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul);
