//! The binary arrays of VTK's XML files: raw or base64, whole or in compressed blocks.

use crate::input::Room;
use crate::input::scan::{CUT_SHORT, Encoding, Scalar, Scanner, whole};
use base64::Engine;
use std::borrow::Cow;
use std::io::Read;

#[derive(Clone, Copy)]
pub enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

/// What a file's root element says of all its arrays.
#[derive(Clone, Copy)]
pub struct Packing {
    pub order: Encoding,
    /// The type of the lengths before an array.
    pub header: Scalar,
    pub compressor: Option<Compressor>,
}

pub struct Source<'a> {
    rest: &'a [u8],
    /// With base64, the bytes that were decoded and are not yet taken.
    decoded: Option<Vec<u8>>,
}

impl<'a> Source<'a> {
    pub fn new(bytes: &'a [u8], is_base64: bool) -> Self {
        Self { rest: bytes, decoded: is_base64.then(Vec::new) }
    }

    /// A header and its data may be encoded together or apart, so no more is decoded than is asked for.
    fn take(&mut self, length: usize) -> Result<Cow<'a, [u8]>, String> {
        let Some(decoded) = &mut self.decoded else {
            return Ok(self.rest.split_off(..length).ok_or(CUT_SHORT)?.into());
        };
        let letters = length.saturating_sub(decoded.len()).div_ceil(3).saturating_mul(4);
        let text = self.rest.split_off(..letters).ok_or(CUT_SHORT)?;
        base64::prelude::BASE64_STANDARD.decode_vec(text, decoded).map_err(|_| "its base64 is damaged")?;
        let spare = decoded.get(length..).ok_or(CUT_SHORT)?.to_vec();
        decoded.truncate(length);
        Ok(std::mem::replace(decoded, spare).into())
    }
}

impl Packing {
    fn lengths(self, source: &mut Source, count: usize) -> Result<Vec<usize>, String> {
        let bytes = source.take(count.saturating_mul(self.header.size()))?;
        let numbers = Scanner { rest: &bytes, encoding: self.order }.numbers(self.header, count)?;
        numbers.into_iter().map(whole).collect()
    }

    /// An array that must hold `count` numbers, for which the caller has claimed room.
    pub fn unpack(
        self,
        mut source: Source,
        scalar: Scalar,
        count: usize,
        room: &mut Room,
    ) -> Result<Vec<f64>, String> {
        let length = count * scalar.size();
        let check = |stated: usize| match stated == length {
            true => Ok(()),
            false => Err(format!("it has {stated} bytes where {length} are needed")),
        };
        let bytes = if let Some(compressor) = self.compressor {
            let header = self.lengths(&mut source, 3)?;
            // A last block that is full is stated as empty.
            let (blocks, full, last) =
                (header[0], header[1], if header[2] == 0 { header[1] } else { header[2] });
            check(
                blocks.checked_sub(1).map_or(0, |before| before.saturating_mul(full).saturating_add(last)),
            )?;
            room.claim(blocks, 64)?;
            let mut bytes = Vec::new();
            for (block, packed) in self.lengths(&mut source, blocks)?.into_iter().enumerate() {
                let size = if block + 1 == blocks { last } else { full };
                room.claim(packed, 1)?;
                compressor
                    .expand(&source.take(packed)?, size, &mut bytes)
                    .ok_or("its compressed data is damaged")?;
            }
            bytes.into()
        } else {
            check(self.lengths(&mut source, 1)?[0])?;
            source.take(length)?
        };
        Scanner { rest: &bytes, encoding: self.order }.numbers(scalar, count)
    }
}

impl Compressor {
    /// Appends exactly `size` bytes. Memory is taken only as the block proves to hold them.
    fn expand(self, block: &[u8], size: usize, bytes: &mut Vec<u8>) -> Option<()> {
        let mut drain = |reader: &mut dyn Read| reader.take(size as u64 + 1).read_to_end(bytes).ok();
        let found = match self {
            Self::Zlib => drain(&mut flate2::bufread::ZlibDecoder::new(block))?,
            Self::Lzma => drain(&mut lzma_rust2::XzReader::new(block, false))?,
            Self::Lz4 => {
                // No byte of LZ4 stands for more than 255.
                let start = bytes.len();
                bytes.resize(start + size.min(block.len().saturating_mul(255)), 0);
                lz4_flex::block::decompress_into(block, &mut bytes[start..]).ok()?
            }
        };
        (found == size).then_some(())
    }
}
