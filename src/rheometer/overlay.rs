//! Decides which test each block of measurements is of, and which plots it belongs on.

use crate::error::{Error, Result, rounded};
use crate::input::measurements::{Block, Measurements, Naming, Quantity, Quantity::*};
use crate::input::short_name;
use std::ops::Range;
use std::path::PathBuf;

/// Instruments hold a rate only to within this share.
const HELD: f64 = 0.05;
/// The fewest readings at each of several rates that make them transients, and not a flow curve.
const TRANSIENT_ROWS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Plot {
    SteadyViscosity,
    SteadyStresses,
    StartUpViscosity,
    StartUpNormalStress,
    Moduli,
    Extension,
}

pub struct Overlay {
    pub plot: Plot,
    /// What was measured.
    pub quantity: Quantity,
    pub label: String,
    pub points: Vec<(f64, f64)>,
    /// That at which a transient was measured.
    pub rate: Option<f64>,
}

/// Also returns notes of what was passed over or assumed.
pub fn read(files: &[PathBuf], namings: &[Naming]) -> Result<(Vec<Overlay>, Vec<String>)> {
    let (mut overlays, mut notes, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for path in files {
        let Measurements { blocks, mut unused, doubt } = Measurements::read(path, namings)?;
        let (file, before) = (short_name(path), overlays.len());
        for (number, block) in (1..).zip(&blocks) {
            let label = if blocks.len() > 1 { format!("{file}, block {number}") } else { file.clone() };
            let own = of_block(block, &label);
            unused.extend(own.is_empty().then(|| format!("block {number}")));
            overlays.extend(own);
            names.extend(block.names.clone());
        }
        let mut seen = std::collections::HashSet::new();
        unused.retain(|name| seen.insert(name.clone()));
        let passed_over = unused.join(", ").replace(char::is_control, " ");
        if overlays.len() == before {
            return Err(Error::in_file(
                path,
                format!(
                    "its columns make none of the plots (not used: {passed_over}). Give `shear rate` or `time` with `viscosity`, `angular frequency` with `storage modulus` and `loss modulus`, or `time` with `extensional viscosity`. --column 'NAME=viscosity' says what a column holds"
                ),
            ));
        }
        let gaps: usize = blocks.iter().map(Block::gaps).sum();
        notes.extend((!unused.is_empty()).then(|| format!("{file}: not used: {passed_over}.")));
        notes.extend((gaps > 0).then(|| format!("{file}: cells with no reading were passed over ({gaps}).")));
        notes.extend(doubt.map(|doubt| format!("{file}: {doubt}.")));
    }
    match namings.iter().find(|naming| names.iter().all(|name| naming.meaning(name).is_none())) {
        Some(Naming { column, .. }) => Err(Error::input(format!(
            "--column: no table of --data has readings under {column:?}; spell it as the file does"
        ))),
        None => Ok((overlays, notes)),
    }
}

/// The rows over which each rate is held, if the rates are held at all.
fn holds(rates: &[f64]) -> Option<Vec<(Range<usize>, f64)>> {
    let is_near = |rate: f64, other: f64| (rate / other - 1.0).abs() < HELD;
    let middle = rates[rates.len() / 2];
    if 10 * rates.iter().filter(|rate| is_near(**rate, middle)).count() > 8 * rates.len() {
        return Some(vec![(0..rates.len(), middle)]);
    }
    let mut end = 0;
    let each = rates.chunk_by(|a, b| is_near(*a, *b)).map(|own| {
        end += own.len();
        let is_held = own.len() >= TRANSIENT_ROWS && is_near(own[0], own[own.len() - 1]);
        is_held.then(|| (end - own.len()..end, own[own.len() / 2]))
    });
    each.collect()
}

fn of_block(block: &Block, label: &str) -> Vec<Overlay> {
    let (rates, stresses, measured) = (block.get(ShearRate), block.get(ShearStress), block.get(Viscosity));
    let derived: Option<Vec<f64>> = stresses
        .zip(rates)
        .map(|(stresses, rates)| stresses.iter().zip(rates).map(|(stress, rate)| stress / rate).collect());
    let mut overlays = Vec::new();
    let mut add = |plot, what: &str, x, quantity, (rows, rate): (Range<usize>, Option<f64>)| {
        let ys = if quantity == Viscosity { measured.or(derived.as_deref()) } else { block.get(quantity) };
        let points = block.get(x).into_iter().flatten().copied().zip(ys.into_iter().flatten().copied());
        let points: Vec<_> =
            points.take(rows.end).skip(rows.start).filter(|(x, y)| (x + y).is_finite()).collect();
        overlays.extend((!points.is_empty()).then(|| Overlay {
            plot,
            quantity,
            label: format!("{label}{what}"),
            points,
            rate,
        }));
    };
    const ALL: (Range<usize>, Option<f64>) = (0..usize::MAX, None);
    let transients = |quantity| match block.get(quantity).and_then(holds) {
        Some(held) if held.len() == 1 => vec![(String::new(), (held[0].0.clone(), Some(held[0].1)))],
        Some(held) => held
            .into_iter()
            .map(|(rows, rate)| (format!(", {} /s", rounded(rate)), (rows, Some(rate))))
            .collect(),
        None => vec![(String::new(), ALL)],
    };
    add(Plot::Moduli, ", G'", Frequency, StorageModulus, ALL);
    add(Plot::Moduli, ", G''", Frequency, LossModulus, ALL);
    for (what, rows) in transients(ExtensionRate) {
        add(Plot::Extension, &what, Time, ExtensionalViscosity, rows);
    }
    let is_shear = block.get(Frequency).is_none() && block.get(ExtensionalViscosity).is_none();
    if is_shear && rates.is_some_and(|rates| block.get(Time).is_none() || holds(rates).is_none()) {
        add(Plot::SteadyViscosity, "", ShearRate, Viscosity, ALL);
        add(Plot::SteadyStresses, ", shear stress", ShearRate, ShearStress, ALL);
        add(Plot::SteadyStresses, ", N1", ShearRate, FirstNormalDifference, ALL);
    } else if is_shear {
        for (what, rows) in transients(ShearRate) {
            add(Plot::StartUpViscosity, &what, Time, Viscosity, rows.clone());
            add(Plot::StartUpNormalStress, &what, Time, FirstNormalDifference, rows);
        }
    }
    overlays
}
