//! Rows of wave gauges, and the waves that their records hold.

use super::curves::{Curve, mean};
use super::trial::Trial;
use crate::error::Result;
use crate::output::sampler::Sampler;
use crate::scene::Scene;
use crate::snapshot::Snapshot;
use crate::view::scenery::Colouring;
use crate::waves::statistics::harmonic;
use glam::DVec3;
use rustfft::num_complex::Complex64 as Complex;

const READINGS_IN_PERIOD: f64 = 20.0;

/// The level over the still one, at one place.
pub struct Gauge {
    pub x: f64,
    pub levels: Curve,
}

/// Runs a scene that lasts whole periods, and records the last `kept` of them at each place.
pub fn record(
    trial: &mut Trial,
    scene: &Scene,
    period: f64,
    kept: f64,
    places: &[f64],
) -> Result<(Vec<Gauge>, Snapshot)> {
    let (mut gauges, mut still) =
        (Vec::from_iter(places.iter().map(|&x| Gauge { x, levels: Curve::new() })), Vec::new());
    let from = scene.end_time() - (kept - 0.5 / READINGS_IN_PERIOD) * period;
    let end = trial.watch(
        scene,
        (READINGS_IN_PERIOD * scene.end_time() / period).round() as usize,
        |trial, moment| {
            if still.is_empty() || moment.time > from {
                let sampler = Sampler::new(moment.snapshot);
                let depths = places.iter().map(|x| sampler.depth(DVec3::X * x, DVec3::Y, None));
                if still.is_empty() {
                    still.extend(depths);
                } else {
                    for ((gauge, depth), still) in gauges.iter_mut().zip(depths).zip(&still) {
                        gauge.levels.push((moment.time, depth - still));
                    }
                }
            }
            trial.picture_at(moment, scene.end_time(), Colouring::Speed, "")
        },
    )?;
    Ok((gauges, end))
}

impl Gauge {
    /// The trough and the crest of the mean wave, from its first five harmonics.
    pub fn extremes(&self, period: f64) -> [f64; 2] {
        let parts = [1.0, 2.0, 3.0, 4.0, 5.0].map(|number| (number, harmonic(&self.levels, period / number)));
        let middle = mean(self.levels.iter().map(|point| point.1));
        let level = |degrees: i32| {
            parts.iter().fold(middle, |sum, (number, part)| {
                sum + (part * Complex::cis(number * f64::from(degrees).to_radians())).re
            })
        };
        [f64::min, f64::max].map(|pick| (0..360).map(level).fold(middle, pick))
    }
}

pub fn mean_height(gauges: &[Gauge], period: f64) -> f64 {
    mean(gauges.iter().map(|gauge| gauge.extremes(period)).map(|[trough, crest]| crest - trough))
}

/// The complex amplitudes at x = 0 of the two waves of these wavenumbers that fit one period best, by least squares.
pub fn separated(gauges: &[Gauge], period: f64, wavenumbers: [f64; 2]) -> [Complex; 2] {
    let sum =
        |term: &dyn Fn(&Gauge) -> Complex| gauges.iter().map(term).sum::<Complex>() / gauges.len() as f64;
    let [first, second] =
        wavenumbers.map(|k| sum(&|gauge| harmonic(&gauge.levels, period) * Complex::cis(-k * gauge.x)));
    let overlap = sum(&|gauge| Complex::cis((wavenumbers[1] - wavenumbers[0]) * gauge.x));
    [first - overlap * second, second - overlap.conj() * first].map(|part| part / (1.0 - overlap.norm_sqr()))
}

/// That of the wave which travels on, from its phase at gauges that are evenly spread over a wavelength.
pub fn wavenumber(gauges: &[Gauge], period: f64) -> f64 {
    let turn = |pair: &[Gauge]| {
        (harmonic(&pair[1].levels, period) / harmonic(&pair[0].levels, period)).arg()
            / (pair[1].x - pair[0].x)
    };
    mean(gauges.windows(2).map(turn))
}
