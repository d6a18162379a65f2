//! The trains that a height and a period, a spectrum, or a gauge's record stand for.

use super::statistics::amplitudes;
use super::train::{MOST_URSELL, Train, mean_period};
use super::water::Water;
use crate::formula::Spline;
use rustfft::num_complex::Complex64 as Complex;
use std::f64::consts::TAU;

/// The share of the variance, at the highest frequencies, that is left out.
const DROPPED: f64 = 1e-3;
/// In mean periods, the longest wave that is taken from a record. A gauge's drift would otherwise run a paddle away.
const LONGEST: f64 = 40.0;
/// The most times at which a record is read.
const MOST_READINGS: f64 = 4e6;

/// The third order adds to a wave's height (Skjelbreia and Hendrickson 1960), so the first is made that much less.
pub fn regular(water: Water, height: f64, period: f64) -> Train {
    let wavenumber = water.wavenumber(TAU / period);
    let kd = (wavenumber * water.depth).min(10.0);
    let (cosh, sinh, shallowness) = (kd.cosh().powi(2), kd.sinh().powi(2), 2.0 * kd / (2.0 * kd).sinh());
    // Each of these is multiplied by (k a)^2. The return current adds to the frequency that the water feels.
    let third_harmonic = 3.0 * (8.0 * cosh.powi(3) + 1.0) / (64.0 * sinh.powi(3));
    let potential = -cosh * (5.0 * cosh + 1.0) / (8.0 * sinh * sinh);
    let (speeding, current) =
        ((8.0 * cosh * sinh + 9.0) / (8.0 * sinh * sinh), (2.0 * kd * kd.tanh()).recip());
    let velocity = potential + current + (speeding - 2.0 * current) * shallowness / (1.0 + shallowness);
    let steepness = wavenumber * height / 2.0 * (MOST_URSELL / water.ursell_number(height, period)).min(1.0);
    let amplitude = height / 2.0 / (1.0 + (third_harmonic - velocity) * steepness * steepness);
    // The level at the maker starts at its mean.
    Train::new(water, TAU / period, &[Complex::ZERO, Complex::I * amplitude], height)
}

/// In proportion, at a frequency over the peak's (Hasselmann et al. 1973).
pub fn jonswap(gamma: f64, ratio: f64) -> f64 {
    let width: f64 = if ratio < 1.0 { 0.07 } else { 0.09 };
    ratio.powi(-5)
        * (-1.25 * ratio.powi(-4)).exp()
        * gamma.powf((-((ratio - 1.0) / width).powi(2) / 2.0).exp())
}

/// In radians, by SplitMix64. A seed must give the same sea in every release, which no crate's generator promises.
fn phase(seed: u64, harmonic: usize) -> f64 {
    let mix = |bits: u64| {
        let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    };
    mix(mix(seed).wrapping_add(0x9e37_79b9_7f4a_7c15u64.wrapping_mul(harmonic as u64))) as f64
        / u64::MAX as f64
        * TAU
}

/// By harmonic up to `highest` Hz, for a density in m^2/Hz. Only the phases are random, so the sea has its exact height.
pub fn random_amplitudes(density: impl Fn(f64) -> f64, highest: f64, repeat: f64, seed: u64) -> Vec<Complex> {
    let amplitude = |harmonic: usize| {
        Complex::from_polar((2.0 * density(harmonic as f64 / repeat) / repeat).sqrt(), phase(seed, harmonic))
    };
    [Complex::ZERO].into_iter().chain((1..=(highest * repeat) as usize).map(amplitude)).collect()
}

/// Four times the standard deviation of the level.
pub fn significant_height(amplitudes: &[Complex]) -> f64 {
    (8.0 * amplitudes.iter().map(Complex::norm_sqr).sum::<f64>()).sqrt()
}

/// Drops the ends of the spectrum that hold next to nothing. It leaves none if all are zero.
pub fn trim(amplitudes: &mut Vec<Complex>) {
    let whole = significant_height(amplitudes).powi(2) / 8.0;
    let mut spare = DROPPED * whole;
    while let Some(last) = amplitudes.last().map(Complex::norm_sqr).filter(|last| *last <= spare) {
        spare -= last;
        amplitudes.pop();
    }
    amplitudes.iter_mut().filter(|own| own.norm_sqr() < 1e-12 * whole).for_each(|own| *own = Complex::ZERO);
}

/// The waves that give a record of the level at the place `x`, up to `highest` Hz, with the record's greatest height. Its median
/// counts as the still level. There are none if it is level throughout.
pub fn measured(water: Water, record: &Spline, x: f64, highest: f64) -> Option<(Train, f64)> {
    let rows = record.times.iter().filter(|time| **time >= 0.0).count() as f64;
    let count = rows.max(4.0 * highest * record.end).min(MOST_READINGS / 4.0) as usize + 1;
    let interval = record.end / count as f64;
    let mut levels = Vec::from_iter((0..=count).map(|reading| record.at(reading as f64 * interval, 0)));
    let mut sorted = levels.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    levels.iter_mut().for_each(|level| *level -= sorted[count / 2]);
    // Calm follows the record, so that its end does not come round to its start.
    let spectrum = |calm: f64, [lowest, highest]: [f64; 2]| {
        let padded = (((record.end + calm) / interval).min(MOST_READINGS) as usize).next_multiple_of(256);
        let (mut found, window) = (amplitudes(&levels, padded), padded as f64 * interval);
        found.truncate((highest * window) as usize + 1);
        found.iter_mut().take((lowest * window) as usize + 1).for_each(|own| *own = Complex::ZERO);
        trim(&mut found);
        (!found.is_empty()).then_some((TAU / window, found))
    };
    let (fundamental, found) = spectrum(record.end, [0.0, highest])?;
    let period = mean_period(fundamental, found.into_iter());
    let (fundamental, found) = spectrum(
        (LONGEST * period).min(16.0 * record.end),
        [(LONGEST * period).recip(), highest.min(6.0 / period)],
    )?;
    let greatest = sorted[count] - sorted[0];
    let deviation = (levels.iter().map(|level| level * level).sum::<f64>() / count as f64).sqrt();
    let mut train = Train::new(water, fundamental, &found, greatest.min(4.0 * deviation));
    train.unbind(x);
    train.rise = train.rise.min(record.end / 10.0);
    Some((train, greatest))
}
