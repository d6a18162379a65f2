//! From a rheometer's export to a fluid.

use crate::support::{Sandbox, assert_within};

/// Each mode's modulus and time.
const MODES: [(f64, f64); 4] = [(72000.0, 0.004), (15800.0, 0.05), (3300.0, 0.5), (300.0, 4.6)];
const MOBILITY: f64 = 0.25;

fn moduli(modes: &[(f64, f64)], frequency: f64) -> [f64; 2] {
    [2, 1].map(|power| {
        modes
            .iter()
            .map(|(g, time)| g * (time * frequency).powi(power) / (1.0 + (time * frequency).powi(2)))
            .sum()
    })
}

/// Giesekus's (1982) viscosity in steady shear.
fn viscosity(rate: f64) -> f64 {
    let of_mode = |(modulus, time): (f64, f64)| {
        let square = 8.0 * MOBILITY * (1.0 - MOBILITY) * (time * rate).powi(2);
        let chi = (2.0 / ((1.0 + 2.0 * square).sqrt() + 1.0)).sqrt();
        let f = (1.0 - chi) / (1.0 + (1.0 - 2.0 * MOBILITY) * chi);
        modulus * time * (1.0 - f).powi(2) / (1.0 + (1.0 - 2.0 * MOBILITY) * f)
    };
    MODES.map(of_mode).iter().sum()
}

/// Rows of a frequency, G' and G'', and rows of a rate and a viscosity, with a normal scatter of 1%.
fn readings() -> (Vec<[f64; 3]>, Vec<[f64; 2]>) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut noisy = |value: f64| value * (1.0 + 0.01 * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0));
    let decades = |range: std::ops::RangeInclusive<i32>| range.map(|step| 10f64.powf(f64::from(step) / 10.0));
    let waves = decades(-20..=35).map(|frequency| {
        let [storage, loss] = moduli(&MODES, frequency).map(&mut noisy);
        [frequency, storage, loss]
    });
    (waves.collect(), decades(-10..=20).step_by(3).map(|rate| [rate, noisy(viscosity(rate))]).collect())
}

/// The numbers that follow a name in a fluid's text.
fn values(text: &str, name: &str) -> Vec<f64> {
    text.split(&format!("{name}: "))
        .skip(1)
        .map(|rest| rest.split([',', ')']).next().unwrap().parse().unwrap())
        .collect()
}

fn layouts() -> Vec<(&'static str, String, &'static str)> {
    let (waves, flows) = readings();
    let rows =
        |wave: &dyn Fn(usize, [f64; 3]) -> String, flow: &dyn Fn(usize, [f64; 2]) -> String| -> [String; 2] {
            [
                (1..).zip(&waves).map(|(number, row)| wave(number, *row) + "\n").collect(),
                (1..).zip(&flows).map(|(number, row)| flow(number, *row) + "\n").collect(),
            ]
        };
    let hertz = |frequency: f64| frequency / std::f64::consts::TAU;
    let [a, b] = rows(&|_, [w, s, l]| format!("{s},{l},{w},190"), &|_, [r, v]| format!("{},{r},{v}", r * v));
    let steps = format!(
        "Filename,melt\nOperator,lab 2\n\n[step]\nFlow sweep - 1\nStress,Shear rate,Viscosity\nPa,1/s,Pa.s\n{b},1000,\n\n[step]\nFrequency sweep - 2\nNumber of points,56\nStorage modulus,Loss modulus,Angular frequency,Temperature\nPa,Pa,rad/s,°C\n{a}"
    );
    let [a, b] = rows(&|n, [w, s, l]| format!("\t{n}\t{w}\t{}\t{}\tok", s / 1e3, l / 1e3), &|n, [r, v]| {
        format!("\t{n}\t{r}\t{}", v * 1e3)
    });
    let intervals = format!(
        "Project:\tMelt\n\nInterval and data points:\t1\t56\nInterval data:\tPoint No.\tAngular Frequency\tStorage Modulus\tLoss Modulus\tStatus\n\t\t\t\t\t\n\t\t[rad/s]\t[kPa]\t[kPa]\t\n{}\nInterval and data points:\t2\t11\nInterval data:\tPoint No.\tShear Rate\tViscosity\n\t\t\t\n\t\t[1/s]\t[mPa·s]\n{}",
        a.replace('.', ","),
        b.replace('.', ",")
    );
    let [a, b] = rows(&|n, [w, s, l]| format!("Frequency table,{n},{},{s},{l}", hertz(w)), &|n, [r, v]| {
        format!("Shear rate table,{n},{r},{v}")
    });
    let actions = format!(
        "Action Name,Time (action)(s),Frequency(Hz),Shear modulus (elastic component)(Pa),Shear modulus (viscous component)(Pa)\n{a}Action Name,Time (action)(s),Shear rate(s-¹),Shear viscosity(Pa s)\n{b}"
    );
    let [a, b] =
        rows(&|_, [w, s, l]| format!("{};{s};{l}", hertz(w)), &|_, [r, v]| format!("{r};{}", v * 1e3));
    let spelt = |unit: &str| format!("f in Hz;G' in Pa;G'' in Pa\n{a}\nshear rate (1/sec);{unit}\n{b}");
    vec![
        ("steps", steps.replace('\n', "\r\n"), ""),
        ("intervals", intervals, ""),
        ("actions", actions, ""),
        ("underscore", spelt("viscosity_cP"), ""),
        ("slash", spelt("viscosity / mPa s"), ""),
        ("apparent", spelt("Apparent viscosity (mPa.S)"), ""),
        ("named", spelt("Zaehigkeit [cP]"), "--column Zaehigkeit=viscosity"),
    ]
}

