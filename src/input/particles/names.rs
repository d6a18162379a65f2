//! What the name of a column or an array means: a quantity, a component and a unit.

use crate::input::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Position,
    Velocity,
    Pressure,
    PolymerStress,
}

/// The stems of each quantity's names, without case or punctuation. Of two in one file the earlier
/// wins. After the empty stem, a component's letter is the whole name.
const STEMS: [(Quantity, &[&str]); 4] = [
    (
        Quantity::Position,
        &[
            "",
            "points",
            "position",
            "positions",
            "pos",
            "coordinates",
            "coordinate",
            "coords",
            "coord",
            "point",
            "x",
        ],
    ),
    (
        Quantity::Velocity,
        &[
            "velocity",
            "velocities",
            "vel",
            "velo",
            "veloc",
            "fluidvelocity",
            "particlevelocity",
            "v",
            "u",
            "",
        ],
    ),
    (Quantity::Pressure, &["pressure", "press", "pres", "staticpressure", "p"]),
    (Quantity::PolymerStress, &["polymerstress"]),
];
/// The rank from which a velocity's name is so short that it may mean something else.
const TERSE: usize = 7;
pub const TENSOR: [&str; 6] = ["xx", "yy", "zz", "xy", "yz", "xz"];

const LENGTHS: [(&[&str], f64); 9] = [
    (&["m", "meter", "meters", "metre", "metres"], 1.0),
    (&["mm", "millimeter", "millimeters", "millimetre", "millimetres"], 1e-3),
    (&["cm", "centimeter", "centimeters", "centimetre", "centimetres"], 1e-2),
    (&["dm"], 0.1),
    (&["km"], 1e3),
    (&["um", "\u{b5}m", "\u{3bc}m", "micron", "microns"], 1e-6),
    (&["nm"], 1e-9),
    (&["in", "inch", "inches"], 0.0254),
    (&["ft", "foot", "feet"], 0.3048),
];
const TIMES: [(&[&str], f64); 4] =
    [(&["s", "sec", "second", "seconds"], 1.0), (&["ms"], 1e-3), (&["min"], 60.0), (&["h", "hr"], 3600.0)];
/// "mPa" and "MPa" differ only in case, and are told apart before this table.
const STRESSES: [(&[&str], f64); 8] = [
    (&["pa", "pascal", "n/m2", "nm-2"], 1.0),
    (&["hpa", "mbar"], 1e2),
    (&["kpa"], 1e3),
    (&["bar"], 1e5),
    (&["mpa", "n/mm2"], 1e6),
    (&["atm"], 101_325.0),
    (&["psi"], 6894.757),
    (&["dyn/cm2"], 0.1),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Component {
    /// The array holds them all.
    All,
    Index(usize),
    /// A number that may count from one, as in `v1`.
    Numbered(usize),
}

#[derive(Clone, Debug)]
pub struct Meaning {
    pub quantity: Quantity,
    /// The place of its stem in `STEMS`.
    pub rank: usize,
    pub component: Component,
    unit: String,
}

impl Meaning {
    pub fn is_terse(&self) -> bool {
        self.quantity == Quantity::Velocity && self.rank >= TERSE
    }

    /// The size of the stated unit in SI, if one is stated.
    pub fn factor(&self) -> Result<Option<f64>, String> {
        if self.unit.is_empty() {
            return Ok(None);
        }
        let known = ["m, cm, mm, um, in or ft", "m/s, mm/s or the like", "Pa, kPa, MPa, bar or psi"];
        let unknown = || {
            format!(
                "its unit, {}, is unknown; use {}",
                quoted(&self.unit),
                known[(self.quantity as usize).min(2)]
            )
        };
        factor(self.quantity, &self.unit).map(Some).ok_or_else(unknown)
    }
}

fn factor(quantity: Quantity, unit: &str) -> Option<f64> {
    let find = |table: &[(&[&str], f64)], name: &str| {
        table.iter().find(|(names, _)| names.contains(&name)).map(|(_, size)| *size)
    };
    let plain = unit.to_lowercase().replace('\u{207b}', "-").replace('\u{b9}', "1").replace('\u{b2}', "2");
    let plain = plain.replace([' ', '^', '*', '.', '\u{b7}', '{', '}'], "");
    match quantity {
        Quantity::Position => find(&LENGTHS, &plain),
        Quantity::Velocity => {
            let per_second =
                || ["s-1", "ps", "_s"].iter().find_map(|end| Some((plain.strip_suffix(end)?, "s")));
            let (length, time) = plain.split_once('/').or_else(per_second)?;
            Some(find(&LENGTHS, length)? / find(&TIMES, time)?)
        }
        _ if unit == "mPa" => Some(1e-3),
        _ => find(&STRESSES, &plain),
    }
}

/// The size of a unit of length in m.
pub fn metres(unit: &str) -> Option<f64> {
    factor(Quantity::Position, unit)
}

/// The size of a unit of stress in Pa.
pub fn pascals(unit: &str) -> Option<f64> {
    factor(Quantity::Pressure, unit)
}

/// The size of a unit of time in s.
pub fn seconds(unit: &str) -> Option<f64> {
    TIMES.iter().find(|(names, _)| names.contains(&unit)).map(|(_, size)| *size)
}

pub fn is_unit(text: &str) -> bool {
    STEMS.iter().any(|(quantity, _)| factor(*quantity, text).is_some())
}

/// Reads `Points:0`, `Vel.x [m/s]`, `x-velocity`, `U[1]`, `x_mm` and their like.
pub fn meaning(name: &str) -> Option<Meaning> {
    let name = name.trim();
    if name.len() > 100 {
        return None;
    }
    if let Some((stem, unit)) = name.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '['])) {
        let (unit, is_index) =
            (unit.trim(), unit.trim().len() == 1 && unit.trim() != "m" && unit.trim() != "-");
        if !is_index {
            let unit = if unit == "-" { "" } else { unit };
            return without_unit(stem).map(|meaning| Meaning { unit: unit.into(), ..meaning });
        }
    }
    without_unit(name).or_else(|| {
        // Without brackets, only a known unit counts as one.
        name.match_indices([' ', '_', '/', ',']).find_map(|(at, _)| {
            let unit = name[at + 1..].trim();
            let (meaning, unit) = (without_unit(&name[..at])?, unit.strip_prefix("in ").unwrap_or(unit));
            // `u_in` is more likely an inflow than a unit.
            factor(meaning.quantity, unit)
                .filter(|_| unit != "in")
                .map(|_| Meaning { unit: unit.into(), ..meaning })
        })
    })
}

