//! Makes a solid of a mesh file, and says what was doubtful about it.

use super::mesh::{Mesh, Repairs};
use super::{Bounds, Builder, Solid};
use crate::error::{Error, Result, point, rounded};
use crate::{input, limits};
use std::path::Path;

/// In spacings. A sheet has this thickness at least, so that it has two faces.
const THINNEST: f64 = 1e-3;

impl Builder<'_> {
    pub(super) fn mesh(&self, file: &Path, scale: Option<f64>, thickness: Option<f64>) -> Result<Solid> {
        let mut triangles = input::mesh::read(file)?;
        let most = limits::free_memory() / limits::HOST_BYTES_PER_TRIANGLE;
        if triangles.len() as u64 > most {
            let cause = format!(
                "it has {} triangles, and {most} fit in memory; export it more coarsely",
                triangles.len()
            );
            return Err(Error::in_file(file, cause));
        }
        self.findings
            .borrow_mut()
            .record(file, triangles.iter().flatten().flat_map(|corner| corner.to_array()));
        triangles.iter_mut().flatten().for_each(|corner| *corner *= scale.unwrap_or(1.0));
        let (bounds, spacing) = (Bounds::of(triangles.iter().flatten().copied()), self.spacing / self.scale);
        let size = bounds.size().max_element();
        // A mesh in millimetres that is 5 spacings across comes out at 5,000.
        if scale.is_none() && size > 5000.0 * spacing {
            let cause = format!(
                "the mesh is {} m across, or {:.0} spacings. If it is in millimetres, add `scale: 0.001`; if the size is right, add `scale: 1`",
                rounded(size * self.scale),
                size / spacing
            );
            return Err(Error::in_file(file, cause));
        }
        // A flat drawing has an inside in its plane.
        let is_drawing = self.dimensions == 2 && bounds.size().z <= 1e-6 * size;
        let mut mesh = if thickness.is_some() || is_drawing {
            Mesh::sheet(triangles, spacing)
        } else {
            let (mesh, repairs) = Mesh::solid(triangles, spacing).ok_or_else(|| {
                let mend = "Close it, or add `thickness: 0` to make a sheet of it";
                Error::in_file(file, format!("the mesh is an open surface with no inside. {mend}"))
            })?;
            self.report(file, &repairs, spacing);
            mesh
        };
        if self.dimensions == 2
            && !self.first_release_walls
            && !mesh.take_section(spacing)
            && thickness.is_none()
        {
            let cause = format!(
                "a 2D scene takes the section at z = 0, and this mesh has none: it spans z from {} to {}. Move it, or make the scene 3D",
                rounded(bounds.min.z),
                rounded(bounds.max.z)
            );
            return Err(Error::in_file(file, cause));
        }
        // As deep as a `Container` around it goes, and as far as its own walls are felt.
        mesh.exact_within = thickness.unwrap_or(0.0) / 2.0 + self.thickness / self.scale + 4.0 * spacing;
        let least = if self.first_release_walls { 0.0 } else { THINNEST * spacing };
        Ok(Solid::Mesh { mesh: mesh.into(), thickness: thickness.map(|thickness| thickness.max(least)) })
    }

    fn report(&self, file: &Path, repairs: &Repairs, spacing: f64) {
        let (name, mut findings) = (input::short_name(file), self.findings.borrow_mut());
        // A particle could not pass through a smaller hole, and a 2D scene does not see the ends of a prism.
        let holes: Vec<_> = repairs.holes.iter().filter(|(_, area)| *area > spacing * spacing).collect();
        if let Some((center, area)) = holes.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            let list = if self.dimensions == 2 { &mut findings.notes } else { &mut findings.warnings };
            list.push(format!(
                "{name} is open in {} place(s), the largest of {} m\u{b2} around {}, and was closed there and filled. Close the mesh yourself or, for a vessel with thin walls, add `thickness: 0`.",
                holes.len(),
                rounded(*area),
                point(*center, 3),
            ));
        }
        if let Some(center) = repairs.inner_parts.first() {
            findings.notes.push(format!(
                "{name} has {} part(s) wholly within others, the first around {}, which are solid too. For a cavity, turn its faces inwards.",
                repairs.inner_parts.len(),
                point(*center, 3)
            ));
        }
    }
}
