//! Drops and threads under surface tension. Their radius, density and surface tension are one. The viscous periods
//! and rates are roots of the full linear relations (Rayleigh 1878, 1892; Chandrasekhar 1961), at Oh = 0.05.

use super::curves::{Curve, between, mean, slope, worst};
use super::flow_curves::solve;
use super::marks;
use super::trial::{Moment, Trial};
use crate::error::Result;
use crate::scene::Scene;
use crate::snapshot::Particle;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use std::f64::consts::PI;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Planar,
    Axisymmetric,
    Spatial,
}

impl Kind {
    const ALL: [Self; 3] = [Self::Planar, Self::Axisymmetric, Self::Spatial];

    fn name(self) -> &'static str {
        ["2D", "axisymmetric", "3D"][self as usize]
    }

    /// The dimensions of the drop itself.
    fn dimensions(self) -> f64 {
        if self == Self::Planar { 2.0 } else { 3.0 }
    }

    /// The shipped drop, squeezed along y at this rate. `across` is its particles to a radius in each kind.
    fn drop(self, trial: &Trial, across: [f64; 3], rate: f64) -> Result<Scene> {
        let mut scene = trial.shipped("oscillating_drop", 1.0)?;
        let sideways = rate / (self.dimensions() - 1.0);
        let (shape, depth, probe) = match self {
            Self::Spatial => {
                ("Sphere(center: (0, 0, 0), radius: 1)", format!(", \"{sideways} * z\""), "(0, 0, 0)")
            }
            _ => ("Disc(center: (0, 0), radius: 1)", String::new(), "(0, 0)"),
        };
        scene.set_all([
            ("axisymmetric", &*(self == Self::Axisymmetric).to_string()),
            ("spacing", &across[self as usize].recip().to_string()),
            ("fill.0.shape", shape),
            ("fill.0.velocity", &format!("(\"{sideways} * x\", \"-{rate} * y\"{depth})")),
            ("probes.0.measure.at", probe),
        ])?;
        Ok(scene)
    }
}

fn mean_by_mass(moment: &Moment, value: impl Fn(&Particle) -> f64) -> f64 {
    let particles = moment.snapshot.particles();
    particles.clone().map(|one| value(&one) * one.mass).sum::<f64>()
        / particles.map(|one| one.mass).sum::<f64>()
}

pub fn resting(trial: &mut Trial) -> Result<()> {
    let mut chart = Chart::new("Greatest speed, over the capillary speed", "t");
    for kind in Kind::ALL {
        let mut scene = kind.drop(trial, trial.or_quick([25.0, 25.0, 16.0], [12.0, 12.0, 6.0]), 0.0)?;
        scene.definition.end_time = trial.or_quick(6.0, if kind == Kind::Spatial { 1.5 } else { 4.0 });
        let (mut speeds, mut pressures, end) = (Vec::new(), Vec::new(), scene.end_time());
        trial.variant(kind.name());
        trial.watch(&scene, 30, |trial, moment| {
            speeds.push((moment.time, moment.totals().max_speed));
            pressures.push((moment.time, moment.probe("centre", 0)));
            trial.picture_at(moment, end, Colouring::Speed, kind.name())
        })?;
        let late = |curve: &Curve| between(curve, end / 2.0, end).map(|point| point.1).collect::<Vec<_>>();
        trial.check_percent(
            "pressure",
            mean(late(&pressures).into_iter()),
            kind.dimensions() - 1.0,
            marks::LOAD,
        );
        trial.check_at_most(
            "top speed (% of the capillary speed)",
            100.0 * worst(late(&speeds)),
            marks::REST.quick(4.0),
        );
        chart = chart.line(kind.name(), speeds);
    }
    trial.plot(chart);
    Ok(())
}

