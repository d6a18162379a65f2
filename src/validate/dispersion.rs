//! Linear waves in a stressed bar of Oldroyd-B fluid, exactly and in SPH
//! (Bhattacharya et al. 2023, sections 4 and 5.4).

use crate::error::{Error, Result, rounded};
use crate::physics::constants::SUPPORT;
use crate::physics::kernel::{Kernel, outer_knot};
use crate::physics::material::equation_of_state;
use crate::physics::terms::knots::knot_for_reach;
use crate::scene::Knots;
use crate::view::chart::Chart;
use std::f64::consts::PI;

/// Wavenumbers examined, up to that of a wave two spacings long.
const WAVENUMBERS: u32 = 200;

/// The bar and its particles. The defaults are those of the paper's section 5.4.
#[derive(Clone, Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Bar {
    /// Distances between particles, in m.
    #[arg(long, value_delimiter = ',', default_value = "1.5,2.5,3.5")]
    spacing: Vec<f64>,
    /// The knots as A,B. Without them, each spacing is taken with fixed and with adaptive knots.
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    knots: Vec<f64>,
    /// Correct the kernel's gradient, which the paper's analysis leaves out.
    #[arg(long)]
    corrected: bool,
    /// In m.
    #[arg(long, default_value_t = 2.0)]
    smoothing_length: f64,
    /// Density over that at rest; below 1 is tension.
    #[arg(long, default_value_t = 0.99)]
    density_ratio: f64,
    /// In Pa, positive in tension.
    #[arg(long, default_value_t = 2000.0)]
    polymer_stress: f64,
    /// At rest, in kg/m^3.
    #[arg(long, default_value_t = 1000.0)]
    density: f64,
    /// In m/s.
    #[arg(long, default_value_t = 12.5)]
    sound_speed: f64,
    /// In Pa s.
    #[arg(long, default_value_t = 0.4)]
    solvent_viscosity: f64,
    /// In Pa s.
    #[arg(long, default_value_t = 3.6)]
    polymer_viscosity: f64,
    /// In s.
    #[arg(long, default_value_t = 0.02)]
    relaxation_time: f64,
}

/// The less damped root omega.
#[derive(Clone, Copy)]
struct Frequency {
    real: f64,
    /// Above zero, the wave grows.
    imaginary: f64,
}

impl Frequency {
    /// Solves omega^2 + 2 i damping omega = stiffness.
    fn new(damping: f64, stiffness: f64) -> Self {
        let square = stiffness - damping * damping;
        Self { real: square.max(0.0).sqrt(), imaginary: (-square).max(0.0).sqrt() - damping }
    }
}

struct Wave {
    wavenumber: f64,
    exact: Frequency,
    sph: Frequency,
}

pub struct Relation {
    spacing: f64,
    kernel: Kernel<f64>,
    waves: Vec<Wave>,
}

impl Bar {
    pub fn relations(&self) -> Result<Vec<Relation>> {
        self.check()?;
        let kernel = |a: f64, b: f64| Kernel { a: a.max(0.0), b, cut: true };
        if let [a, b] = self.knots[..] {
            return Ok(self.spacing.iter().map(|spacing| self.relation(*spacing, kernel(a, b))).collect());
        }
        let relation = |(knots, spacing): (Knots, &f64)| {
            let a = knot_for_reach(knots, 1.05 * spacing / self.smoothing_length);
            self.relation(*spacing, kernel(a, outer_knot(a)))
        };
        Ok([Knots::Fixed, Knots::AbAdaptive]
            .into_iter()
            .flat_map(|knots| self.spacing.iter().map(move |spacing| (knots, spacing)))
            .map(relation)
            .collect())
    }

