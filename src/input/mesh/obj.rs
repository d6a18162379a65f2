//! The vertices and faces of a Wavefront OBJ file.

use super::{Triangle, from_faces};
use crate::input::scan::real;
use crate::input::{Room, quoted};
use crate::limits::FACE_CORNERS;
use glam::DVec3;

pub fn parse(text: &str, room: &mut Room) -> Result<Vec<Triangle>, String> {
    let (mut vertices, mut faces, mut words) = (Vec::new(), Vec::new(), Vec::new());
    for (line, number) in text.lines().chain([""]).zip(1..) {
        let line = line.split('#').next().unwrap_or(line).trim_end();
        // Enough to tell that a face has too many corners.
        words.extend(line.trim_end_matches('\\').split_whitespace().take(FACE_CORNERS + 2 - words.len()));
        // A name or a path may end in a backslash too.
        if line.ends_with('\\') && matches!(words[..], ["v" | "V" | "f" | "F", ..]) {
            continue;
        }
        let mut statement = || match words[..] {
            ["v" | "V", x, y, z, ..] => {
                vertices.push(DVec3::new(real(x)?, real(y)?, real(z)?));
                room.claim(1, size_of::<DVec3>())
            }
            ["v" | "V", ..] => Err("a vertex needs three numbers".into()),
            ["f" | "F" | "fo", ref corners @ ..] => {
                let indices = corners.iter().map(|corner| index(corner, vertices.len()));
                faces.push(indices.collect::<Result<Vec<_>, _>>()?);
                room.claim(corners.len() + 5, 8)
            }
            ["surf", ..] => Err("it has a free-form surface, where polygons are needed".into()),
            _ => Ok(()),
        };
        statement().map_err(|cause| format!("line {number}: {cause}"))?;
        words.clear();
    }
    from_faces(&vertices, &faces, room)
}

/// From `vertex/texture/normal`. Vertices count from one, or back from the last of those `known`.
fn index(corner: &str, known: usize) -> Result<usize, String> {
    let number = corner.split('/').next().and_then(|number| number.parse::<isize>().ok());
    let index = number.and_then(|number| match number {
        ..0 => known.checked_add_signed(number),
        _ => number.unsigned_abs().checked_sub(1),
    });
    index.ok_or_else(|| format!("{} is not the number of a vertex", quoted(corner)))
}