/// The period and the rate of decay of a damped wave about any level, by Prony's method.
fn period_and_decay(curve: &[(f64, f64)]) -> [f64; 2] {
    const LAG: usize = 5;
    let step = curve[LAG].0 - curve[0].0;
    let changes: Vec<f64> = curve.windows(LAG + 1).map(|span| span[LAG].1 - span[0].1).collect();
    let (mut normal, mut wanted) = (glam::DMat2::ZERO, glam::DVec2::ZERO);
    for span in changes.windows(2 * LAG + 1) {
        let past = glam::DVec2::new(span[LAG], span[0]);
        normal += glam::DMat2::from_cols(past * past.x, past * past.y);
        wanted += past * span[2 * LAG];
    }
    let weights = normal.inverse() * wanted;
    let kept = (-weights.y).sqrt();
    [2.0 * PI * step / (weights.x / (2.0 * kept)).acos(), -kept.ln() / step]
}

pub fn oscillating(trial: &mut Trial) -> Result<()> {
    let mut chart = Chart::new("Flattening", "t");
    for kind in Kind::ALL.into_iter().take(trial.or_quick(3, 2)) {
        let scene = kind.drop(trial, trial.or_quick([25.0, 25.0, 14.0], [14.0; 3]), 0.05)?;
        let mut curve = Vec::new();
        trial.variant(kind.name());
        trial.watch(&scene, 80, |_, moment| {
            let flattening =
                |one: &Particle| one.position.length_squared() - kind.dimensions() * one.position.y.powi(2);
            curve.push((moment.time, mean_by_mass(moment, flattening)));
            Ok(())
        })?;
        let exact =
            if kind == Kind::Planar { [2.565 * 1.010, 0.2 * 0.887] } else { [2.221 * 1.011, 0.25 * 0.875] };
        let [period, decay] = period_and_decay(&between(&curve, 2.0, 8.0).collect::<Curve>());
        trial.check_percent("period", period, exact[0], marks::CAPILLARY_PERIOD);
        trial.check_percent("rate of decay", decay, exact[1], marks::DECAY.quick(15.0));
        chart = chart.line(kind.name(), curve);
    }
    trial.plot(chart);
    Ok(())
}

/// In degrees, that of the circular or spherical cap with the drop's volume and its centre of mass.
fn cap_angle(kind: Kind, moment: &Moment) -> f64 {
    let volume: f64 = moment.snapshot.particles().map(|one| one.mass).sum();
    let height = mean_by_mass(moment, |one| one.position.y) / volume.powf(1.0 / kind.dimensions());
    let of_cap = |angle: f64| {
        let (sine, cosine) = angle.min(PI).sin_cos();
        let (area, rise) = (angle.min(PI) - sine * cosine, 1.0 - cosine);
        match kind {
            Kind::Planar => (2.0 / 3.0 * sine.powi(3) / area - cosine) / area.sqrt(),
            _ => rise * (4.0 - rise) / (4.0 * (3.0 - rise)) / (PI * rise * rise * (3.0 - rise) / 3.0).cbrt(),
        }
    };
    solve(of_cap, height).min(PI).to_degrees()
}

pub fn sessile(trial: &mut Trial) -> Result<()> {
    let (mut chart, kinds) =
        (Chart::new("Angle of the cap, in degrees", "t"), [Kind::Planar, Kind::Axisymmetric]);
    let all = kinds.into_iter().flat_map(|kind| [45.0, 90.0, 135.0].map(|angle| (kind, angle)));
    for (kind, angle) in trial.or_quick(all.collect(), vec![(kinds[1], 45.0), (kinds[0], 135.0)]) {
        let (mut scene, label) = (trial.scene(0.08)?, format!("{}, {angle}", kind.name()));
        scene.definition.axisymmetric = kind == Kind::Axisymmetric;
        scene.definition.walls[0].contact_angle = Some(angle);
        scene.definition.end_time = trial.or_quick(20.0, 14.0);
        let mut angles = Vec::new();
        trial.variant(&label);
        trial.watch(&scene, 40, |trial, moment| {
            angles.push((moment.time, cap_angle(kind, moment)));
            trial.picture_at(moment, scene.end_time(), Colouring::Pressure, &label)
        })?;
        trial.check("angle (degrees)", angles[40].1, angle, marks::CONTACT_ANGLE);
        chart = chart.line(&label, angles);
    }
    trial.plot(chart);
    Ok(())
}

