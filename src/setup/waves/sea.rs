//! From a scene's wave to its theory, with what `check` says of it. Units are SI.

use crate::error::{Error, rounded};
use crate::input::Findings;
use crate::input::record::{Record, Wanted};
use crate::input::units::{Dimension, Heading};
use crate::limits::RECORD_ROWS;
use crate::scene::{Problem, Wave};
use crate::waves::seas;
use crate::waves::solitary::Solitary;
use crate::waves::theory::Theory;
use crate::waves::train::{MOST_URSELL, Train};
use crate::waves::water::Water;
use glam::DVec3;
use std::f64::consts::TAU;
use std::path::Path;

/// In spacings, the shortest wave that is made, and the least height that keeps its shape.
const SHORTEST: f64 = 8.0;
const LOWEST: f64 = 4.0;
/// In peak periods, the time after which a sea repeats.
const REPEAT: f64 = 256.0;
/// The greatest of a few hundred waves, over the significant height.
const GREATEST_WAVE: f64 = 1.7;
/// In peak frequencies, where JONSWAP's spectrum is cut. Under 1% of its variance lies beyond.
const CUT: f64 = 3.0;

pub struct Sea {
    pub theory: Box<dyn Theory>,
    pub water: Water,
    /// Its own or its significant one, and that of its greatest wave.
    pub height: f64,
    pub greatest: f64,
    /// The mean.
    pub period: f64,
    /// The length of a zone that suits it, in wavelengths.
    pub zone_lengths: f64,
    /// What else is to be said of it.
    remark: String,
}

/// Where a wave is made.
pub struct Site<'a> {
    pub path: &'a str,
    pub water: Water,
    pub spacing: f64,
    /// How far a point lies beyond the maker.
    pub beyond: &'a dyn Fn(DVec3) -> f64,
}

impl Site<'_> {
    fn refuse(&self, field: &str, message: impl std::fmt::Display) -> Problem {
        Problem::new(format!("{}.wave{field}", self.path), message)
    }

    /// In Hz, that of the shortest wave that particles can show.
    fn highest(&self) -> f64 {
        self.water.frequency(TAU / (SHORTEST * self.spacing)) / TAU
    }

    fn check_period(&self, field: &str, period: f64) -> Result<(), Problem> {
        let length = self.water.wavelength(period);
        let message = format!(
            "such a wave is {} m long, and needs {SHORTEST} spacings at least; use a smaller spacing, or check its units",
            rounded(length)
        );
        if length >= SHORTEST * self.spacing { Ok(()) } else { Err(self.refuse(field, message)) }
    }

    /// A sea with a density in m^2/Hz, which is scaled to any `height`.
    fn irregular(
        &self,
        density: impl Fn(f64) -> f64,
        spectrum: Spectrum,
        height: Option<f64>,
    ) -> Result<Sea, Problem> {
        let repeat = spectrum.repeat.unwrap_or(REPEAT * spectrum.peak_period);
        let highest = spectrum.highest.min(self.highest());
        if !(4.0 * spectrum.peak_period..RECORD_ROWS as f64 / (32.0 * highest)).contains(&repeat) {
            return Err(self.refuse(
                ".repeat",
                "a sea repeats after from four to some tens of thousands of peak periods; correct it",
            ));
        }
        let mut amplitudes = seas::random_amplitudes(density, highest, repeat, spectrum.seed);
        seas::trim(&mut amplitudes);
        let own = Some(seas::significant_height(&amplitudes)).filter(|own| *own > 0.0);
        let own = own.ok_or_else(|| {
            self.refuse("", "it has no waves that this spacing can show; check the units of its frequencies")
        })?;
        let height = height.unwrap_or(own);
        amplitudes.iter_mut().for_each(|amplitude| *amplitude *= height / own);
        let remark = format!(" That is its significant height, and it repeats after {} s.", rounded(repeat));
        Ok(self.of_train(
            Train::new(self.water, TAU / repeat, &amplitudes, height),
            [height, GREATEST_WAVE * height],
            remark,
        ))
    }

    fn of_train(&self, train: Train, [height, greatest]: [f64; 2], remark: String) -> Sea {
        Sea {
            period: train.period(),
            theory: Box::new(train),
            water: self.water,
            height,
            greatest,
            zone_lengths: 2.0,
            remark,
        }
    }

    pub fn sea(&self, wave: &Wave, findings: &mut Findings) -> Result<Sea, Problem> {
        let water = self.water;
        match *wave {
            Wave::Regular { height, period } => {
                self.check_period(".period", period)?;
                Ok(Sea {
                    zone_lengths: 1.5,
                    ..self.of_train(seas::regular(water, height, period), [height; 2], String::new())
                })
            }
            Wave::Jonswap { significant_height, peak_period, gamma, seed, repeat } => {
                self.check_period(".peak_period", peak_period)?;
                let spectrum = Spectrum { peak_period, highest: CUT / peak_period, seed, repeat };
                self.irregular(
                    |frequency| seas::jonswap(gamma, frequency * peak_period),
                    spectrum,
                    Some(significant_height),
                )
            }
            Wave::Spectrum { ref file, ref column, seed, repeat } => {
                let Record { times: frequencies, values, .. } =
                    read_spectrum(file, column, findings).map_err(|error| self.refuse("", error))?;
                let rows = frequencies.iter().zip(&values).filter(|(frequency, _)| **frequency > 0.0);
                let peak_period =
                    rows.max_by(|a, b| a.1.total_cmp(b.1)).map_or(0.0, |(frequency, _)| frequency.recip());
                self.check_period(".file", peak_period)?;
                let density = |at: f64| match frequencies
                    .partition_point(|frequency| *frequency < at)
                    .min(values.len() - 1)
                {
                    0 => 0.0,
                    row => {
                        values[row]
                            + (values[row - 1] - values[row])
                                * ((frequencies[row] - at) / (frequencies[row] - frequencies[row - 1]))
                                    .max(0.0)
                    }
                };
                self.irregular(
                    density,
                    Spectrum { peak_period, highest: frequencies[values.len() - 1], seed, repeat },
                    None,
                )
            }
            Wave::Solitary { height } => {
                let solitary = Solitary::new(water, height);
                let (period, remark) = (solitary.period(), String::new());
                Ok(Sea {
                    period,
                    theory: Box::new(solitary),
                    water,
                    height,
                    greatest: height,
                    zone_lengths: 1.0,
                    remark,
                })
            }
            Wave::Measured { ref level, ref at } => {
                let x = (self.beyond)(at.vector());
                let found = level
                    .expression
                    .spline()
                    .and_then(|record| seas::measured(water, record, x, self.highest()));
                let (train, height) = found.ok_or_else(|| {
                    self.refuse(
                        ".level",
                        "the record has no waves that this spacing can show; check its column and its units",
                    )
                })?;
                let arrival =
                    train.rise + x.max(0.0) / water.group_speed(water.wavenumber(TAU / train.period()));
                let remark = format!(
                    " That is its whole range, and the level at `at` follows the record from about {} s on.",
                    rounded(arrival)
                );
                Ok(self.of_train(train, [height; 2], remark))
            }
        }
    }
}

