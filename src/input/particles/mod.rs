//! Particles from a table, a VTK file or a PLY file, in SI units.

pub(super) mod names;
mod select;

pub use names::is_bookkeeping;

use super::table::{self, Vocabulary};
use super::{Cloud, Room, decode, extension, ply, quoted, read_bytes, refusal, vtk};
use crate::error::{Result, rounded};
use crate::limits::DATA_FILE_BYTES;
use glam::DVec3;
use names::{Component, Quantity};
use select::{Sources, select};
use std::collections::HashSet;
use std::path::Path;

const VTK: [&str; 11] = ["vtk", "vtu", "vtp", "vts", "vti", "vtr", "pvtu", "pvtp", "vtm", "pvd", "vtkhdf"];

/// Each list is empty if the file does not give it.
#[derive(Debug, Default, PartialEq)]
pub struct Particles {
    pub positions: Vec<DVec3>,
    pub velocities: Vec<DVec3>,
    pub pressures: Vec<f64>,
    /// xx, yy, zz, xy, yz, xz.
    pub polymer_stresses: Vec<[f64; 6]>,
    /// The names of the columns and arrays that gave nothing.
    pub unused: Vec<String>,
    /// What had to be assumed.
    pub doubts: Vec<String>,
}

/// What a scene wants of a file.
#[derive(Clone, Copy)]
pub struct Request {
    pub dimensions: usize,
    /// Metres per unit of the file.
    pub scale: Option<f64>,
    pub velocity: bool,
    pub pressure: bool,
    pub polymer_stress: bool,
}

impl Request {
    pub fn wants(&self, name: &str) -> bool {
        let wanted = [true, self.velocity, self.pressure, self.polymer_stress];
        names::meaning(name).is_some_and(|meaning| wanted[meaning.quantity as usize])
    }
}

pub fn read(path: &Path, request: &Request) -> Result<Particles> {
    let format = extension(path);
    let cloud = if VTK.contains(&format.as_str()) {
        Ok(vtk::read(path, &|name| request.wants(name))?)
    } else {
        parse(&read_bytes(path, DATA_FILE_BYTES)?, &format, request, &mut Room::available())
    };
    let particles = cloud.and_then(|cloud| interpret(cloud, request, &mut Room::available()));
    particles.map_err(|cause| refusal(path, &cause, ""))
}

/// Any file but VTK's. `format` is its extension.
pub fn parse(bytes: &[u8], format: &str, request: &Request, room: &mut Room) -> Result<Cloud, String> {
    let wanted = |name: &str| request.wants(name);
    match format {
        "ply" => ply::parse(bytes, &wanted, room)
            .map(|ply| ply.vertices)
            .map_err(|cause| cause + "; export it again"),
        "stl" | "obj" => Err("it is a mesh; use `Mesh(file: ..)` for it".into()),
        "xlsx" | "xls" | "ods" | "npy" | "npz" | "h5" | "gz" | "zip" | "parquet" => {
            Err(format!("gpusph does not read .{format} files; save the particles as CSV or .vtu"))
        }
        _ => {
            let mend = "add one such as `x,y,z` above the numbers";
            let vocabulary = Vocabulary { is_header: &names_two_axes, is_unit: names::is_unit, mend };
            table::parse(&decode(bytes), &vocabulary, &|name| wanted(name) && !is_whole_vector(name), room)
        }
    }
}

fn names_two_axes(names: &[String]) -> bool {
    let meanings = names.iter().filter_map(|name| names::meaning(name));
    meanings.filter(|found| found.quantity == Quantity::Position && found.component != Component::All).count()
        >= 2
}

/// One column cannot hold a vector, so in a table `point` is a label and `velocity` a speed.
fn is_whole_vector(name: &str) -> bool {
    names::meaning(name).is_some_and(|found| {
        found.component == Component::All && found.quantity != Quantity::Pressure && !found.is_terse()
    })
}

