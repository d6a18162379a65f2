//! Water in a tank that surges, against a measurement and against potential flow.

use super::curves::{Curve, interpolate, mean};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::scene::Scene;
use crate::view::chart::Chart;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

const WIDTH: f64 = 1.73;
const DEPTH: f64 = 0.6;
/// The potential flow has this many modes, which meet at this many points, and this order in the wave's slope.
const MODES: usize = 14;
const POINTS: usize = 64;
const ORDER: usize = 4;

type Modes = [f64; MODES];
type Values = [f64; POINTS];

fn wavenumber(mode: usize) -> f64 {
    mode as f64 * PI / WIDTH
}

fn place(point: usize) -> f64 {
    (point as f64 + 0.5) * WIDTH / POINTS as f64
}

/// A sum over the modes at each point. `shape` takes a wavenumber and x.
fn values(modes: &Modes, shape: impl Fn(f64, f64) -> f64) -> Values {
    from_fn(|point| (0..MODES).map(|mode| modes[mode] * shape(wavenumber(mode), place(point))).sum())
}

/// The mean is left out, since neither the level's nor the potential's changes the flow.
fn modes(value: impl Fn(usize) -> f64) -> Modes {
    let part =
        |mode| 2.0 * mean((0..POINTS).map(|point| value(point) * (wavenumber(mode) * place(point)).cos()));
    from_fn(|mode| if mode == 0 { 0.0 } else { part(mode) })
}

/// The rates of the level and of the potential on it, by Dommermuth and Yue's spectral method (J. Fluid Mech. 184, 1987).
fn rates(time: f64, [level, potential]: [Modes; 2]) -> [Modes; 2] {
    let height = values(&level, |k, x| (k * x).cos());
    let [slope, along] = [level, potential].map(|own| values(&own, |k, x| -k * (k * x).sin()));
    // The term of one power in Taylor's series about the still level, for a potential or for its rise.
    let term = |own: &Modes, power: usize, rise: usize| {
        let order = (power + rise) as i32;
        let at_rest = values(own, |k, x| k.powi(order) * (k * DEPTH).tanh().powi(order % 2) * (k * x).cos());
        from_fn::<_, POINTS, _>(|point| {
            (1..=power).fold(at_rest[point], |term, n| term * height[point] / n as f64)
        })
    };
    let sum = |terms: &[Values], point: usize| terms.iter().map(|term| term[point]).sum::<f64>();
    let mut orders = vec![potential];
    for order in 1..ORDER {
        let terms = Vec::from_iter((1..=order).map(|power| term(&orders[order - power], power, 0)));
        orders.push(modes(|point| -sum(&terms, point)));
    }
    let pairs = (0..ORDER).flat_map(|order| (0..ORDER - order).map(move |power| (order, power)));
    let terms = Vec::from_iter(pairs.map(|(order, power)| term(&orders[order], power, 1)));
    let (upward, forcing) = (|point| sum(&terms, point), TAU / 1.3);
    let lifted = |point: usize| (1.0 + slope[point].powi(2)) * upward(point);
    let acceleration = -0.032 * forcing * forcing * (forcing * time).cos();
    let both = [
        (level, modes(|point| lifted(point) - slope[point] * along[point])),
        (
            potential,
            modes(|point| {
                (lifted(point) * upward(point) - along[point].powi(2)) / 2.0
                    - 9.81 * height[point]
                    - acceleration * place(point)
            }),
        ),
    ];
    // The series fails for the shortest modes, so they are damped.
    both.map(|(own, rate)| {
        from_fn(|mode| rate[mode] - 10.0 * (mode as f64 / (MODES - 1) as f64).powi(6) * own[mode])
    })
}

/// The rise at the gauge, by the midpoint rule.
fn potential_flow() -> Curve {
    let (step, mut state) = (0.005, [[0.0; MODES]; 2]);
    let on = |state: [Modes; 2], rates: [Modes; 2], by: f64| {
        from_fn(|part| from_fn(|mode| state[part][mode] + by * rates[part][mode]))
    };
    let rise = |count: i32| {
        let time = step * f64::from(count);
        let rise = (0..MODES).map(|mode| state[0][mode] * (0.05 * wavenumber(mode)).cos()).sum();
        state = on(state, rates(time + step / 2.0, on(state, rates(time, state), step / 2.0)), step);
        (time, rise)
    };
    (0..=2000).map(rise).collect()
}

