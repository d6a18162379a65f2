//! A sum of free waves that repeats, with the waves that are bound to each pair of them (Sharma and Dean 1981).
//!
//! Each part is Re(c exp(i (k x - omega t))), and every omega is a harmonic of one frequency.

use super::theory::{Grid, Growth, Paddle, Theory};
use super::water::Water;
use crate::formula::{Expression, TIME};
use crate::parallel;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64 as Complex;
use std::f64::consts::TAU;

/// Beyond this Ursell number the second order puts a hump in the trough, so it is scaled down to what it is there.
pub const MOST_URSELL: f64 = 26.0;
/// Only this many of the greatest free waves bind others, since the work goes as their square.
const MOST_BINDING: usize = 1200;
/// Frames in a period of the highest free wave, and in the mean period.
const FRAMES_EACH: [f64; 2] = [8.0, 32.0];
const I: Complex = Complex::I;

#[derive(Clone, Copy, Default)]
struct Free {
    frequency: f64,
    wavenumber: f64,
    amplitude: Complex,
}

impl Free {
    /// The same wave, written with the opposite frequency.
    fn mirrored(self) -> Self {
        Self { frequency: -self.frequency, wavenumber: -self.wavenumber, amplitude: self.amplitude.conj() }
    }
}

/// A free or a bound wave.
struct Part {
    order: i32,
    wavenumber: f64,
    elevation: Complex,
    /// Along x, at the still level.
    velocity: Complex,
}

pub struct Train {
    water: Water,
    /// In rad/s.
    fundamental: f64,
    /// By harmonic, from zero.
    free: Vec<Free>,
    /// The harmonics that bind others, in order.
    binding: Vec<usize>,
    /// The share of the bound waves that is kept.
    second_order: f64,
    /// In seconds, the time over which it rises from rest.
    pub rise: f64,
}

/// The smooth step from 0 to 1, with its first two derivatives.
fn smooth_step(x: f64) -> [f64; 3] {
    let x = x.clamp(0.0, 1.0);
    let both = x * (1.0 - x);
    [x.powi(3) * (10.0 + x * (6.0 * x - 15.0)), 30.0 * both * both, 60.0 * both * (1.0 - 2.0 * x)]
}

/// The variance over its first moment, in seconds, for amplitudes by harmonic.
pub fn mean_period(fundamental: f64, amplitudes: impl Iterator<Item = Complex> + Clone) -> f64 {
    let variances = amplitudes.map(|amplitude| amplitude.norm_sqr());
    let moment: f64 = variances.clone().enumerate().map(|(harmonic, own)| harmonic as f64 * own).sum();
    TAU / fundamental * variances.sum::<f64>() / moment
}

impl Train {
    /// `amplitudes` are by harmonic, at x = 0. The first must be zero, and the last must not. `height` is its typical one.
    pub fn new(water: Water, fundamental: f64, amplitudes: &[Complex], height: f64) -> Self {
        let free = |(harmonic, &amplitude): (usize, &Complex)| {
            let frequency = fundamental * harmonic as f64;
            Free { frequency, wavenumber: water.wavenumber(frequency.max(fundamental)), amplitude }
        };
        let mut binding =
            Vec::from_iter((0..amplitudes.len()).filter(|harmonic| amplitudes[*harmonic] != Complex::ZERO));
        binding.sort_by(|a, b| amplitudes[*b].norm_sqr().total_cmp(&amplitudes[*a].norm_sqr()));
        binding.truncate(MOST_BINDING);
        binding.sort_unstable();
        let period = mean_period(fundamental, amplitudes.iter().copied());
        Self {
            water,
            fundamental,
            free: amplitudes.iter().enumerate().map(free).collect(),
            binding,
            second_order: (MOST_URSELL / water.ursell_number(height, period)).min(1.0),
            rise: 3.0 * period,
        }
    }

    pub fn period(&self) -> f64 {
        mean_period(self.fundamental, self.free.iter().map(|free| free.amplitude))
    }

    /// Takes its amplitudes for those of the whole level at a place, bound waves and all, and finds the free waves that give it.
    pub fn unbind(&mut self, x: f64) {
        let whole = self.free.clone();
        for _ in 0..3 {
            let bound = parallel::tabulate(whole.len(), 16, |harmonic| {
                self.bound(harmonic).map(|part| part.elevation).sum()
            });
            for ((free, whole), bound) in self.free.iter_mut().zip(&whole).zip::<Vec<Complex>>(bound) {
                free.amplitude = whole.amplitude - bound * f64::from(whole.amplitude != Complex::ZERO);
            }
        }
        self.free.iter_mut().for_each(|free| free.amplitude *= Complex::cis(-free.wavenumber * x));
    }