fn without_unit(name: &str) -> Option<Meaning> {
    let plain: String = name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
    let is_magnitude = name.starts_with('|');
    STEMS.iter().filter(|_| !is_magnitude).find_map(|(quantity, stems)| {
        stems.iter().enumerate().find_map(|(rank, stem)| {
            let after = plain.strip_prefix(stem).and_then(|rest| component(*quantity, stem, rest, name));
            // As in `x-velocity`.
            let before = || {
                let letter = plain
                    .strip_suffix(stem)
                    .filter(|rest| stem.len() > 2 && rest.starts_with(char::is_alphabetic));
                component(*quantity, stem, letter?, name)
            };
            Some(Meaning {
                quantity: *quantity,
                rank,
                component: after.or_else(before)?,
                unit: String::new(),
            })
        })
    })
}

fn component(quantity: Quantity, stem: &str, rest: &str, name: &str) -> Option<Component> {
    let among = |letters: &[&str]| letters.iter().position(|known| *known == rest).map(Component::Index);
    let number = || match rest.parse().ok().filter(|_| rest.len() == 1)? {
        // ParaView's names count from zero.
        index if name.contains(':') => Some(Component::Index(index)),
        number => Some(Component::Numbered(number)),
    };
    let (xyz, uvw) = (|| among(&["x", "y", "z"]), || among(&["u", "v", "w"]));
    match (quantity, stem.len()) {
        (Quantity::Position, 0) => xyz(),
        (Quantity::Position, 1) => number(),
        (Quantity::Velocity, 0) => uvw(),
        _ if rest.is_empty() => Some(Component::All),
        (Quantity::Pressure, _) => None,
        (Quantity::PolymerStress, _) => among(&TENSOR).or_else(number),
        (_, 1) => xyz().or_else(number),
        _ => xyz().or_else(uvw).or_else(|| among(&["i", "j", "k"])).or_else(number),
    }
}

/// Names that say which particle it is, or what the scene decides anyway, so that nothing is lost with them.
pub fn is_bookkeeping(name: &str) -> bool {
    const NAMES: [&str; 24] = [
        "id",
        "ids",
        "idp",
        "index",
        "particleid",
        "pointid",
        "name",
        "label",
        "type",
        "mk",
        "tag",
        "time",
        "timevalue",
        "timestep",
        "step",
        "cycle",
        "mass",
        "volume",
        "density",
        "knota",
        "knotb",
        "normal",
        "depth",
        "unnamed",
    ];
    let stem = name.split(['(', '[', ':']).next().unwrap_or(name);
    let plain: String = stem.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
    NAMES.contains(&plain.as_str()) || plain.starts_with("vtk") || plain.ends_with("magnitude")
}
