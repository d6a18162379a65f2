//! Triangles from STL, OBJ and PLY files.

mod obj;
mod polygon;
mod stl;

pub use polygon::triangulate;

use super::{Room, decode, extension, ply, read_bytes, refusal};
use crate::error::{Error, Result};
use crate::limits::{DATA_FILE_BYTES, FACE_CORNERS};
use glam::DVec3;
use std::path::Path;

pub type Triangle = [DVec3; 3];

pub fn read(path: &Path) -> Result<Vec<Triangle>> {
    let (bytes, format) = (read_bytes(path, DATA_FILE_BYTES)?, extension(path));
    if !["stl", "obj", "ply"].contains(&format.as_str()) {
        return Err(Error::in_file(path, "a mesh must be a .stl, .obj or .ply file; export it as one"));
    }
    parse(&bytes, &format, &mut Room::available())
        .map_err(|cause| refusal(path, &cause, "export the mesh again"))
}

/// `format` is the file's extension.
pub fn parse(bytes: &[u8], format: &str, room: &mut Room) -> Result<Vec<Triangle>, String> {
    let triangles = match format {
        "stl" => stl::parse(bytes, room)?,
        "obj" => obj::parse(&decode(bytes), room)?,
        _ => from_ply(bytes, room)?,
    };
    match triangles.iter().position(|corners| !corners.iter().all(is_finite)) {
        Some(index) => Err(format!("triangle {} has a corner that is not a finite number", index + 1)),
        None if triangles.is_empty() => Err("it holds no triangles".into()),
        None => Ok(triangles),
    }
}

fn is_finite(corner: &DVec3) -> bool {
    corner.length() < 1e30
}

fn from_ply(bytes: &[u8], room: &mut Room) -> Result<Vec<Triangle>, String> {
    let ply = ply::parse(bytes, &|name| matches!(name, "x" | "y" | "z"), room)?;
    let [Some(x), Some(y), Some(z)] = ["x", "y", "z"].map(|name| ply.vertices.array::<1>(name)) else {
        return Err("its vertices lack x, y or z".into());
    };
    let vertices: Vec<_> =
        (0..x.len()).map(|index| DVec3::new(x[index][0], y[index][0], z[index][0])).collect();
    from_faces(&vertices, &ply.faces, room)
}

fn from_faces(vertices: &[DVec3], faces: &[Vec<usize>], room: &mut Room) -> Result<Vec<Triangle>, String> {
    let mut triangles = Vec::new();
    for (face, number) in faces.iter().zip(1..) {
        let corners: Option<Vec<_>> = face.iter().map(|index| vertices.get(*index).copied()).collect();
        let corners = corners.ok_or_else(|| {
            format!("face {number} names a vertex beyond the {} that it has", vertices.len())
        })?;
        if !corners.iter().all(is_finite) {
            return Err(format!("face {number} has a corner that is not a finite number"));
        }
        if corners.len() > FACE_CORNERS {
            return Err(format!("face {number} has over {FACE_CORNERS} corners, and must be triangulated"));
        }
        room.claim(corners.len().saturating_sub(2), size_of::<Triangle>())?;
        triangles.extend(triangulate(&corners).into_iter().map(|three| three.map(|index| corners[index])));
    }
    Ok(triangles)
}
