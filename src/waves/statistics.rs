//! What a gauge's record says of its waves.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64 as Complex;
use std::f64::consts::{PI, TAU};

/// A record of fewer waves than this has no statistics.
const FEWEST_WAVES: usize = 3;
/// A spectrum is the mean over stretches that hold about this many waves.
const WAVES_IN_STRETCH: f64 = 24.0;

/// By harmonic, the c of Re(c exp(-i omega t)) for values that zeros follow up to `count`.
pub fn amplitudes(values: &[f64], count: usize) -> Vec<Complex> {
    let mut all = Vec::from_iter(values.iter().map(|value| Complex::from(2.0 * value / count as f64)));
    all.resize(count, Complex::ZERO);
    FftPlanner::new().plan_fft_inverse(count).process(&mut all);
    all.truncate(count / 2);
    all
}

/// A wave runs from one rise through the mean level to the next.
pub struct Statistics {
    /// In seconds, when the first whole wave begins.
    pub from: f64,
    pub waves: usize,
    pub mean_height: f64,
    pub greatest_height: f64,
    /// Four times the standard deviation of the level.
    pub significant_height: f64,
    pub mean_period: f64,
    pub peak_period: f64,
    /// In Hz, and in m^2/Hz.
    pub spectrum: Vec<(f64, f64)>,
}

fn mean_and_deviation(record: &[(f64, f64)]) -> (f64, f64) {
    let mean = record.iter().map(|row| row.1).sum::<f64>() / record.len() as f64;
    (mean, (record.iter().map(|row| (row.1 - mean).powi(2)).sum::<f64>() / record.len() as f64).sqrt())
}

impl Statistics {
    /// For times and levels at equal intervals. The calm before the waves arrive is left out.
    pub fn of(record: &[(f64, f64)]) -> Option<Self> {
        let (mean, deviation) = mean_and_deviation(record);
        let record = &record[record.iter().position(|row| (row.1 - mean).abs() > 1.2 * deviation)?..];
        let (mean, deviation) = mean_and_deviation(record);
        // The level must have been well down since the last rise, so that noise makes no waves.
        let (mut rises, mut was_down) = (Vec::new(), false);
        for (row, pair) in record.windows(2).enumerate() {
            let [(before, low), (after, high)] = [pair[0], pair[1]];
            was_down |= low < mean - 0.2 * deviation;
            if was_down && high >= mean {
                rises.push((row + 1, before + (after - before) * (mean - low) / (high - low)));
                was_down = false;
            }
        }
        let waves = rises.len().checked_sub(1).filter(|waves| *waves >= FEWEST_WAVES)?;
        let heights = rises.windows(2).map(|ends| {
            let levels = record[ends[0].0..ends[1].0].iter().map(|row| row.1);
            levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min)
        });
        let (whole, mean_period) =
            (&record[rises[0].0..rises[waves].0], (rises[waves].1 - rises[0].1) / waves as f64);
        let spectrum =
            spectrum(whole, (whole.len() as f64 * (WAVES_IN_STRETCH / waves as f64).min(1.0)) as usize);
        Some(Self {
            from: rises[0].1,
            waves,
            mean_height: heights.clone().sum::<f64>() / waves as f64,
            greatest_height: heights.fold(0.0, f64::max),
            significant_height: 4.0 * mean_and_deviation(whole).1,
            mean_period,
            peak_period: spectrum.iter().skip(1).max_by(|a, b| a.1.total_cmp(&b.1))?.0.recip(),
            spectrum,
        })
    }
}

/// By Welch's method, with Hann's window over stretches of `length` rows that overlap by half.
fn spectrum(record: &[(f64, f64)], length: usize) -> Vec<(f64, f64)> {
    let duration = (record[record.len() - 1].0 - record[0].0) / (record.len() - 1) as f64 * length as f64;
    let (stretches, mut sums) = (record.windows(length).step_by(length / 2), vec![0.0; length / 2]);
    let weight = |row: usize| (PI * row as f64 / length as f64).sin().powi(2);
    for stretch in stretches.clone() {
        let (mean, _) = mean_and_deviation(stretch);
        let weighted =
            Vec::from_iter(stretch.iter().enumerate().map(|(row, own)| (own.1 - mean) * weight(row)));
        sums.iter_mut()
            .zip(amplitudes(&weighted, length))
            .for_each(|(sum, own)| *sum += own.norm_sqr() / 2.0);
    }
    // The mean square of that window is 3/8.
    let scale = duration / (0.375 * stretches.count() as f64);
    sums.iter().enumerate().map(|(harmonic, sum)| (harmonic as f64 / duration, sum * scale)).collect()
}

/// The c of Re(c exp(-i omega t)) that has a period, in a record that lasts whole periods.
pub fn harmonic(record: &[(f64, f64)], period: f64) -> Complex {
    let sum: Complex =
        record.iter().map(|(time, level)| Complex::from_polar(*level, TAU * time / period)).sum();
    sum * 2.0 / record.len() as f64
}