    /// The waves of one harmonic that sums and differences of free ones give. Their mean is left to `current`.
    fn bound(&self, harmonic: usize) -> impl Iterator<Item = Part> {
        self.binding.iter().filter(move |first| harmonic > 0 && **first != harmonic).filter_map(
            move |&first| {
                let other =
                    self.free[self.binding[self.binding.binary_search(&first.abs_diff(harmonic)).ok()?]];
                // A sum comes up twice, once for each of its two waves.
                let (other, weight) = if first < harmonic { (other, 0.5) } else { (other.mirrored(), 1.0) };
                Some(self.bound_to(self.free[first], other, weight * self.second_order))
            },
        )
    }

    fn bound_to(&self, a: Free, b: Free, weight: f64) -> Part {
        let (g, frequency, wavenumber) =
            (self.water.gravity, a.frequency + b.frequency, a.wavenumber + b.wavenumber);
        let both = a.frequency * b.frequency;
        // The square of the velocity, and the slope along z of the linear condition at the surface.
        let square = g * g * a.wavenumber * b.wavenumber / both - both;
        let slope = |free: Free| (g * free.wavenumber).powi(2) / free.frequency - free.frequency.powi(3);
        let potential = (frequency * square + slope(a).midpoint(slope(b)))
            / (self.water.frequency(wavenumber).powi(2) - frequency * frequency);
        let head = frequency * potential + (square - a.frequency.powi(2) - b.frequency.powi(2)) / 2.0;
        let product = a.amplitude * b.amplitude * -weight;
        Part {
            order: 2,
            wavenumber,
            elevation: product * (head / g),
            velocity: product * (wavenumber * potential),
        }
    }

    fn parts(&self, harmonic: usize) -> impl Iterator<Item = Part> {
        let free = self.free.get(harmonic).filter(|free| free.amplitude != Complex::ZERO).map(|free| Part {
            order: 1,
            wavenumber: free.wavenumber,
            elevation: free.amplitude,
            velocity: free.amplitude * (self.water.gravity * free.wavenumber / free.frequency),
        });
        free.into_iter().chain(self.bound(harmonic))
    }

    /// That which takes back what the waves carry along, as it must in a closed flume.
    fn current(&self) -> f64 {
        let carried =
            self.free[1..].iter().map(|free| free.amplitude.norm_sqr() * free.wavenumber / free.frequency);
        -self.water.gravity * carried.sum::<f64>() / (2.0 * self.water.depth)
    }

    /// The count of harmonics that the frames can show.
    fn harmonics(&self) -> usize {
        (2 * self.free.len() - 1).min(self.frames() / 4)
    }

    /// In each frame, two real signals that have these amplitudes by harmonic.
    fn signals(
        &self,
        planner: &mut FftPlanner<f64>,
        amplitudes: impl Iterator<Item = [Complex; 2]>,
    ) -> Vec<Complex> {
        let frames = self.frames();
        let mut values = vec![Complex::ZERO; frames];
        for (harmonic, [first, second]) in amplitudes.enumerate() {
            values[harmonic] += (first + I * second) / 2.0;
            values[(frames - harmonic) % frames] += (first.conj() + I * second.conj()) / 2.0;
        }
        planner.plan_fft_forward(frames).process(&mut values);
        values
    }

    /// The level at a place, in each frame.
    #[cfg(test)]
    pub fn levels(&self, x: f64) -> Vec<f64> {
        let level = |harmonic| {
            self.parts(harmonic).map(|part| part.elevation * Complex::cis(part.wavenumber * x)).sum()
        };
        let amplitudes = (0..self.harmonics()).map(|harmonic| [level(harmonic), Complex::ZERO]);
        self.signals(&mut FftPlanner::new(), amplitudes).iter().map(|both| both.re).collect()
    }

    /// One harmonic of the target at each node. `columns` has what `growing` gives for each order.
    fn harmonic_field(&self, harmonic: usize, grid: Grid, columns: &[Vec<[f64; 4]>; 2]) -> Vec<[Complex; 2]> {
        let (Water { depth, gravity }, frequency) = (self.water, self.fundamental * harmonic as f64);
        let mut field = vec![[Complex::ZERO; 2]; grid.nodes()];
        let (mut factors, mut profile) = (Vec::new(), Vec::new());
        for Part { order, wavenumber: k, velocity, .. } in
            self.parts(harmonic).filter(|part| part.wavenumber * grid.pitch.x < 2.5)
        {
            let (tanh, turn) = ((k * depth).tanh(), Complex::cis(k * grid.pitch.x));
            // cosh kz and sinh kz, over cosh kd. Over the still level they go on straight, as they do to second order.
            profile.clear();
            profile.extend(grid.zs().map(|z| {
                let [rising, falling] =
                    [z.min(depth), -z.min(depth)].map(|z| (k * (z - depth)).exp() * (1.0 + tanh) / 2.0);
                let over = k * (z - depth).max(0.0);
                [rising + falling + over * tanh, rising - falling + over]
            }));
            let mut wave = velocity * Complex::cis(k * grid.first.x) / turn;
            factors.clear();
            factors.extend(columns[order as usize - 1].iter().map(|&[share, slope, curve, lag]| {
                wave *= turn;
                // The stream function is that of the wave times its share. The rest is the force that makes this a solution.
                let (stream, force) = (wave * (slope / k), wave * (slope / k * frequency * lag));
                let head = wave * Complex::new(k * slope, -curve) * (gravity * tanh / k / frequency * lag);
                [wave * share + force, head, I * (force - wave * share) - stream]
            }));
            for (row, [cosh, sinh]) in field.chunks_mut(grid.columns).zip(&profile) {
                for (node, [along, head, across]) in row.iter_mut().zip(&factors) {
                    *node = [node[0] + along * cosh + head, node[1] + across * sinh];
                }
            }
        }
        field
    }
}

