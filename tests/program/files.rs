//! Scenes, tables and meshes as people really save them.

use crate::support::{Sandbox, project, seeded, tank};

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Every particle's starting values, to compare.
fn start(sandbox: &Sandbox, scene: &str) -> String {
    format!("{:.6?}", seeded(&sandbox.path(scene)).unwrap_or_else(|error| panic!("{error}")))
}

#[test]
fn scenes_read_alike_however_they_are_saved() {
    let clean = tank("// 20 \u{b0}C");
    let sandbox = Sandbox::with_scene(&clean);
    let expected = start(&sandbox, "s.ron");
    for variant in [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
        clean.chars().map(|c| c as u8).collect(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean
            .replace("(0, -9.81)", "[0.0, -9.81,]")
            .replace("0.001", "1e-3")
            .replace("1000", "1000.0")
            .into(),
    ] {
        sandbox.write("s.ron", variant);
        assert_eq!(start(&sandbox, "s.ron"), expected);
    }
}

fn table_sandbox() -> Sandbox {
    Sandbox::with_scene(
        &tank("").replace("Box(min: (0, 0), max: (0.2, 0.2))", r#"Particles(file: "data\\p.csv")"#),
    )
}

const TABLE: &str = "x,y,vx,vy,pressure\n0.11,0.11,-1.5,0,100\n0.13,0.11,0.25,2,200.5\n";

#[test]
fn tables_read_alike_however_they_are_saved() {
    let sandbox = table_sandbox();
    sandbox.write("data/p.csv", TABLE);
    let second = seeded(&sandbox.path("s.ron")).unwrap()[1];
    assert!(
        (second.position.x - 0.13).abs()
            + (second.velocity.y - 2.0).abs()
            + (second.pressure / 200.5 - 1.0).abs()
            < 1e-5
    );
    let expected = start(&sandbox, "s.ron");
    for variant in [
        TABLE.replace(',', ";").replace('.', ",").into_bytes(),
        utf16(&format!("\u{feff}{}", TABLE.replace(',', "\t").replace('\n', "\r\n")), u16::to_le_bytes),
        format!("Particles in x y\nExported 2026-01-02\n\n{}\n,,,,\n", TABLE.replace('\n', "\n\n")).into(),
        TABLE.replace("x,y,vx,vy,pressure", "\"X (m)\", Y [m] ,U,V,Pressure").into(),
        format!("{TABLE}Total,0.22,,,\n").replace("-1.5", "(1.5)").replace("0.25", "\u{ff10}.25").into(),
        "point,x,y,u,v,p,u0,v0\nA,0.11,0.11,1.5-,0,100,7,7\nB,0.13,0.11,0.25,2,200.5,7,7".into(),
        format!("```csv\n{TABLE}```\n").into(),
        "x,y,vx,vy,p [mPa],note\n0.11,0.11,-1.5,0,\"100,000\",\"two\nlines\"\n0.13,0.11,0.25,2,\"200,500.0\",5\" pipe".into(),
        TABLE.replace(',', "  ").replace('-', "\u{2212}").into(),
        "name,p,Velocity:1,Velocity:0,Points:1,Points:0\n\"a, b\",100,0,-1.5,0.11,0.11\nc,\"200.5\",2,0.25,0.11,0.13".into(),
    ] {
        sandbox.write("data/p.csv", variant);
        assert_eq!(start(&sandbox, "s.ron"), expected);
    }
}

#[test]
fn ambiguous_tables_are_refused_with_the_cause() {
    let sandbox = table_sandbox();
    for (table, phrase) in [
        (TABLE.replace('.', ","), "line 2: it has 8 values under 5 names"),
        (TABLE.replace(',', ";").replace("100", "1,000"), "both points and commas"),
        (TABLE.replace("0.25", "n/a"), "line 3, column \"vx\""),
        (TABLE.replace("0.13", "#DIV/0!"), "line 3, column \"x\""),
        (TABLE.replace("0.11", "110").replace("0.13", "130"), "scale: 0.001"),
        (TABLE.replace("x,y,vx,vy,pressure\n", ""), "no row names the columns"),
    ] {
        sandbox.write("data/p.csv", table);
        sandbox.run("check s.ron").expect(2, &[phrase]);
    }
}

#[test]
fn a_frame_can_start_another_run() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.ok("s.ron --out first");
    sandbox.write(
        "next.ron",
        tank("").replace("Box(min: (0, 0), max: (0.2, 0.2))", r#"Particles(file: "first/frame_00002.vtu")"#),
    );
    sandbox.ok("next.ron --out second");
    let [first, second] = ["first", "second"].map(|folder| sandbox.table(&format!("{folder}/history.csv")));
    for column in ["kinetic_energy", "width", "max_density_error"] {
        let ratio = second[column][0] / first[column].last().unwrap();
        // The faster start raises the speed of sound, and so stiffens the fluid.
        assert!(
            (ratio - 1.0).abs() < if column == "max_density_error" { 0.6 } else { 1e-4 },
            "{column}: {ratio}"
        );
    }
}

#[test]
fn windows_paths_and_the_word_run_are_accepted() {
    let sandbox = Sandbox::new();
    for file in ["meshes\\tank.stl", "new\\wall.stl", ".\\users\\x1.stl", "it's\\0.stl"] {
        sandbox.write(&file.replace('\\', "/"), obstacle());
        sandbox.write("s.ron", mesh_scene(&format!("file: \"{file}\"")));
        sandbox.run("run s.ron --steps 0 --backend cpu --overwrite --spacing 0.05").expect(0, &["fluid"]);
        sandbox.ok("check out/s/scene.ron");
    }
    for (file, phrase) in [("Meshes\\tank.stl", "write `meshes`"), ("C:\\cad\\tank.stl", "Windows drive")] {
        sandbox.write("s.ron", mesh_scene(&format!("file: \"{file}\"")));
        if cfg!(target_os = "linux") {
            sandbox.run("check s.ron").expect(2, &[phrase]);
        }
    }
}

pub fn obstacle() -> String {
    std::fs::read_to_string(project("scenes/obstacle.stl")).unwrap()
}

fn corners() -> Vec<Vec<f32>> {
    let numbers = |rest: &str| rest.split_whitespace().map(|number| number.parse().unwrap()).collect();
    obstacle().lines().filter_map(|line| line.trim().strip_prefix("vertex")).map(numbers).collect()
}

/// With a header that begins like a text file's.
pub fn binary_stl(scale: f32) -> Vec<u8> {
    let mut bytes = format!("{:<80}\x0c\0\0\0", "solid from a CAD program").into_bytes();
    for triangle in corners().chunks(3) {
        bytes.extend(
            [0.0; 3]
                .iter()
                .chain(triangle.iter().flatten())
                .flat_map(|value| (value * scale).to_le_bytes())
                .chain([0, 0]),
        );
    }
    bytes
}

pub fn obj() -> String {
    let vertices =
        corners().into_iter().map(|corner| format!("v {} {} {}\n", corner[0], corner[1], corner[2]));
    // Half of the faces are turned inside out.
    vertices
        .chain((0..12).map(|face| {
            format!("f {} {} {}\n", 3 * face + 1, 3 * face + 2 + face % 2, 3 * face + 3 - face % 2)
        }))
        .collect()
}

pub fn mesh_scene(fields: &str) -> String {
    format!(
        "Scene(version: 1, spacing: 0.023, end_time: 1, fluid: (density: 1), fill: [(shape: Mesh({fields}))])"
    )
}

#[test]
fn meshes_read_alike_and_beside_their_scene() {
    let sandbox = Sandbox::new();
    for (name, bytes, extra) in [
        ("text.stl", obstacle().into_bytes(), ""),
        (
            "WINDOWS.STL",
            format!("\u{feff}{}", obstacle().replace('\n', "\r\n").replace(" obstacle", "").to_uppercase())
                .into(),
            "",
        ),
        ("binary.stl", binary_stl(1.0), ""),
        ("millimetres.stl", binary_stl(1000.0), "scale: 0.001"),
        ("mesh.obj", obj().into(), ""),
    ] {
        sandbox.write(&format!("case/{name}"), bytes);
        sandbox.write("case/s.ron", mesh_scene(&format!("file: {name:?}, {extra}")));
        // 7 x 18 x 7 cells fit the box.
        sandbox.run("check case/s.ron").expect(0, &["882 of fluid"]);
    }
}

#[test]
fn faulty_meshes_are_explained() {
    let sandbox = Sandbox::with_scene(&mesh_scene(r#"file: "m.stl""#));
    for (bytes, phrases) in [
        (binary_stl(1000.0), ["millimetres", "scale: 0.001"]),
        (binary_stl(1.0)[..300].into(), ["m.stl", "cut short"]),
        (binary_stl(f32::NAN), ["triangle 1", "finite"]),
        (
            format!("{}endsolid", &obstacle()[..obstacle().find("endfacet").unwrap() + 9]).into(),
            ["no inside", "thickness"],
        ),
    ] {
        sandbox.write("m.stl", bytes);
        sandbox.run("check s.ron").expect(2, &phrases);
    }
    sandbox.write("s.ron", mesh_scene(r#"file: "m.stl", thickness: 0.05"#));
    sandbox.ok("check s.ron");
}
