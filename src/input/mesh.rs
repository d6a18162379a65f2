//! Triangles from STL and OBJ files.

use super::{decode, extension, read_bytes};
use crate::error::{Error, Result};
use crate::limits::DATA_FILE_BYTES;
use glam::DVec3;
use std::io::Cursor;
use std::path::Path;

pub type Triangle = [DVec3; 3];

pub fn read(path: &Path) -> Result<Vec<Triangle>> {
    let bytes = read_bytes(path, DATA_FILE_BYTES)?;
    let triangles = match extension(path).as_str() {
        "stl" => stl(bytes),
        "obj" => obj(&decode(&bytes)),
        _ => return Err(Error::in_file(path, "a mesh must be a .stl or .obj file")),
    };
    let refuse = |cause: &str| Error::in_file(path, format!("{cause}; export the mesh again"));
    let triangles = triangles.map_err(|cause| refuse(&format!("it is damaged or cut short ({cause})")))?;
    if triangles.is_empty() {
        Err(refuse("it holds no triangles"))
    } else if let Some(index) =
        triangles.iter().position(|corners| !corners.iter().all(|corner| corner.length() < 1e30))
    {
        Err(refuse(&format!("triangle {} has a corner that is not a finite number", index + 1)))
    } else {
        Ok(triangles)
    }
}

fn stl(mut bytes: Vec<u8>) -> Result<Vec<Triangle>, String> {
    // Many binary files begin with "solid" too, so the length decides.
    let stated = bytes
        .get(80..84)
        .map(|count| 84 + 50 * u64::from(bytemuck::pod_read_unaligned::<u32>(count).to_le()));
    if stated.is_some_and(|length| (length..length + 50).contains(&(bytes.len() as u64))) {
        bytes[..80].fill(0);
    } else {
        let text = decode(&bytes).to_lowercase();
        if !text.trim_start().starts_with("solid") || !text.contains("endsolid") {
            return Err("neither whole binary nor whole text STL".into());
        }
        // The reader wants one solid, with a name.
        let facets = text
            .lines()
            .map(str::trim)
            .filter(|line| !line.starts_with("solid") && !line.starts_with("endsolid"));
        bytes = format!("solid mesh\n{}\nendsolid mesh\n", facets.collect::<Vec<_>>().join("\n")).into();
    }
    let mut source = Cursor::new(bytes);
    let (mut reader, mut triangles) =
        (stl_io::create_stl_reader(&mut source).map_err(|error| error.to_string())?, Vec::new());
    for triangle in &mut reader {
        let corners = triangle.map_err(|error| error.to_string())?.vertices;
        triangles.push(corners.map(|corner| glam::Vec3::from(corner.0).as_dvec3()));
    }
    Ok(triangles)
}

fn obj(text: &str) -> Result<Vec<Triangle>, String> {
    let options = tobj::LoadOptions {
        triangulate: true,
        ignore_lines: true,
        ignore_points: true,
        ..Default::default()
    };
    let no_materials = |_: &Path| Err(tobj::LoadError::OpenFileFailed);
    let (models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &options, no_materials)
        .map_err(|error| error.to_string())?;
    let triangles = models.iter().flat_map(|model| {
        let corner = |index: u32| DVec3::from_slice(&model.mesh.positions[3 * index as usize..]);
        model.mesh.indices.as_chunks().0.iter().map(move |corners: &[u32; 3]| corners.map(corner))
    });
    Ok(triangles.collect())
}
