//! Points and their arrays from VTK's files, in every encoding that its writers offer.
//!
//! Only the arrays that are wanted are unpacked, and never beyond the length that the points need.

mod legacy;
mod packed;
mod xml;

use super::scan::whole;
use super::{Array, Cloud, Room, Wanted, decode, quoted, read_bytes, refusal};
use crate::error::Result;
use glam::DVec3;
use std::path::Path;

/// A list may name a list, as a `.pvd` does a `.pvtu`.
const LIST_DEPTH: usize = 2;

/// What one file holds: points of its own, or the names of the files that have them.
#[derive(Default)]
pub struct Contents {
    pub cloud: Cloud,
    pub members: Vec<String>,
}

/// Only memory limits its size, since a run's own frames may be of any.
pub fn read(path: &Path, wanted: Wanted) -> Result<Cloud> {
    let mut cloud = Cloud::default();
    read_into(&mut cloud, path, wanted, &mut Room::available(), 0).map(|()| cloud)
}

fn read_into(cloud: &mut Cloud, path: &Path, wanted: Wanted, room: &mut Room, depth: usize) -> Result<()> {
    let refuse = |cause: String| refusal(path, &cause, "save the particles again, as one .vtu or .vtp file");
    let contents = parse(&read_bytes(path, u64::MAX)?, wanted, room).map_err(refuse)?;
    join(cloud, contents.cloud).map_err(refuse)?;
    if depth == LIST_DEPTH && !contents.members.is_empty() {
        return Err(refuse("its lists of files nest too deep".into()));
    }
    contents.members.iter().try_for_each(|member| {
        // Charged as a page each, so that lists that name each other come to an end.
        room.claim(1, 1 << 12).map_err(refuse)?;
        read_into(cloud, &path.with_file_name("").join(member.replace('\\', "/")), wanted, room, depth + 1)
    })
}

/// The contents decide between XML and the legacy format, whatever the file's name.
pub fn parse(bytes: &[u8], wanted: Wanted, room: &mut Room) -> Result<Contents, String> {
    let text;
    let mut bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    if bytes.iter().take(4).any(|byte| *byte == 0) || !bytes.contains(&b'\n') && bytes.starts_with(b"#") {
        text = decode(bytes);
        bytes = text.as_bytes();
    }
    match bytes.trim_ascii_start() {
        rest @ [b'<', ..] => xml::parse(rest, wanted, room),
        rest @ [b'#', ..] => Ok(Contents { cloud: legacy::parse(rest, wanted, room)?, members: Vec::new() }),
        [0x89, b'H', b'D', b'F', ..] => Err("it is an HDF5 file, which gpusph does not read".into()),
        _ => Err("it is not a VTK file".into()),
    }
}

/// Adds a piece to a data set.
fn join(cloud: &mut Cloud, piece: Cloud) -> Result<(), String> {
    if cloud.points.is_empty() {
        *cloud = piece;
    } else if !piece.points.is_empty() {
        let shape = |cloud: &Cloud| -> Vec<_> {
            cloud.arrays.iter().map(|array| (array.name.clone(), array.components)).collect()
        };
        if shape(cloud) != shape(&piece) {
            return Err("its pieces do not all have the same arrays".into());
        }
        cloud.points.extend(piece.points);
        cloud.arrays.iter_mut().zip(piece.arrays).for_each(|(array, more)| array.values.extend(more.values));
        cloud.skipped.extend(piece.skipped);
    }
    Ok(())
}

/// No quantity that is read has more components than a tensor.
fn is_readable(components: usize) -> bool {
    (1..=9).contains(&components)
}

fn points(values: &[f64]) -> Vec<DVec3> {
    values.as_chunks().0.iter().copied().map(DVec3::from_array).collect()
}

/// The points of each cell.
#[derive(Default)]
struct Cells {
    /// Where each cell's points end in `connectivity`.
    ends: Vec<usize>,
    connectivity: Vec<f64>,
}

impl Cells {
    fn append(&mut self, ends: &[f64], connectivity: &[f64]) -> Result<(), String> {
        for end in ends {
            self.ends.push(self.connectivity.len() + whole(*end)?);
        }
        self.connectivity.extend(connectivity);
        Ok(())
    }

    /// Gives each point the mean of its cells' values, unless the points have an array of that name.
    fn spread(&self, array: Array, cloud: &mut Cloud, room: &mut Room) -> Result<(), String> {
        let Array { name, components, values } = array;
        if cloud.arrays.iter().any(|known| known.name == name) {
            cloud.skipped.push(format!("{name} (of cells)"));
            return Ok(());
        }
        let mismatch = || format!("the cell array {} does not give every point a value", quoted(&name));
        room.claim(cloud.points.len() * (components + 1) + self.connectivity.len(), 8)?;
        let (mut sums, mut shares) =
            (vec![0.0; cloud.points.len() * components], vec![0.0; cloud.points.len()]);
        let mut start = 0;
        for (end, value) in self.ends.iter().zip(values.chunks(components)) {
            for point in self.connectivity.get(start..*end).ok_or_else(mismatch)? {
                let point = whole(*point)?;
                *shares.get_mut(point).ok_or_else(mismatch)? += 1.0;
                sums[point * components..].iter_mut().zip(value).for_each(|(sum, value)| *sum += value);
            }
            start = *end;
        }
        if values.len() != self.ends.len() * components || shares.contains(&0.0) {
            return Err(mismatch());
        }
        sums.iter_mut().enumerate().for_each(|(index, sum)| *sum /= shares[index / components]);
        cloud.arrays.push(Array { name, components, values: sums });
        Ok(())
    }
}