/// At each column, the share of a wave of some order that is there, its first two derivatives, and one over the rate.
fn growing(grid: Grid, growth: Option<&Growth>, order: i32) -> Vec<[f64; 4]> {
    let column = |x: f64| {
        let Some(Growth { length, rate }) = growth.filter(|growth| x < growth.length) else {
            return [1.0, 0.0, 0.0, 0.0];
        };
        let [share, slope, curve] = smooth_step(x / length);
        let [slope, curve, lag] = [slope / length, curve / (length * length), rate(x).recip()];
        if order == 1 {
            [share, slope, curve, lag]
        } else {
            [share * share, 2.0 * share * slope, 2.0 * (slope * slope + share * curve), lag]
        }
    };
    grid.xs().map(column).collect()
}

impl Theory for Train {
    fn interval(&self) -> f64 {
        TAU / self.fundamental / self.frames() as f64
    }

    fn frames(&self) -> usize {
        let [highest, mean] = [(self.free.len() - 1) as f64, TAU / self.fundamental / self.period()];
        ((FRAMES_EACH[0] * highest).max(FRAMES_EACH[1] * mean).round() as usize).next_multiple_of(32)
    }

    fn timing(&self) -> [Expression; 2] {
        let x = (Expression::variable(TIME) * self.rise.recip()).min(1.0);
        let envelope = x.clone().powf(3.0) * ((x.clone() * 6.0 - 15.0) * x + 10.0);
        [Expression::variable(TIME) * self.interval().recip(), envelope]
    }

    fn shortest(&self) -> f64 {
        TAU / self.free[self.free.len() - 1].wavenumber
    }

    fn velocities(&self, grid: Grid, growth: Option<&Growth>) -> Vec<[f32; 2]> {
        let (columns, current) = ([1, 2].map(|order| growing(grid, growth, order)), self.current());
        let mut fields =
            parallel::tabulate(self.harmonics(), 1, |harmonic| self.harmonic_field(harmonic, grid, &columns));
        let means = grid.zs().flat_map(|z| {
            columns[1].iter().map(move |[share, slope, ..]| [current * share, -current * slope * z])
        });
        fields[0] = means.map(|mean| mean.map(Complex::from)).collect();
        let (mut velocities, mut planner) = (vec![[0.0; 2]; self.frames() * grid.nodes()], FftPlanner::new());
        for node in 0..grid.nodes() {
            let signals = self.signals(&mut planner, fields.iter().map(|field| field[node]));
            for (velocity, both) in velocities[node..].iter_mut().step_by(grid.nodes()).zip(signals) {
                *velocity = [both.re as f32, both.im as f32];
            }
        }
        velocities
    }

    /// The first order is Biesel's. At the second, the paddle sweeps the volume that the waves pass (after Madsen 1971).
    fn strokes(&self, paddle: Paddle, count: usize) -> Vec<f64> {
        let (depth, mut planner) = (self.water.depth, FftPlanner::new());
        let first = self.free.iter().map(|free| {
            let (kd, tanh) = (free.wavenumber * depth, (free.wavenumber * depth).tanh());
            let lever = if paddle == Paddle::Piston { 1.0 } else { 1.0 - (kd / 2.0).tanh() / kd };
            [
                I * free.amplitude * ((tanh + kd * (1.0 - tanh * tanh)) / (2.0 * tanh * tanh * lever)),
                free.amplitude,
            ]
        });
        let passed = parallel::tabulate(self.harmonics(), 16, |harmonic| {
            [self.bound(harmonic).map(|part| I * part.elevation / part.wavenumber).sum(), Complex::ZERO]
        });
        let (first, passed) =
            (self.signals(&mut planner, first), self.signals(&mut planner, passed.into_iter()));
        let interval = self.interval();
        let stroke = |frame: usize| {
            let (Complex { re: stroke, im: level }, passed) =
                (first[frame % first.len()], passed[frame % first.len()].re);
            let [risen, ..] = smooth_step(frame as f64 * interval / self.rise);
            risen
                * (stroke + risen * (passed - self.second_order * stroke * level) / (paddle.sweep() * depth))
        };
        (0..count).map(stroke).collect()
    }
}
