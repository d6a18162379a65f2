//! Words and numbers, in text or binary, from the formats that mix the two.

use super::quoted;

pub const CUT_SHORT: &str = "it is cut short";

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    Little,
    Big,
}

/// A type of number, with its size in bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    /// By any of the names that VTK and PLY use.
    pub fn named(name: &str) -> Result<Self, String> {
        Ok(match name.to_lowercase().trim_start_matches("vtktype") {
            "int8" | "char" | "signed_char" => Self::Signed(1),
            "uint8" | "uchar" | "unsigned_char" => Self::Unsigned(1),
            "int16" | "short" => Self::Signed(2),
            "uint16" | "ushort" | "unsigned_short" => Self::Unsigned(2),
            // VTK's legacy writer narrows ids to 32 bits.
            "int32" | "int" | "vtkidtype" => Self::Signed(4),
            "uint32" | "uint" | "unsigned_int" => Self::Unsigned(4),
            "int64" | "long" => Self::Signed(8),
            "uint64" | "unsigned_long" => Self::Unsigned(8),
            "float32" | "float" => Self::Float(4),
            "float64" | "double" => Self::Float(8),
            _ => return Err(format!("{} is not a type of number", quoted(name))),
        })
    }

    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    fn decode(self, bytes: &[u8], encoding: Encoding) -> f64 {
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = match encoding {
            Encoding::Big => bytes.iter().fold(0, push),
            _ => bytes.iter().rev().fold(0, push),
        };
        match self {
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
        }
    }
}

/// A count or an index, from a number of any type.
pub fn whole(value: f64) -> Result<usize, String> {
    let is_whole = (0.0..1e15).contains(&value) && value.fract() == 0.0;
    if is_whole { Ok(value as usize) } else { Err(format!("{value:e} stands where a count or index should")) }
}

pub fn count(word: &str) -> Result<usize, String> {
    whole(word.trim().parse().map_err(|_| format!("{} stands where a count should", quoted(word)))?)
}

/// Programs that print in the user's language may write a decimal comma, and Fortran a `D` exponent.
pub fn real(word: &str) -> Result<f64, String> {
    let respelt = || word.replace(',', ".").replace(['d', 'D'], "e").replace('\u{2212}', "-").parse();
    word.parse().or_else(|_| respelt()).map_err(|_| format!("{} is not a number", quoted(word)))
}

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub rest: &'a [u8],
    pub encoding: Encoding,
}

impl<'a> Scanner<'a> {
    pub fn take(&mut self, length: usize) -> Result<&'a [u8], String> {
        self.rest.split_off(..length).ok_or_else(|| CUT_SHORT.into())
    }

    /// Empty at the end.
    pub fn word(&mut self) -> &'a [u8] {
        let rest = self.rest.trim_ascii_start();
        let (word, rest) = rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
        self.rest = rest;
        word
    }

    /// The rest of this line, trimmed.
    pub fn line(&mut self) -> Result<String, String> {
        let end = self.rest.iter().position(|byte| *byte == b'\n').map_or(self.rest.len(), |at| at + 1);
        Ok(String::from_utf8_lossy(self.take(end.max(1))?.trim_ascii()).into())
    }

    pub fn number(&mut self, scalar: Scalar) -> Result<f64, String> {
        if self.encoding != Encoding::Text {
            return Ok(scalar.decode(self.take(scalar.size())?, self.encoding));
        }
        let value = match self.word() {
            [] => return Err(CUT_SHORT.into()),
            word => real(&String::from_utf8_lossy(word))?,
        };
        Ok(if scalar == Scalar::Float(4) { f64::from(value as f32) } else { value })
    }

    pub fn numbers(&mut self, scalar: Scalar, count: usize) -> Result<Vec<f64>, String> {
        let mut values = Vec::with_capacity(count.min(self.rest.len()));
        (0..count).try_for_each(|_| self.number(scalar).map(|value| values.push(value)))?;
        Ok(values)
    }

    pub fn skip(&mut self, scalar: Scalar, count: usize) -> Result<(), String> {
        if self.encoding != Encoding::Text {
            return self.take(count.saturating_mul(scalar.size())).map(drop);
        }
        if (0..count).all(|_| !self.word().is_empty()) { Ok(()) } else { Err(CUT_SHORT.into()) }
    }
}