struct Spectrum {
    peak_period: f64,
    /// In Hz.
    highest: f64,
    seed: u64,
    repeat: Option<f64>,
}

/// In m^2/Hz against Hz. The density is per unit of the file's own frequency, unless its unit says which.
fn read_spectrum(file: &Path, column: &str, findings: &mut Findings) -> Result<Record, Error> {
    let names = ["frequency", "f", "freq", "omega", "\u{3c9}", "angular frequency"];
    let columns = [
        Wanted { names: &names, dimension: Dimension::Frequency, field: "file" },
        Wanted { names: &[column], dimension: Dimension::SpectralDensity, field: "column" },
    ];
    let mut record = Record::read(file, columns, None)?;
    let [frequency, density] = [0, 1].map(|which| {
        Heading::new(&record.names[which]).unit(columns[which].dimension).map(str::to_lowercase)
    });
    let is_omega = frequency.is_none()
        && names[3..].iter().any(|name| Heading::new(&record.names[0]).is(name, Dimension::Frequency));
    let says = |unit: &Option<String>, word: &str| unit.as_ref().is_some_and(|unit| unit.contains(word));
    let is_per_radian =
        says(&density, "rad") || (is_omega || says(&frequency, "rad")) && !says(&density, "hz");
    record.times.iter_mut().filter(|_| is_omega).for_each(|frequency| *frequency /= TAU);
    record.values.iter_mut().filter(|_| is_per_radian).for_each(|density| *density *= TAU);
    if let Some(row) = record.values.iter().position(|density| *density < 0.0) {
        return Err(Error::in_file(
            file,
            format!("line {}: a density cannot be below zero; correct it", record.lines[row]),
        ));
    }
    findings.record(file, record.times.iter().chain(&record.values).copied());
    findings.warnings.extend(record.doubts.iter().map(|doubt| format!("{}: {doubt}.", file.display())));
    Ok(record)
}

impl Sea {
    pub fn wavelength(&self) -> f64 {
        self.water.wavelength(self.period)
    }

    /// Says how many particles high it is, and whether it will break.
    pub fn describe(
        &self,
        path: &str,
        spacing: f64,
        is_solitary: bool,
        findings: &mut Findings,
    ) -> Result<(), Problem> {
        let Self { water, height, greatest, period, .. } = *self;
        let (share, particles) = (greatest / water.breaking_height(period), height / spacing);
        if height > 2.0 * water.depth {
            let message = format!(
                "it is {} m high, on {} m of water; check its units",
                rounded(height),
                rounded(water.depth)
            );
            return Err(Problem::new(format!("{path}.wave"), message));
        }
        let which = if greatest > height { "Its greatest wave" } else { "It" };
        let breaking = if share < 1.0 {
            format!(
                " {which} has {:.0}% of the height that breaks at this depth, and will break where the water is under {} m deep.",
                100.0 * share,
                rounded(water.breaking_depth(greatest, period))
            )
        } else {
            String::new()
        };
        findings.notes.push(format!(
            "{path}: the wave is {} m long on {} m of water, and {} m high, which is {particles:.1} particles.{}{breaking}",
            rounded(self.wavelength()),
            rounded(water.depth),
            rounded(height),
            self.remark
        ));
        let ursell = water.ursell_number(height, period);
        let warnings = [
            (
                share >= 1.0,
                format!(
                    "{which} will break as it is made, since no wave of its period stands over {} m on this water. Lower it, or deepen the water.",
                    rounded(greatest / share)
                ),
            ),
            (
                particles < LOWEST,
                format!(
                    "The wave is under {LOWEST} particles high, so it will lose height and shape. A spacing of {} m would make it six.",
                    rounded(height / 6.0)
                ),
            ),
            (
                ursell > MOST_URSELL && !is_solitary,
                format!(
                    "Its Ursell number is {ursell:.0}, and second-order theory holds up to {MOST_URSELL}, so it will change shape as it goes. Make it in deeper water, and shoal it."
                ),
            ),
        ];
        findings.warnings.extend(
            warnings.into_iter().filter(|(holds, _)| *holds).map(|(_, warning)| format!("{path}: {warning}")),
        );
        Ok(())
    }
}