pub fn interpret(cloud: Cloud, request: &Request, room: &mut Room) -> Result<Particles, String> {
    let Cloud { points, arrays, skipped, doubt, .. } = cloud;
    let count = arrays.first().map_or(points.len(), |array| array.values.len() / array.components);
    if count == 0 {
        return Err("it holds no particles".into());
    }
    let find = |quantity| select(&arrays, quantity, request.dimensions);
    let position = if points.is_empty() { find(Quantity::Position)? } else { None };
    let (velocity, pressure, stress) =
        (find(Quantity::Velocity)?, find(Quantity::Pressure)?, find(Quantity::PolymerStress)?);
    let chosen: [Option<Sources>; 4] = [position, velocity, pressure, stress];
    room.claim(count, 24 * chosen.iter().flatten().count())?;
    for sources in chosen.iter().flatten() {
        let stating = |states: bool| {
            sources.iter().flatten().find(|source| {
                source.unit.is_some_and(|unit| unit != 1.0) == states && source.unit != Some(1.0)
            })
        };
        if let (Some(with), Some(without)) = (stating(true), stating(false)) {
            let [with, without] = [with, without].map(|source| quoted(&arrays[source.array].name));
            return Err(format!("{with} states a unit and {without} does not; give it one"));
        }
    }
    let values = |sources: Option<Sources>| {
        let (rows, arrays) = (if sources.is_some() { count } else { 0 }, &arrays);
        (0..rows).map(move |row| {
            sources.unwrap_or_default().map(|source| {
                source.map_or(0.0, |source| {
                    let array = &arrays[source.array];
                    array.values[row * array.components + source.component] * source.unit.unwrap_or(1.0)
                })
            })
        })
    };
    let vectors = |sources| values(sources).map(|row| DVec3::from_slice(&row)).collect::<Vec<_>>();
    let mut particles = Particles {
        positions: if position.is_some() { vectors(position) } else { points },
        velocities: vectors(velocity),
        pressures: values(pressure).map(|row| row[0]).collect(),
        polymer_stresses: values(stress).collect(),
        doubts: doubt.into_iter().collect(),
        ..Particles::default()
    };
    if particles.positions.is_empty() {
        return Err("it gives no positions; name its columns `x`, `y` and `z`".into());
    }

    let unit = |sources: Option<Sources>| sources.and_then(|sources| sources[0]?.unit);
    let scale = match (unit(position).filter(|unit| *unit != 1.0), request.scale) {
        (Some(unit), Some(scale)) if (scale / unit - 1.0).abs() > 1e-9 => {
            return Err(format!(
                "its header gives lengths in units of {} m, but `scale` is {}; remove `scale`",
                rounded(unit),
                rounded(scale)
            ));
        }
        (Some(_), _) => {
            particles.doubts.extend((velocity.is_some() && unit(velocity).is_none()).then(|| {
                "its lengths are not in metres, and its velocity states no unit, so that was taken as m/s. Name the unit, as in `vx [m/s]`".into()
            }));
            1.0
        }
        (None, scale) => scale.unwrap_or(1.0),
    };
    particles.positions.iter_mut().for_each(|position| *position *= scale);
    particles.check_finite()?;
    if request.dimensions == 2 {
        particles.flatten()?;
    }

    let is_used =
        |index: usize| chosen.iter().flatten().flatten().flatten().any(|source| source.array == index);
    let passed_over = arrays.into_iter().enumerate().filter(|(index, _)| !is_used(*index));
    let mut seen = HashSet::<String>::new();
    particles.unused = passed_over.map(|(_, array)| array.name).chain(skipped).collect();
    particles.unused.retain(|name| seen.insert(name.clone()));
    Ok(particles)
}

impl Particles {
    fn check_finite(&self) -> Result<(), String> {
        let check = |quantity: &str, sizes: &mut dyn Iterator<Item = f64>| match sizes
            .enumerate()
            .find(|(_, size)| size.is_nan() || *size > 1e30)
        {
            Some((index, _)) => Err(format!(
                "particle {} has a {quantity} that is not a finite number; correct it or remove it",
                index + 1
            )),
            None => Ok(()),
        };
        check("position", &mut self.positions.iter().map(|position| position.length()))?;
        check("velocity", &mut self.velocities.iter().map(|velocity| velocity.length()))?;
        check("pressure", &mut self.pressures.iter().map(|pressure| pressure.abs()))?;
        check(
            "polymer stress",
            &mut self.polymer_stresses.iter().map(|stress| stress.map(f64::abs).iter().sum()),
        )
    }

    /// The sides of the box around the particles.
    fn extent(&self) -> DVec3 {
        let corner = |pick: fn(DVec3, DVec3) -> DVec3| self.positions.iter().copied().reduce(pick);
        corner(DVec3::max).unwrap_or_default() - corner(DVec3::min).unwrap_or_default()
    }

    /// The plane in which the particles lie, if they spread along just two axes.
    pub fn plane(&self) -> Option<&'static str> {
        let extent = self.extent();
        match <[bool; 3]>::from(extent.cmpgt(DVec3::splat(1e-6 * extent.max_element()))) {
            [true, true, false] => Some("xy"),
            [true, false, true] => Some("xz"),
            [false, true, true] => Some("yz"),
            _ => None,
        }
    }

    fn flatten(&mut self) -> Result<(), String> {
        let extent = self.extent();
        if extent.z > 1e-6 * extent.max_element() {
            return Err(match self.plane() {
                Some(plane) => format!(
                    "these particles lie in the {plane} plane, and a 2D scene in xy; rename or swap their axes, and their velocity's"
                ),
                None => {
                    "the scene is 2D, but these particles differ in z; make the scene 3D or drop that column"
                        .into()
                }
            });
        }
        self.positions.iter_mut().chain(&mut self.velocities).for_each(|vector| vector.z = 0.0);
        self.polymer_stresses.iter_mut().for_each(|stress| stress[4..].fill(0.0));
        Ok(())
    }
}
