//! Reads a formula by precedence climbing.

use super::{Binary, Expression, Node, Unary};
use crate::error::suggestion;
use crate::limits::{FORMULA_LENGTH, NESTING};

const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];
const UNARY: [(&str, Unary); 9] = [
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("tanh", Unary::Tanh),
    ("exp", Unary::Exp),
    ("ln", Unary::Ln),
    ("sqrt", Unary::Sqrt),
    ("abs", Unary::Abs),
    ("step", Unary::Step),
];
const BINARY: [(&str, Binary); 2] = [("min", Binary::Min), ("max", Binary::Max)];

/// Each with its precedence, and the least precedence allowed in its right operand.
const OPERATORS: [(&str, Binary, u8, u8); 6] = [
    ("**", Binary::Pow, 3, 3),
    ("^", Binary::Pow, 3, 3),
    ("*", Binary::Mul, 2, 3),
    ("/", Binary::Div, 2, 3),
    ("+", Binary::Add, 1, 2),
    ("-", Binary::Sub, 1, 2),
];

impl Expression {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > FORMULA_LENGTH {
            return Err(format!("a formula may have {FORMULA_LENGTH} characters; shorten this one"));
        }
        let mut parser = Parser { rest: text, output: Self(Vec::new()) };
        let result = parser.expression(0, 0).and_then(|_| match parser.rest.trim_start() {
            "" => Ok(()),
            rest if rest.starts_with(',') => Err("found a comma; write a decimal point".into()),
            _ => Err("expected an operator such as `*`".into()),
        });
        let at = text[..text.len() - parser.rest.len()].chars().count() + 1;
        result.map_err(|cause| format!("in the formula {text:?}, at character {at}: {cause}"))?;
        Ok(parser.output)
    }
}

struct Parser<'a> {
    rest: &'a str,
    output: Expression,
}

impl<'a> Parser<'a> {
    fn accept(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn require(&mut self, token: &str) -> Result<(), String> {
        self.accept(token).then_some(()).ok_or_else(|| format!("expected `{token}`"))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn expression(&mut self, least: u8, depth: usize) -> Result<usize, String> {
        if depth > NESTING {
            return Err(format!("it is nested more than {NESTING} deep; simplify it"));
        }
        let mut left = self.operand(depth + 1)?;
        while let Some(&(token, operation, precedence, right_least)) =
            OPERATORS.iter().find(|(token, ..)| self.rest.trim_start().starts_with(token))
            && precedence >= least
        {
            self.accept(token);
            let right = self.expression(right_least, depth + 1)?;
            left = self.output.binary(operation, left, right);
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<usize, String> {
        for (token, sign) in [("-", -1.0), ("+", 1.0)] {
            if self.accept(token) {
                let operand = self.expression(3, depth)?;
                return Ok(self.output.with_number(Binary::Mul, operand, sign));
            }
        }
        if self.accept("(") {
            let inner = self.expression(0, depth)?;
            return self.require(")").map(|()| inner);
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        let length = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let name = self.take(length.unwrap_or(self.rest.len()));
        self.named(name, depth)
    }

    fn number(&mut self) -> Result<usize, String> {
        let (length, value) = (1..=self.rest.len().min(64))
            .rev()
            .find_map(|length| Some((length, self.rest.get(..length)?.parse::<f64>().ok()?)))
            .filter(|(_, value)| value.is_finite())
            .ok_or("expected a finite number")?;
        self.take(length);
        Ok(self.output.push(Node::Number(value)))
    }

    fn named(&mut self, name: &str, depth: usize) -> Result<usize, String> {
        if name == "pi" {
            return Ok(self.output.push(Node::Number(std::f64::consts::PI)));
        }
        if let Some(variable) = VARIABLES.iter().position(|known| *known == name) {
            return Ok(self.output.push(Node::Variable(variable)));
        }
        let node = if let Some(&(_, operation)) = UNARY.iter().find(|(known, _)| *known == name) {
            Node::Unary(operation, self.argument("(", depth)?)
        } else if let Some(&(_, operation)) = BINARY.iter().find(|(known, _)| *known == name) {
            Node::Binary(operation, self.argument("(", depth)?, self.argument(",", depth)?)
        } else if name.is_empty() {
            return Err("expected a number, a name or `(`".into());
        } else {
            let known = [&VARIABLES[..], &["pi"], &UNARY.map(|f| f.0), &BINARY.map(|f| f.0)].concat();
            return Err(format!("unknown name `{name}`; {}", suggestion(name, &known)));
        };
        self.require(")")?;
        Ok(self.output.push(node))
    }

    fn argument(&mut self, after: &str, depth: usize) -> Result<usize, String> {
        self.require(after)?;
        self.expression(0, depth)
    }
}
