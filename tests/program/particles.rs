//! Particle files as other programs write them.

use crate::support::{Sandbox, project, seeded};
use gpusph::{DVec3, Particle};
use std::process::Command;

const OLDROYD: &str = "OldroydB(solvent_viscosity: 1, polymer_viscosity: 5, relaxation_time: 0.1)";

fn scene(file: &str, extra: &str) -> String {
    format!(
        "Scene(version: 1, spacing: 0.01, end_time: 1, {extra} fluid: (density: 1000), fill: [(shape: Particles(file: {file:?}))])"
    )
}

fn lattice(counts: [i32; 3], pitch: DVec3) -> Vec<DVec3> {
    let cell = |n: i32| glam::ivec3(n % counts[0], n / counts[0] % counts[1], n / counts[0] / counts[1]);
    (0..counts.iter().product()).map(|n| (cell(n).as_dvec3() + 0.5) * pitch).collect()
}

fn cube() -> Vec<DVec3> {
    lattice([6; 3], DVec3::splat(0.01))
}

/// Each row is a point and then `rest`.
fn table(header: &str, points: &[DVec3], rest: &str) -> String {
    let rows: String = points.iter().map(|at| format!("{},{},{}{rest}\n", at.x, at.y, at.z)).collect();
    format!("{header}\n{rows}")
}

fn with_table(text: &str, extra: &str) -> Sandbox {
    let sandbox = Sandbox::with_scene(&scene("p.csv", extra));
    sandbox.write("p.csv", text);
    sandbox
}