pub fn thread(trial: &mut Trial) -> Result<()> {
    let (scene, mut logarithms) = (trial.scene(0.1)?, Vec::new());
    let mut masses = Vec::new();
    trial.watch(&scene, 40, |trial, moment| {
        logarithms.push((moment.time, mean_by_mass(moment, |one| (0.697 * one.position.y).cos()).abs().ln()));
        masses.push(moment.totals().masses[2]);
        trial.picture_at(moment, scene.end_time(), Colouring::Pressure, "")
    })?;
    trial.check_percent(
        "rate of growth",
        slope(between(&logarithms, 6.0, 10.0)),
        0.3102,
        marks::CAPILLARY_GROWTH,
    );
    trial.check(
        "mass after pinching off, error (%)",
        100.0 * (masses[40] / masses[0] - 1.0),
        0.0,
        marks::RING_MASS,
    );
    trial.plot(
        Chart::new("Logarithm of the disturbance", "t").line("gpusph", between(&logarithms, 1.0, 20.0)),
    );
    Ok(())
}

/// The radius of the filament between the beads, from its mass. The weight is a tent, 0.7 to each side of its middle.
pub fn filament_radius(moment: &Moment) -> f64 {
    let weighted = |one: Particle| one.mass * (1.0 - (one.position.y - 4.0).abs() / 0.7).max(0.0);
    (moment.snapshot.particles().map(weighted).sum::<f64>() / (0.7 * PI)).sqrt()
}

/// That radius at t = 0, 1, 2 and so on, by the slender-jet equations with the full curvature (Clasen et al. 2006),
/// integrated by finite differences on 400 cells to half a period.
const SLENDER_RADII: [f64; 17] = [
    0.708, 0.682, 0.635, 0.579, 0.512, 0.435, 0.350, 0.270, 0.226, 0.210, 0.204, 0.198, 0.191, 0.184, 0.177,
    0.171, 0.165,
];

/// In spacings, the longest stretch of the axis that has no ring around it.
fn longest_gap(moment: &Moment) -> f64 {
    let mut heights: Vec<f64> = moment.positions().map(|position| position.y).collect();
    heights.sort_unstable_by(f64::total_cmp);
    worst(heights.windows(2).map(|pair| pair[1] - pair[0])) / moment.setup.scene.spacing
}

pub fn beads(trial: &mut Trial) -> Result<()> {
    const RELAXATION_TIME: f64 = 10.0;
    let (compared, end) = trial.or_quick((16, 30), (7, 7));
    let slender: Curve = (0..=compared).map(|time| (time as f64, SLENDER_RADII[time])).collect();
    let (mut scene, mut radii, mut gaps) = (trial.scene(0.07)?, Curve::new(), Curve::new());
    scene.definition.end_time = end as f64;
    trial.watch(&scene, 2 * end, |trial, moment| {
        radii.push((moment.time, filament_radius(moment)));
        gaps.push((moment.time, longest_gap(moment)));
        trial.picture_at(moment, compared as f64, Colouring::Pressure, "")?;
        trial.picture_at(moment, 3.0 * RELAXATION_TIME, Colouring::Pressure, "end")
    })?;
    trial.check_curve("radius", &radii, slender.iter().copied(), marks::SLENDER_JET.quick(12.0));
    if trial.or_quick(true, false) {
        let whole_until = gaps.iter().take_while(|(_, gap)| *gap < 2.0).last().map_or(0.0, |point| point.0);
        trial.check_at_least(
            "time for which it is whole, over λ",
            whole_until / RELAXATION_TIME,
            marks::FILAMENT,
        );
        for to in [1.6, 2.0] {
            let late = between(&radii, RELAXATION_TIME, to * RELAXATION_TIME);
            let decay = -3.0 * RELAXATION_TIME * slope(late.map(|(time, radius)| (time, radius.ln())));
            trial.check_percent(
                &format!("rate of thinning from λ to {to} λ, times 3 λ"),
                decay,
                1.0,
                marks::DECAY,
            );
        }
    }
    trial.plot(Chart::new("Radius of the filament", "t").line("slender jet", slender).line("gpusph", radii));
    Ok(())
}