#[test]
fn four_modes_and_their_mobility_are_found_through_each_layout() {
    let (sandbox, mut fluids) = (Sandbox::new(), Vec::new());
    for (name, text, flags) in layouts() {
        sandbox.write(name, text);
        sandbox
            .run(&format!("rheometer --data {name} --fit giesekus --out r {flags}"))
            .expect(0, &["residual", "over 56 readings", "over 11 readings"]);
        fluids.push(sandbox.text("r/fluid.ron"));
    }
    let fluid = &fluids[0];
    fluids.iter().for_each(|other| assert_eq!(other, fluid));
    let each = values(fluid, "polymer_viscosity").into_iter().zip(values(fluid, "relaxation_time"));
    let modes: Vec<_> = each.map(|(viscosity, time)| (viscosity / time, time)).collect();
    assert_eq!(modes.len(), 4, "{fluid}");
    modes.iter().zip(MODES).for_each(|(found, exact)| assert_within(2.0, found.0, exact.0));
    for [frequency, ..] in readings().0 {
        (0..2).for_each(|part| {
            assert_within(1.0, moduli(&modes, frequency)[part], moduli(&MODES, frequency)[part])
        });
    }
    assert_within(10.0, values(fluid, "mobility")[0], MOBILITY);
    sandbox.write("s.ron", format!("Scene(version: 1, spacing: 0.1, end_time: 1, fluid: {fluid}, fill: [(shape: Box(min: (0, 0), max: (1, 1)))])"));
    sandbox.ok("check s.ron");
}

#[test]
fn flow_curves_give_their_laws_and_no_more_than_they_hold() {
    let sandbox = Sandbox::new();
    let curve = |name: &str, law: &dyn Fn(f64) -> f64| {
        let rows = (-8..=12)
            .map(|step| 10f64.powf(f64::from(step) / 4.0))
            .map(|rate| format!("{rate},{}\n", law(rate)));
        sandbox.write("flow.csv", format!("shear rate,{name}\n{}", rows.collect::<String>()));
    };
    let fitted = |model: &str, wanted: &[(&str, f64)]| {
        let text = sandbox.ok(&format!("rheometer --data flow.csv --fit {model}"));
        wanted.iter().for_each(|(name, exact)| assert_within(1.0, values(&text, name)[0], *exact));
    };
    curve("shear stress", &|rate| 15.0 + 4.0 * rate.powf(0.43));
    fitted("HerschelBulkley", &[("yield_stress", 15.0), ("consistency", 4.0), ("flow_index", 0.43)]);
    curve("viscosity", &|rate| 0.01 + 2.99 * (1.0 + (0.7 * rate).powi(2)).powf(-0.3));
    fitted(
        "CarreauYasuda",
        &[
            ("zero_shear_viscosity", 3.0),
            ("infinite_shear_viscosity", 0.01),
            ("time_constant", 0.7),
            ("flow_index", 0.4),
        ],
    );
    sandbox.run("rheometer --data flow.csv --fit Giesekus").expect(2, &["G' and G''", "CarreauYasuda"]);
    sandbox.run("rheometer --data flow.csv --fit Newtonian --modes 2").expect(2, &["--modes"]);

    let waves: String = readings().0.iter().map(|[w, s, l]| format!("{w},{s},{l}\n")).collect();
    sandbox.write("waves.csv", format!("omega,G',G''\n{waves}"));
    let text = sandbox
        .run("rheometer --data waves.csv --fit Giesekus --modes 2")
        .expect(0, &["do not settle the mobility"]);
    assert_eq!(text.matches("OldroydB(").count(), 2);
    sandbox.run("rheometer --data waves.csv --fit OldroydB --column Visc=viscosity").expect(2, &["\"Visc\""]);
}

#[test]
fn empty_cells_are_passed_over_and_a_comma_that_may_mean_two_things_is_named() {
    let sandbox = Sandbox::with_scene(
        r#"Scene(version: 1, spacing: 1, end_time: 1, fluid: (density: 1, model: Newtonian(viscosity: 1)), fill: [(shape: Particles(file: "p.csv"))])"#,
    );
    sandbox.write("a.csv", "[step]\nFlow\nStress,Shear rate,Viscosity\nPa,1/s,Pa.s\n44,100,0.44\n19,1,19\n15.5,0.01,\n\n[step]\nWaves\nStorage modulus,Loss modulus,Angular frequency\nPa,Pa,rad/s\n88,9,1\n95,20,10\n");
    sandbox.run("rheometer s.ron --data a.csv --out r").expect(0, &["no reading"]);
    assert_eq!(sandbox.text("r/rheometer.svg").matches("<circle").count(), 9);

    let newtonian = |rows: &str| {
        sandbox.write("b.csv", rows);
        sandbox.run("rheometer --data b.csv --fit Newtonian")
    };
    newtonian("rate,viscosity\n1,\"12,500\"\n2,\"12,500\"\n").expect(2, &["line 2", "12.500 or 12500"]);
    newtonian("rate,viscosity\n\"0,5\",\"12,500\"\n2,\"12,500\"\n").expect(0, &["viscosity: 12.5"]);
    newtonian("rate,viscosity\n1,\"1,250,000\"\n2,\"1,250,000\"\n").expect(0, &["viscosity: 1250000"]);
    newtonian("rate\tviscosity\n1\t12,500\n2\t12,500\n").expect(0, &["was taken as 12.500"]);
    newtonian("rate;viscosity\n1;12,500\n2;12,500\n").expect(0, &["viscosity: 12.5"]);
    sandbox.write("p.csv", "x,y,p\n0,0,\"12,500\"\n1,0,0\n0,1,0\n1,1,0\n");
    sandbox.run("check s.ron").expect(2, &["p.csv", "12.500 or 12500"]);
}
