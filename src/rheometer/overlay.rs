//! Decides which test a table of measurements is of, and which plots it belongs on.

use crate::error::{Error, Result};
use crate::input::measurements::{Measurements, Quantity::*};
use crate::input::short_name;
use std::path::Path;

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
    pub label: String,
    pub points: Vec<(f64, f64)>,
    /// That at which a transient was measured.
    pub rate: Option<f64>,
}

/// Also returns the names of the columns that were not used.
pub fn read(path: &Path) -> Result<(Vec<Overlay>, Vec<String>)> {
    let (table, mut overlays) = (Measurements::read(path)?, Vec::new());
    // Instruments hold a rate only to within a few percent.
    let held = |quantity| {
        let rates = table.get(quantity)?;
        let middle = rates[rates.len() / 2];
        (10 * rates.iter().filter(|rate| (*rate / middle - 1.0).abs() < 0.05).count() > 8 * rates.len())
            .then_some(middle)
    };
    let rates = table.get(ShearRate);
    let stresses = table.get(ShearStress).zip(rates);
    let derived: Option<Vec<f64>> = stresses
        .map(|(stresses, rates)| stresses.iter().zip(rates).map(|(stress, rate)| stress / rate).collect());
    let viscosities = table.get(Viscosity).or(derived.as_deref());
    let mut add = |plot, what: &str, xs: Option<&[f64]>, ys: Option<&[f64]>, rate| {
        if let Some((xs, ys)) = xs.zip(ys) {
            let points = xs.iter().copied().zip(ys.iter().copied()).collect();
            overlays.push(Overlay { plot, label: short_name(path) + what, points, rate });
        }
    };
    let (times, frequencies, normal) =
        (table.get(Time), table.get(Frequency), table.get(FirstNormalDifference));
    add(Plot::Moduli, ", G'", frequencies, table.get(StorageModulus), None);
    add(Plot::Moduli, ", G''", frequencies, table.get(LossModulus), None);
    add(Plot::Extension, "", times, table.get(ExtensionalViscosity), held(ExtensionRate));
    let is_shear = frequencies.is_none() && table.get(ExtensionalViscosity).is_none();
    if is_shear && rates.is_some() && (times.is_none() || held(ShearRate).is_none()) {
        add(Plot::SteadyViscosity, "", rates, viscosities, None);
        add(Plot::SteadyStresses, ", shear stress", rates, table.get(ShearStress), None);
        add(Plot::SteadyStresses, ", N1", rates, normal, None);
    } else if is_shear {
        add(Plot::StartUpViscosity, "", times, viscosities, held(ShearRate));
        add(Plot::StartUpNormalStress, "", times, normal, held(ShearRate));
    }
    if overlays.is_empty() {
        return Err(Error::in_file(
            path,
            "its columns make none of the plots. Give `shear rate` or `time` with `viscosity`, `angular frequency` with `storage modulus` and `loss modulus`, or `time` with `extensional viscosity`",
        ));
    }
    Ok((overlays, table.unused))
}