#[track_caller]
fn start(sandbox: &Sandbox) -> Vec<Particle> {
    seeded(&sandbox.path("s.ron")).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn every_encoding_of_vtk_reads_back_equal() {
    let sandbox = Sandbox::new();
    let mut python = Command::new(project("target/python/bin/python"));
    assert!(
        python.arg(project("tests/program/write_vtk.py")).arg(sandbox.path("")).status().unwrap().success()
    );
    let read = |file: &str| {
        let text =
            scene(file, "").replace("0.01", "0.0625").replace("1000", &format!("1000, model: {OLDROYD}"));
        sandbox.write("s.ron", text);
        start(&sandbox)
    };
    let expected = read("expected.csv");
    let last = expected[63];
    assert!(
        last.velocity.distance(DVec3::new(0.1875, -0.375, 1.1875)) < 1e-6
            && (last.pressure - 43.0).abs() < 1e-3
    );
    assert!(
        (last.polymer_stress[0] - 5.1875).abs() + (last.polymer_stress[5] - 0.5).abs() < 1e-5,
        "{last:?}"
    );
    let names = std::fs::read_dir(sandbox.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<_> = names.filter(|name| name.contains("vt")).collect();
    assert!(names.len() > 750);
    for name in names {
        assert!(format!("{:?}", read(&name)) == format!("{expected:?}"), "{name}");
    }
}

#[test]
fn columns_are_known_by_the_names_and_units_that_other_programs_give_them() {
    for (header, size, values) in [
        ("Points:0,Points:1,Points:2,v:0,v:1,v:2,p", 1.0, ",1,2,3,500"),
        ("Pos.x [m],Pos.y [m],Pos.z [m],Vel.x [m/s],Vel.y [m/s],Vel.z [m/s],Press [Pa]", 1.0, ",1,2,3,500"),
        (
            "x-coordinate,y-coordinate,z-coordinate,x-velocity,y-velocity,z-velocity,pressure",
            1.0,
            ",1,2,3,500",
        ),
        (
            "X (m),Y (m),Z (m),Velocity[i] (m/s),Velocity[j] (m/s),Velocity[k] (m/s),Pressure (bar)",
            1.0,
            ",1,2,3,0.005",
        ),
        (
            "X [ m ],Y [ m ],Z [ m ],Velocity u [ m s^-1 ],Velocity v [ m s^-1 ],Velocity w [ m s^-1 ],P",
            1.0,
            ",1,2,3,500",
        ),
        ("x1,x2,x3,u1,u2,u3,p", 1.0, ",1,2,3,5.0D+02"),
        ("x [mm],y [mm],z [mm],vx [mm/s],vy [mm/s],vz [mm/s],p [kPa]", 1e3, ",1000,2000,3000,0.5"),
        ("x_cm,y_cm,z_cm,U_0 (m/s),U_1 (m/s),U_2 (m/s),p/Pa", 100.0, ",1,2,3,500"),
        ("x,y,z,u,v,w,p\nin,in,in,m/s,m/s,m/s,MPa", 1.0 / 0.0254, ",1,2,3,0.0005"),
    ] {
        let points: Vec<_> = cube().iter().map(|at| *at * size).collect();
        let sandbox = with_table(&table(header, &points, values), "");
        let last = start(&sandbox)[215];
        let error =
            last.position.distance(DVec3::splat(0.055)) + last.velocity.distance(DVec3::new(1.0, 2.0, 3.0));
        assert!(error < 1e-5 && (last.pressure - 500.0).abs() < 0.01, "{header}: {last:?}");
        assert!(!sandbox.ok("check s.ron").contains("p.csv"), "{header}");
    }
    let dump =
        table("ITEM: TIMESTEP\n0\nITEM: ATOMS x y z vx vy vz id", &cube(), ",1,2,3,7").replace(',', " ");
    assert!(start(&with_table(&dump, ""))[0].velocity.distance(DVec3::new(1.0, 2.0, 3.0)) < 1e-5);
    for (header, phrase) in [
        ("x [mm],y,z,a,b,c", "`y` does not"),
        ("x [yd],y [yd],z [yd],a,b,c", "`yd`"),
        ("x,y,z,vx,vy,c", "needs a column `vz`"),
        ("x,y,z,p,P,c", "two columns give `pressure`"),
    ] {
        with_table(&table(header, &cube(), ",1,2,3"), "").run("check s.ron").expect(2, &[phrase]);
    }
}

#[test]
fn a_velocity_of_two_components_is_read_and_what_is_not_used_is_named() {
    let points: String =
        lattice([8, 8, 1], DVec3::splat(0.01)).iter().map(|at| format!("{} {} 0\n", at.x, at.y)).collect();
    let arrays = [("Vel", 2, "1 2\n"), ("Rhop", 1, "998\n"), ("id", 1, "0\n")];
    let arrays: String = arrays
        .iter()
        .map(|(name, size, row)| format!("{name} {size} 64 float\n{}", row.repeat(64)))
        .collect();
    let sandbox = Sandbox::with_scene(&scene("p.vtk", "dimensions: 2,"));
    sandbox.write(
        "p.vtk",
        format!("# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 64 float\n{points}POINT_DATA 64\nFIELD f 3\n{arrays}"),
    );
    assert!(
        start(&sandbox).iter().all(|particle| particle.velocity.distance(DVec3::new(1.0, 2.0, 0.0)) < 1e-5)
    );
    sandbox.run("check s.ron").expect(0, &["warning: p.vtk: not used: `Rhop`.", "note: p.vtk", "`id`"]);
    let sandbox = with_table(&table("x,y,z,temperature,polymer_stress_xx,V", &cube(), ",1,2,3"), "");
    sandbox.run("check s.ron").expect(0, &["216 of fluid", "`temperature`", "`polymer_stress_xx`", "`V`"]);
}

#[test]
fn a_spinning_square_from_a_file_starts_with_its_suction() {
    let rows = lattice([20, 20, 1], DVec3::splat(0.01)).into_iter().map(|at| at - 0.1);
    let rows: String =
        rows.map(|at| format!("{},{},{},{}\n", at.x, at.y, 10.0 * at.y, -10.0 * at.x)).collect();
    let particles = start(&with_table(&format!("x,y,vx,vy\n{rows}"), "dimensions: 2,"));
    let least = particles.iter().map(|particle| particle.pressure).fold(0.0, f64::min);
    // lap p = 2 rho omega^2, and Poisson's equation on a unit square peaks at 0.07367.
    assert!((least / (-2.0 * 1000.0 * 100.0 * 0.04 * 0.07367) - 1.0).abs() < 0.01, "{least}");
}

#[test]
fn a_frame_continues_a_viscoelastic_run_without_a_warning() {
    for model in [OLDROYD, &OLDROYD.replace("OldroydB(", "FeneP(extensibility: 10, ")] {
        let next = scene("out/first/frame_00001.vtu", "dimensions: 2,")
            .replace("1000", &format!("1000, model: {model}"));
        let source = r#"Disc(center: (0, 0), radius: 0.1), velocity: ("5 * x", "-5 * y")"#;
        let sandbox = Sandbox::with_scene(&next);
        sandbox.write("first.ron", next.replace(r#"Particles(file: "out/first/frame_00001.vtu")"#, source));
        sandbox.ok("first.ron --end-time 0.1 --frames 1 --backend cpu --threads 1");
        let text = sandbox.run("check s.ron").expect(0, &["note: ", "`knot_a`"]);
        assert!(!text.contains("warning"), "{text}");
        let frame = crate::support::Grid::read(&sandbox.path("out/first/frame_00001.vtu"));
        let saved = &frame.arrays["polymer_stress"];
        assert!(saved.iter().any(|stress| *stress > 10.0));
        let restored = start(&sandbox).into_iter().flat_map(|particle| particle.polymer_stress);
        let restored: Vec<_> = restored.collect();
        assert_eq!(restored.len(), saved.len());
        assert!(
            restored.iter().zip(saved).all(|(restored, saved)| (restored - saved).abs() < 1e-3),
            "{model}"
        );
    }
}

#[test]
fn particles_must_be_packed_at_the_spacing_in_any_pattern() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut shaken = |pitch: f64| -> Vec<_> {
        let jitter = |at: DVec3| at + DVec3::from_array([0; 3].map(|_| 0.3 * pitch * random.f64()));
        lattice([9; 3], DVec3::splat(pitch)).into_iter().map(jitter).collect()
    };
    let close_packed = |side: f64| -> Vec<_> {
        let pitch = side / 2f64.cbrt();
        lattice([12; 3], DVec3::splat(pitch))
            .into_iter()
            .filter(|at| (at.element_sum() / pitch) as i32 % 2 == 0)
            .collect()
    };
    for points in [
        shaken(0.01),
        close_packed(0.01),
        lattice([9, 9, 2], DVec3::splat(0.01)),
        lattice([5, 1, 1], DVec3::splat(0.01)),
    ] {
        let text = with_table(&table("x,y,z", &points, ""), "").ok("check s.ron");
        assert!(!text.contains("warning"), "{text}");
    }
    for (points, code, phrase) in [
        (lattice([6; 3], DVec3::splat(0.007)), 2, "0.007 m apart"),
        (lattice([6; 3], DVec3::splat(0.012)), 2, "0.012 m apart"),
        (lattice([6; 3], DVec3::splat(0.0107)), 0, "warning: p.csv: its particles are about 0.0107 m"),
        (lattice([6; 3], DVec3::new(0.01, 0.01, 0.02)), 2, "0.02 m in z"),
        (lattice([9, 2, 9], DVec3::new(0.01, 0.015, 0.01)), 2, "0.015 m in y"),
        (lattice([8; 3], DVec3::new(0.02, 0.00707, 0.00707)), 0, "0.02 m in x"),
        (shaken(0.008), 2, "about 0.00"),
        (close_packed(0.012), 2, "about 0.012"),
        (lattice([8, 1, 8], DVec3::splat(0.01)), 2, "xz plane"),
        (lattice([8, 8, 1], DVec3::splat(0.01)), 2, "dimensions: 2"),
        ([cube(), cube()[..3].into()].concat(), 0, "3 particles lie exactly on others"),
    ] {
        with_table(&table("x,y,z", &points, ""), "").run("check s.ron").expect(code, &[phrase]);
    }
    let upright = table("x,y,z", &lattice([8, 1, 8], DVec3::splat(0.01)), "");
    with_table(&upright, "dimensions: 2,").run("check s.ron").expect(2, &["xz plane"]);
}

#[test]
fn a_resumed_run_notices_any_change_to_its_files_but_not_a_new_encoding() {
    let (points, stl) = (table("x,y,z,vx,vy,vz", &cube(), ",1,2,3"), crate::files::obstacle());
    let sandbox = with_table(&points, r#"walls: [(shape: Mesh(file: "m.stl", scale: 0.3))],"#);
    sandbox.write("m.stl", &stl);
    let run = "s.ron --backend cpu --threads 1 --resume --steps";
    sandbox.ok(&format!("{run} 1"));
    let shifted: Vec<_> = cube().iter().map(|at| *at + 0.5).collect();
    for (file, original, changed) in [
        ("p.csv", &points, points.replace(",1,2,3", ",-1,2,3")),
        ("p.csv", &points, table("x,y,z,vx,vy,vz", &shifted, ",1,2,3")),
        ("m.stl", &stl, stl.replace("0.161", "0.1611")),
    ] {
        sandbox.write(file, changed);
        sandbox.run(&format!("{run} 2")).expect(2, &[file, "has changed"]);
        sandbox.write(file, original.replace(',', ";").replace('\n', "\r\n"));
    }
    sandbox.ok(&format!("{run} 2"));
}

/// Each of these states a size that it does not have, or that would not fit.
#[test]
#[cfg(target_os = "linux")]
fn sizes_that_a_file_claims_are_not_trusted() {
    let xml = |count: u64, compressor: &str, lengths: &[u64]| {
        let start = format!(
            r#"<VTKFile type="PolyData" header_type="UInt64" compressor="vtk{compressor}DataCompressor"><PolyData><Piece NumberOfPoints="{count}"><Points>
            <DataArray type="Float32" NumberOfComponents="3" format="appended" offset="0"/></Points></Piece></PolyData><AppendedData encoding="raw">_"#
        );
        start.bytes().chain(lengths.iter().flat_map(|length| length.to_le_bytes())).collect::<Vec<u8>>()
    };
    let legacy = "# vtk DataFile Version 3.0\n\nBINARY\nDATASET POLYDATA\nPOINTS 99999999999 float\n";
    let ply = "ply\nformat ascii 1.0\nelement vertex 99999999999\nproperty float x\nend_header\n1\n";
    let itself = r#"<VTKFile type="Collection"><Collection><DataSet file="p.pvd"/></Collection></VTKFile>"#;
    for (file, bytes, phrase) in [
        ("p.vtp", xml(1 << 40, "ZLib", &[1, 12 << 40, 0, 8, 0]), "memory"),
        ("p.vtp", xml(1 << 10, "LZ4", &[1, 12 << 10, 0, 8, 0]), "damaged"),
        ("p.vtp", xml(1, "LZMA", &[1 << 40, 1 << 40, 0]), "where 12 are needed"),
        ("p.vtk", legacy.into(), "cut short"),
        ("p.ply", ply.into(), "cut short"),
        ("p.pvd", itself.into(), "nest too deep"),
    ] {
        let sandbox = Sandbox::with_scene(&scene(file, ""));
        sandbox.write(file, bytes);
        sandbox.shell("ulimit -d 200000; gpusph check s.ron").expect(2, &[phrase]);
    }
}

/// The first release wrote the fixture. It kept no checksums, and gave this mesh other wall particles.
#[test]
fn a_version_1_run_from_files_still_resumes() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/run_v1_files", ".");
    let run = "s.ron --out run --resume --backend cpu --threads 1 --end-time";
    sandbox.run(&format!("{run} 0.03")).expect(0, &["from t = 0.02 "]);
    sandbox.run(&format!("{run} 0.04")).expect(0, &["from t = 0.03 "]);
    sandbox.write("drop.csv", sandbox.text("drop.csv").replace("0.11,", "0.19,"));
    sandbox.run(&format!("{run} 0.05")).expect(2, &["drop.csv", "has changed"]);
}
