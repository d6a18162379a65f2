//! Vectors and formulas as people write them.

use crate::formula::{Expression, TIME};
use glam::DVec3;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{SerializeTuple, Serializer};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;

/// A vector in round or square brackets.
#[derive(Clone, Debug)]
pub struct Components<T>(pub Vec<T>);

pub type Point = Components<f64>;

impl Point {
    /// Padded with zeros.
    pub fn vector(&self) -> DVec3 {
        DVec3::from_array(std::array::from_fn(|a| self.0.get(a).copied().unwrap_or(0.0)))
    }
}

impl<T: Serialize> Serialize for Components<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut tuple = serializer.serialize_tuple(self.0.len())?;
        self.0.iter().try_for_each(|component| tuple.serialize_element(component))?;
        tuple.end()
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Components<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Reader<T> {
            type Value = Components<T>;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a vector such as (0, 1)")
            }
            fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| sequence.next_element().transpose())
                    .collect::<Result<_, _>>()
                    .map(Components)
            }
        }
        deserializer.deserialize_any(Reader(PhantomData))
    }
}

/// A number, a formula in quotes, or a record.
#[derive(Clone, Debug)]
pub struct Formula {
    text: Option<String>,
    pub table: Option<Box<Table>>,
    /// Until set-up has read a record, t stands for it.
    pub expression: Expression,
}

impl From<Expression> for Formula {
    fn from(expression: Expression) -> Self {
        Self { text: None, table: None, expression }
    }
}

/// A column of a file, against time.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub file: PathBuf,
    pub column: String,
    /// The column of times, if it has no usual name.
    #[serde(default)]
    pub time: Option<String>,
    /// In seconds, the record's time at the start of the run.
    #[serde(default)]
    pub start: f64,
    #[serde(default)]
    pub scale: Option<f64>,
    /// In seconds, the period of the swings that are halved.
    #[serde(default)]
    pub smoothing: Option<f64>,
}

/// Writes a table's name before its fields.
#[derive(Serialize)]
enum Named<'a> {
    Table {
        file: &'a PathBuf,
        column: &'a str,
        time: &'a Option<String>,
        start: f64,
        scale: Option<f64>,
        smoothing: Option<f64>,
    },
}

/// The three components of an optional vector of formulas, zero where absent.
pub fn expressions(formulas: &Option<Components<Formula>>) -> [Expression; 3] {
    std::array::from_fn(|a| {
        let formula = formulas.as_ref().and_then(|formulas| formulas.0.get(a));
        formula.map_or(Expression::number(0.0), |formula| formula.expression.clone())
    })
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Some(&Table { ref file, ref column, ref time, start, scale, smoothing }) =
            self.table.as_deref()
        {
            return Named::Table { file, column, time, start, scale, smoothing }.serialize(serializer);
        }
        match &self.text {
            Some(text) => serializer.serialize_str(text),
            None => serializer.serialize_f64(self.expression.at_time(0.0)),
        }
    }
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader;
        impl<'de> Visitor<'de> for Reader {
            type Value = Formula;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a number, a formula in quotes such as \"2*y\", or a Table")
            }
            fn visit_f64<E>(self, value: f64) -> Result<Formula, E> {
                Ok(Expression::number(value).into())
            }
            fn visit_i64<E: de::Error>(self, value: i64) -> Result<Formula, E> {
                self.visit_f64(value as f64)
            }
            fn visit_u64<E: de::Error>(self, value: u64) -> Result<Formula, E> {
                self.visit_f64(value as f64)
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Formula, E> {
                let expression = Expression::parse(text).map_err(E::custom)?;
                Ok(Formula { text: Some(text.into()), ..expression.into() })
            }

            fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Formula, A::Error> {
                let table = Table::deserialize(de::value::MapAccessDeserializer::new(fields))?;
                Ok(Formula { table: Some(table.into()), ..Expression::variable(TIME).into() })
            }
        }
        deserializer.deserialize_any(Reader)
    }
}
