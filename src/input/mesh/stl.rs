//! STL, in text or binary. Its normals are ignored, since the order of the corners says the same.

use super::{Triangle, triangulate};
use crate::input::scan::real;
use crate::input::{Room, decode};
use glam::{DVec3, Vec3};

const HEADER: usize = 84;
const RECORD: usize = 50;

pub fn parse(bytes: &[u8], room: &mut Room) -> Result<Vec<Triangle>, String> {
    let (header, body) = bytes.split_at_checked(HEADER).unwrap_or_default();
    let stated = header.last_chunk().map(|count| u32::from_le_bytes(*count) as usize);
    let (records, spare) = body.as_chunks::<RECORD>();
    let is_padding = |from: usize| records[from..].as_flattened().iter().all(|byte| *byte == 0);
    // Many binary files begin with "solid" too, so the length decides. A program that streams its
    // output may leave the count at zero.
    let count = match stated {
        Some(0) if spare.is_empty() => records.len(),
        Some(count) if count <= records.len() && is_padding(count) => count,
        _ => return from_text(&decode(bytes), room),
    };
    room.claim(count, size_of::<Triangle>())?;
    let triangle = |record: &[u8; RECORD]| {
        let number = |index: usize| f32::from_le_bytes(record.as_chunks().0[index]);
        [3, 6, 9].map(|first| Vec3::new(number(first), number(first + 1), number(first + 2)).as_dvec3())
    };
    Ok(records[..count].iter().map(triangle).collect())
}

fn from_text(text: &str, room: &mut Room) -> Result<Vec<Triangle>, String> {
    let (mut triangles, mut corners, mut is_whole) = (Vec::new(), Vec::new(), false);
    for (line, number) in text.lines().zip(1..) {
        let at_line = |cause: String| format!("line {number}: {cause}");
        let mut words = line.split_whitespace();
        // A solid's name may hold any word, so only a whole "facet normal" ends it.
        let mut is_name = false;
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("solid") || word.get(..8).is_some_and(|start| start.eq_ignore_ascii_case("endsolid")) {
                is_name = true;
                is_whole = !is("solid") || line.trim_start().starts_with(['e', 'E']);
            } else if is_name {
                is_name =
                    !(is("facet") && words.next().is_some_and(|next| next.eq_ignore_ascii_case("normal")));
            } else if is("vertex") {
                // STL holds single precision, so text and binary give the same mesh.
                let mut next = || real(words.next().unwrap_or("")).map(|value| f64::from(value as f32));
                let corner = [next(), next(), next()].into_iter().collect::<Result<Vec<_>, _>>();
                corners.push(DVec3::from_slice(&corner.map_err(at_line)?));
                room.claim(1, size_of::<DVec3>())?;
                is_whole = false;
            } else if (is("endloop") || is("endfacet") || is("end")) && !corners.is_empty() {
                if !matches!(corners.len(), 3 | 4) {
                    return Err(at_line(format!("a facet has {} corners", corners.len())));
                }
                triangles
                    .extend(triangulate(&corners).into_iter().map(|three| three.map(|index| corners[index])));
                corners.clear();
            }
        }
    }
    if is_whole && corners.is_empty() {
        Ok(triangles)
    } else {
        Err("it is damaged or cut short: neither whole binary STL, nor text that ends in `endsolid`".into())
    }
}
