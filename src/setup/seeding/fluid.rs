//! Seeds the fluid, with its starting velocity, pressure and polymer stress. Units are SI.

use super::part::Part;
use super::pouring::{Poured, Site};
use super::seeder::{FluidSeed, Seeder};
use super::walls::Walls;
use crate::error::{point, rounded};
use crate::scene::{Definition, Fill, Problem, expressions};
use glam::{DMat3, DVec3};
use rayon::prelude::*;

impl Seeder<'_> {
    /// Also returns seeds for the cells that fitting left with no particle. Fluid that is hidden behind an inlet
    /// or an outlet is left out.
    pub fn seed_fluid(
        &mut self,
        fills: &[Part],
        parts: &[Part],
        walls: &Walls,
        is_hidden: impl Fn(DVec3) -> bool,
    ) -> Result<[Vec<FluidSeed>; 2], Problem> {
        let poured = (0..fills.len()).map(|index| self.pour(index, fills, parts, walls));
        let mut poured = poured.collect::<Result<Vec<_>, _>>()?;
        let vacated = if self.scene.first_release_walls {
            Vec::new()
        } else {
            self.fit(&mut poured, fills, parts, walls)
        };
        let starters: Vec<_> =
            fills.iter().zip(&self.scene.fill).map(|(part, fill)| starter(part, fill, self.scene)).collect();
        let mut seeds: Vec<FluidSeed> = Vec::with_capacity(poured.iter().map(|fill| fill.sites.len()).sum());
        poured.iter_mut().for_each(|fill| fill.sites.retain(|site| !is_hidden(site.position)));
        let slab = self.lattice.slab.clone();
        let key = |fill: i32, site: &Site| match (site.added, site.source) {
            (None, Ok(cell)) => [fill, 0, slab.layer(cell)],
            (None, Err(row)) => [fill, 1, row as i32],
            (Some(cut), _) => [fill, 2, cut as i32],
        };
        let ids = slab.number(
            (0..).zip(&poured).flat_map(|(index, fill)| fill.sites.iter().map(move |site| key(index, site))),
        );
        for (index, Poured { sites, .. }) in poured.into_iter().enumerate() {
            let first = seeds.len();
            seeds.par_extend(sites.par_iter().zip(&ids[first..]).map(|(site, id)| FluidSeed {
                id: *id,
                fill: index as u16,
                ..starters[index](*site)
            }));
            for (place, site) in (first..).zip(sites) {
                let seed: &FluidSeed = &seeds[place];
                let stress = self.starting_stress(index, &fills[index], site)?;
                for (field, value) in [
                    ("velocity", seed.velocity.length() + seed.strain_source()),
                    ("pressure", seed.pressure.unwrap_or(0.0)),
                    ("spin", seed.spin),
                    ("tracer", seed.tracer.into()),
                    ("temperature", (seed.temperature as f32).into()),
                ] {
                    if !value.is_finite() {
                        let place = point(site.position, self.lattice.dimensions);
                        let message = format!("the formula is not finite at {place}; correct it");
                        return Err(Problem::new(format!("fill.{index}.{field}"), message));
                    }
                }
                if let Some(stress) = stress {
                    self.polymer_stresses.resize(place, [0.0; 6]);
                    self.polymer_stresses.push(stress);
                }
            }
        }
        if slab.comm.all(seeds.is_empty()) && self.scene.inlets.is_empty() {
            return Err(Problem::new(
                "fill",
                "the scene has no fluid, because all of it lies inside walls. For walls around a shape, use Tank or Container, or give a Mesh a `thickness`",
            ));
        }
        let vacated = vacated.into_iter().filter(|(_, site)| !is_hidden(site.position));
        Ok([seeds, vacated.map(|(index, site)| starters[index](site)).collect()])
    }

    /// In Pa, if the fill's formulas or its file give one.
    fn starting_stress(&self, index: usize, part: &Part, site: Site) -> Result<Option<[f64; 6]>, Problem> {
        let Some(formulas) = &self.scene.fill[index].polymer_stress else {
            return Ok(site
                .source
                .err()
                .and_then(|row| part.particles.polymer_stresses.get(row as usize).copied()));
        };
        let stress = std::array::from_fn(|part| formulas.0[part].expression.evaluate(site.position, 0.0));
        let modulus =
            self.scene.fluid_named(&self.scene.fill[index].fluid).model.rheology(1.0, 1.0, 1.0).modulus();
        if !crate::setup::stress::is_possible(stress, modulus) {
            let message = format!(
                "at {} it is not finite, or has a principal value under -{} Pa, the polymer's modulus, which no polymer can reach. Correct it; shear needs tension along the flow too",
                point(site.position, self.lattice.dimensions),
                rounded(modulus)
            );
            return Err(Problem::new(format!("fill.{index}.polymer_stress"), message));
        }
        Ok(Some(stress))
    }
}

/// Gives the seed of a part's particle.
fn starter(part: &Part, fill: &Fill, scene: &Definition) -> impl Fn(Site) -> FluidSeed {
    let (spacing, fluid) = (scene.spacing, scene.fluid_number(&fill.fluid) as u8);
    let (formulas, file) = (expressions(&fill.velocity), &part.particles);
    let temperature = scene.temperature_of(&fill.temperature, &fill.fluid);
    move |Site { position, source, .. }| {
        let row = source.err().map_or(usize::MAX, |row| row as usize);
        let velocity_at = |at: DVec3| DVec3::from_array([0, 1, 2].map(|a| formulas[a].evaluate(at, 0.0)));
        let stated = fill.pressure.as_ref().map(|formula| formula.expression.evaluate(position, 0.0));
        let pressure = stated.or(file.pressures.get(row).copied());
        let (velocity, gradient) = match file.velocities.get(row) {
            Some(velocity) if pressure.is_some() => (*velocity, DMat3::ZERO),
            Some(velocity) => (*velocity, part.velocity_gradient(row, spacing)),
            None => {
                let [x, y, z] = DVec3::AXES.map(|axis| {
                    let step = axis * spacing / 4.0;
                    (velocity_at(position + step) - velocity_at(position - step)) * 2.0 / spacing
                });
                (velocity_at(position), DMat3::from_cols(x, y, z))
            }
        };
        let tracer =
            fill.tracer.as_ref().map_or(0.0, |formula| formula.expression.evaluate(position, 0.0)) as f32;
        FluidSeed {
            id: 0,
            position,
            velocity,
            pressure,
            tracer,
            spin: fill.spin.as_ref().map_or(0.0, |formula| formula.expression.evaluate(position, 0.0)),
            temperature: temperature.as_ref().map_or(0.0, |formula| formula.evaluate(position, 0.0)),
            fluid,
            fill: 0,
            gradient: gradient.as_mat3(),
            cell: source.ok(),
        }
    }
}
