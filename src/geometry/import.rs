//! Makes a solid of a mesh or of a terrain's file, and says what was doubtful about it.

use super::mesh::{Mesh, Repairs};
use super::terrain::Terrain;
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

    pub(super) fn terrain(
        &self,
        file: &Path,
        scale: Option<f64>,
        height_scale: Option<f64>,
    ) -> Result<Solid> {
        let (mut grid, spacing) = (input::terrain::read(file)?, self.spacing / self.scale);
        if (grid.ys.len() == 1) != (self.dimensions == 2) {
            let mend = "a 3D scene takes a grid of heights, and a 2D one takes a profile, with one height for each x";
            return Err(Error::in_file(file, mend));
        }
        let (name, mut findings) = (input::short_name(file), self.findings.borrow_mut());
        findings.record(file, grid.xs.iter().chain(&grid.ys).chain(&grid.values).copied());
        findings.warnings.extend(grid.doubt.iter().map(|doubt| format!("{name}: {doubt}.")));
        if grid.has_units && scale.or(height_scale).is_some_and(|scale| scale.abs() != 1.0) {
            findings
                .notes
                .push(format!("{name} was taken to metres by the units of its columns, and then scaled."));
        }
        grid.xs.iter_mut().chain(&mut grid.ys).for_each(|node| *node *= scale.unwrap_or(1.0));
        grid.values.iter_mut().for_each(|height| *height *= height_scale.or(scale).unwrap_or(1.0));
        let [lowest, highest] =
            [f64::min, f64::max].map(|pick| grid.values.iter().copied().fold(f64::NAN, pick));
        if height_scale.is_none() && highest - lowest > 10.0 * (grid.xs[grid.xs.len() - 1] - grid.xs[0]) {
            let cause = format!(
                "its heights span {} m, which is over ten times its length. If they are in millimetres, add `height_scale: 0.001`; if they are right, add `height_scale: {}`",
                rounded(highest - lowest),
                scale.unwrap_or(1.0)
            );
            return Err(Error::in_file(file, cause));
        }
        if let Some(first) = grid.values.iter().position(|height| height.is_nan()) {
            let place = glam::DVec3::new(grid.xs[first % grid.xs.len()], grid.ys[first / grid.xs.len()], 0.0);
            findings.warnings.push(format!(
                "{name} has no height at {} node(s), the first at {}, and they were taken to be as high as its highest. Fill in any that water should cover.",
                grid.values.iter().filter(|height| height.is_nan()).count(),
                point(place, 2)
            ));
            grid.values.iter_mut().filter(|height| height.is_nan()).for_each(|height| *height = highest);
        }
        Ok(Solid::Terrain(Terrain::new(grid, spacing / 2.0, self.thickness / self.scale + 2.0 * spacing)))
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
