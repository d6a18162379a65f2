//! Decides which of a file's arrays give each quantity.

use super::names::{Component, Meaning, Quantity, TENSOR, meaning};
use crate::input::{Array, quoted};

/// One component of a quantity: where it is, and the size of its unit if it states one.
#[derive(Clone, Copy)]
pub struct Source {
    pub array: usize,
    pub component: usize,
    pub unit: Option<f64>,
}

/// A vector's or a tensor's components, of which a 2D file may lack those in z.
pub type Sources = [Option<Source>; 6];

/// Where the components of a tensor of nine, row by row, are among those of `TENSOR`.
const OF_NINE: [Option<usize>; 9] = [Some(0), Some(3), Some(5), None, Some(1), Some(4), None, None, Some(2)];

/// What an array of this shape means. Alone, `u` and `v` are components, and with several a vector.
fn meaning_of(array: &Array) -> Option<Meaning> {
    let mut found = meaning(&array.name)?;
    match (found.quantity, found.component, array.components) {
        (Quantity::Velocity, Component::All, 1) if found.is_terse() => {
            let letter = array.name.chars().find(char::is_ascii_alphabetic)?;
            found.component = Component::Index(usize::from(letter.eq_ignore_ascii_case(&'v')));
            found.rank = meaning("w")?.rank;
        }
        (Quantity::Pressure, _, 1) => found.component = Component::Index(0),
        (Quantity::Position | Quantity::Velocity, Component::All, 2 | 3) => {}
        (Quantity::PolymerStress, Component::All, 6 | 9) => {}
        (_, Component::Index(_) | Component::Numbered(_), 1) => {}
        _ => return None,
    }
    Some(found)
}

/// The best-named arrays that give all of `quantity`. A part of it alone is an error, unless its
/// name is so short that it may be something else.
pub fn select(arrays: &[Array], quantity: Quantity, dimensions: usize) -> Result<Option<Sources>, String> {
    let meanings = arrays.iter().enumerate().filter_map(|(index, array)| Some((index, meaning_of(array)?)));
    let mut candidates: Vec<_> = meanings.filter(|(_, meaning)| meaning.quantity == quantity).collect();
    candidates.sort_by_key(|(_, meaning)| meaning.rank);
    let (needed, labels): (&[usize], &[&str]) = match quantity {
        Quantity::Position => (&[0, 1, 2][..dimensions], &["x", "y", "z"]),
        Quantity::Velocity => (&[0, 1, 2][..dimensions], &["vx", "vy", "vz"]),
        Quantity::Pressure => (&[0], &["pressure"]),
        Quantity::PolymerStress => (if dimensions == 2 { &[0, 1, 3] } else { &[0, 1, 2, 3, 4, 5] }, &TENSOR),
    };
    let mut families: Vec<_> = candidates.chunk_by(|a, b| a.1.rank == b.1.rank).collect();
    // Last, a mixture such as `vx`, `vel_y`.
    families.extend((families.len() > 1).then_some(&candidates[..]));
    let mut complaint = None;
    for family in families {
        let is_mixture = family[0].1.rank != family[family.len() - 1].1.rank;
        let sources = match gather(arrays, family, labels) {
            Err(_) if is_mixture => break,
            sources => sources?,
        };
        let Some(missing) = needed.iter().find(|component| sources[**component].is_none()) else {
            return Ok(Some(sources));
        };
        let (first, meaning) = &family[0];
        if !meaning.is_terse()
            || sources.iter().flatten().count() > 1
            || arrays[*first].name.to_lowercase().contains(['x', 'y', 'z'])
        {
            let mend = match (quantity, *missing) {
                (Quantity::Position, 1) if sources[2].is_some() => {
                    "it lies in the xz plane, and a 2D scene in xy, so rename z to y and set `dimensions: 2`"
                }
                _ => "add it, or set `dimensions`",
            };
            let (name, label) = (quoted(&arrays[*first].name), labels[*missing]);
            complaint.get_or_insert(format!(
                "the scene is {dimensions}D, so beside {name} it needs a column `{label}`; {mend}"
            ));
        }
    }
    complaint.map_or(Ok(None), Err)
}

fn gather(arrays: &[Array], family: &[(usize, Meaning)], labels: &[&str]) -> Result<Sources, String> {
    let first_number =
        usize::from(family.iter().all(|(_, meaning)| meaning.component != Component::Numbered(0)));
    let is_of_nine = family.iter().any(|(_, meaning)| {
        meaning.quantity == Quantity::PolymerStress
            && matches!(meaning.component, Component::Index(8) | Component::Numbered(8))
    });
    let mut sources: Sources = [None; 6];
    for (array, meaning) in family {
        let Array { name, components, .. } = &arrays[*array];
        let unit = meaning.factor().map_err(|cause| format!("in {}, {cause}", quoted(name)))?;
        for component in 0..*components {
            let place = match meaning.component {
                Component::All => component,
                Component::Index(index) => index,
                Component::Numbered(number) => number - first_number,
            };
            let place = if is_of_nine || *components == 9 {
                OF_NINE.get(place).copied().flatten()
            } else {
                Some(place)
            };
            let Some(place) = place.filter(|place| *place < labels.len()) else { continue };
            if let Some(other) = sources[place].replace(Source { array: *array, component, unit }) {
                let (other, name) = (quoted(&arrays[other.array].name), quoted(name));
                return Err(format!("two columns give `{}`, {other} and {name}; remove one", labels[place]));
            }
        }
    }
    Ok(sources)
}