    fn check(&self) -> Result<()> {
        let positive = |value: f64| (1e-30..1e30).contains(&value);
        let in_reach = |spacing: &f64| (1e-3..SUPPORT).contains(&(spacing / self.smoothing_length));
        let rules = [
            (positive(self.smoothing_length), "--smoothing-length must be above zero"),
            (
                self.spacing.iter().all(in_reach),
                "--spacing must be at least 0.001 and under 2 times --smoothing-length",
            ),
            (
                self.knots.is_empty()
                    || matches!(self.knots[..], [a, b] if a < b && (2.0..100.0).contains(&b)),
                "--knots takes A,B with A below B, and B from 2 to 100",
            ),
            ((0.5..2.0).contains(&self.density_ratio), "--density-ratio must be from 0.5 to 2"),
            (self.polymer_stress.abs() < 1e30, "--polymer-stress must be finite"),
            (
                [self.density, self.sound_speed].into_iter().all(positive),
                "--density and --sound-speed must be above zero",
            ),
            (
                [self.solvent_viscosity, self.polymer_viscosity, self.relaxation_time]
                    .iter()
                    .all(|value| (0.0..1e30).contains(value)),
                "viscosities and --relaxation-time must be zero or more",
            ),
        ];
        rules.iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(Error::input(rule.1)))
    }

    fn relation(&self, spacing: f64, kernel: Kernel<f64>) -> Relation {
        let (h, density) = (self.smoothing_length, self.density * self.density_ratio);
        let stress = self.polymer_stress
            - equation_of_state::pressure(self.density_ratio - 1.0) * self.density * self.sound_speed.powi(2);
        // The paper's M, and its Z over the density.
        let modulus = (self.sound_speed * equation_of_state::sound_speed(self.density_ratio)).powi(2);
        let viscosity =
            (self.solvent_viscosity + self.polymer_viscosity + self.polymer_stress * self.relaxation_time)
                / density;

        let slope = |r: f64| kernel.slope_over_distance::<1>(r / h) * r / h.powi(3);
        // From the inner side, since a cut kernel's slope jumps at the edge.
        let curvature = |r: f64| (slope(r) - slope(r - 1e-7 * h)) / (1e-7 * h);
        let distances: Vec<f64> =
            (1..).map(|n| f64::from(n) * spacing).take_while(|r| *r < SUPPORT * h).collect();
        let sum = |term: &dyn Fn(f64) -> f64| 2.0 * spacing * distances.iter().map(|r| term(*r)).sum::<f64>();
        let correction = if self.corrected { -1.0 / sum(&|r| r * slope(r)) } else { 1.0 };
        let wave = |index: u32| {
            let k = PI / spacing * f64::from(index) / f64::from(WAVENUMBERS);
            // The paper's A and B, each times the spacing.
            let a = correction * sum(&|r| (k * r).sin() * slope(r));
            let b = correction * sum(&|r| (1.0 - (k * r).cos()) * curvature(r));
            Wave {
                wavenumber: k,
                exact: Frequency::new(viscosity * k * k, modulus * k * k),
                sph: Frequency::new(
                    viscosity * a * a,
                    a * a * (modulus + 2.0 * stress / density) - 2.0 * stress * b / density,
                ),
            }
        };
        Relation { spacing, kernel, waves: (1..=WAVENUMBERS).map(wave).collect() }
    }
}

impl Relation {
    fn title(&self) -> String {
        format!("spacing {}, a = {:.2}, b = {:.2}", rounded(self.spacing), self.kernel.a, self.kernel.b)
    }

    /// The bands of wavenumbers that grow.
    fn unstable(&self) -> Vec<(f64, f64)> {
        let bands = self.waves.split(|wave| wave.sph.imaginary <= 0.0);
        bands.filter_map(|band| Some((band.first()?.wavenumber, band.last()?.wavenumber))).collect()
    }

    pub fn describe(&self) -> String {
        let bands: Vec<_> = self
            .unstable()
            .iter()
            .map(|(from, to)| format!("{} to {}", rounded(*from), rounded(*to)))
            .collect();
        let verdict = if bands.is_empty() {
            "stable".into()
        } else {
            format!("unstable for k = {} /m", bands.join(" and "))
        };
        let longest = &self.waves[0];
        format!(
            "{}: {verdict}; long waves travel at {:.3} of the exact speed",
            self.title(),
            longest.sph.real / longest.exact.real
        )
    }

    pub fn chart(&self) -> Chart {
        let curve =
            |value: fn(&Wave) -> f64| self.waves.iter().map(move |wave| (wave.wavenumber, value(wave)));
        let chart = Chart::new(self.title(), "wavenumber k (1/m)")
            .line("SPH, Re omega (1/s)", curve(|wave| wave.sph.real))
            .line("exact", curve(|wave| wave.exact.real));
        if self.unstable().is_empty() {
            chart
        } else {
            chart.dots(
                "unstable",
                curve(|wave| wave.sph.imaginary).filter(|point| point.1 > 0.0).map(|(k, _)| (k, 0.0)),
            )
        }
    }
}

pub fn to_csv(relations: &[Relation]) -> String {
    let mut csv = String::from(
        "spacing,knot_a,knot_b,wavenumber,exact_real,exact_imaginary,sph_real,sph_imaginary,unstable\n",
    );
    for Relation { spacing, kernel: Kernel { a, b, .. }, waves } in relations {
        for Wave { wavenumber, exact, sph } in waves {
            csv += &format!(
                "{spacing},{a},{b},{wavenumber},{},{},{},{},{}\n",
                exact.real,
                exact.imaginary,
                sph.real,
                sph.imaginary,
                u8::from(sph.imaginary > 0.0)
            );
        }
    }
    csv
}