/// The rise of the gauge's level, and the load along x.
fn surge(trial: &mut Trial, scene: &Scene) -> Result<[Curve; 2]> {
    let (mut levels, mut loads, mut still) = (Curve::new(), Curve::new(), None);
    trial.watch(scene, (50.0 * scene.end_time()) as usize, |_, moment| {
        let depth = moment.probe("gauge", 0);
        levels.push((moment.time, depth - *still.get_or_insert(depth)));
        loads.push((moment.time, moment.probe("load", 0)));
        Ok(())
    })?;
    Ok([levels, loads])
}

/// In percent of the reference's.
fn rms_error(found: &Curve, reference: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let error = mean(reference.clone().map(|(time, value)| (interpolate(found, time) - value).powi(2)));
    100.0 * (error / mean(reference.map(|point| point.1 * point.1))).sqrt()
}

pub fn surged(trial: &mut Trial) -> Result<()> {
    // Every fifth point of figure 7 of Faltinsen, Rognebakke, Lukovsky and Timokha, J. Fluid Mech. 407, 2000, in s and m.
    let published = [
        (0.498, -0.0312),
        (0.873, 0.0308),
        (1.278, 0.0677),
        (1.481, -0.0032),
        (1.684, -0.0681),
        (2.105, -0.0558),
        (2.230, 0.0036),
        (2.355, 0.0851),
        (2.683, 0.1241),
        (2.841, 0.0588),
        (2.948, 0.0028),
        (3.104, -0.0690),
        (3.479, -0.0511),
        (3.697, 0.0206),
        (3.869, 0.0753),
        (4.181, 0.0791),
        (4.368, 0.0079),
        (4.852, -0.0337),
        (5.462, 0.0102),
        (6.131, 0.0343),
        (6.615, -0.0045),
        (7.005, -0.0668),
        (7.317, -0.0103),
        (7.489, 0.0562),
        (7.785, 0.1131),
        (7.973, 0.0500),
        (8.098, -0.0100),
        (8.300, -0.0825),
        (8.706, -0.0163),
        (8.847, 0.0452),
        (9.018, 0.1165),
        (9.315, 0.1080),
        (9.408, 0.0370),
        (9.580, -0.0558),
    ];
    let mut scene = trial.scene(1.73 / 46.0)?;
    let [levels, loads] = surge(trial, &scene)?;
    trial.check_at_most(
        "level at the gauge, rms error (%)",
        rms_error(&levels, published.into_iter()),
        marks::SLOSHING,
    );
    let theory = potential_flow();
    trial.note("the same, of potential flow (%)", rms_error(&theory, published.into_iter()));
    let departure = rms_error(&levels, theory.iter().copied());
    trial.check_at_most("level, rms departure from potential flow (%)", departure, marks::SLOSHING);
    // A log of the same motion, in millimetres, whose rows are 0.02 s apart on the whole.
    let rows = (0..=500).map(|row| 20.0 * f64::from(row) + 6.0 * f64::from(row).sin().abs());
    let rows: String =
        rows.map(|time| format!("{time},{:.5}\n", 32.0 * ((TAU * time / 1300.0).cos() - 1.0))).collect();
    trial.write("surged_tank.csv", &format!("Time [ms],Surge [mm]\n{rows}"))?;
    scene.set("walls.0.translation.0", "Table(file: \"surged_tank.csv\", column: \"Surge\")")?;
    trial.variant("by a table");
    let [_, logged] = surge(trial, &scene)?;
    // Rounding parts the particles of two runs, so their single readings differ by the noise of either.
    let departure = rms_error(&logged, loads.iter().copied());
    trial.check_at_most("load, rms departure from the formula's (%)", departure, marks::RECORD);
    let steadied = |loads: &Curve| {
        Curve::from_iter(loads.windows(5).map(|near| (near[2].0, mean(near.iter().map(|one| one.1)))))
    };
    trial.check_at_most(
        "load over 0.1 s, rms departure from the formula's (%)",
        rms_error(&steadied(&logged), steadied(&loads).into_iter()),
        marks::RECORD,
    );
    trial.plot(
        Chart::new("Level at the gauge (m)", "t (s)")
            .line("gpusph", levels)
            .line("potential flow", theory)
            .dots("Faltinsen et al.", published),
    );
    trial.plot(Chart::new("Load (N/m)", "t (s)").line("formula", loads).line("table", logged));
    Ok(())
}
