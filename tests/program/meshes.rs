//! Meshes as CAD programs and scanners export them.

use crate::support::{Grid, Sandbox};
use gpusph::DVec3;
use std::f64::consts::{PI, TAU};

type Faces = Vec<Vec<DVec3>>;

/// In centimetres, with faces that turn outwards.
fn prism(outline: &[(f64, f64)], low: f64, high: f64) -> Faces {
    let ring = |z: f64| outline.iter().map(|(x, y)| DVec3::new(*x, *y, z) / 100.0).collect::<Vec<_>>();
    let (floor, lid, count) = (ring(low), ring(high), outline.len());
    let sides = (0..count).map(|a| vec![floor[a], floor[(a + 1) % count], lid[(a + 1) % count], lid[a]]);
    [floor.iter().rev().copied().collect(), lid.clone()].into_iter().chain(sides).collect()
}

fn block(min: [f64; 3], max: [f64; 3]) -> Faces {
    prism(&[(min[0], min[1]), (max[0], min[1]), (max[0], max[1]), (min[0], max[1])], min[2], max[2])
}

fn cube() -> Faces {
    block([0.0; 3], [10.0; 3])
}

fn ball(center: DVec3, radius: f64) -> Faces {
    let at = |around: i32, down: i32| {
        let (turn, tilt) = (TAU * f64::from(around) / 48.0, PI * f64::from(down) / 24.0);
        center + DVec3::new(turn.cos() * tilt.sin(), turn.sin() * tilt.sin(), tilt.cos()) * radius
    };
    (0..48 * 24)
        .map(|n| (n % 48, n / 48))
        .map(|(a, d)| vec![at(a, d), at(a, d + 1), at(a + 1, d + 1), at(a + 1, d)])
        .collect()
}

fn moved(faces: &[Vec<DVec3>], motion: impl Fn(DVec3) -> DVec3) -> Faces {
    faces.iter().map(|face| face.iter().copied().map(&motion).collect()).collect()
}

fn turned(faces: &[Vec<DVec3>]) -> Faces {
    faces.iter().map(|face| face.iter().rev().copied().collect()).collect()
}

fn obj(faces: &Faces) -> String {
    let face = |corners: &Vec<DVec3>| {
        let vertices: String = corners.iter().map(|at| format!("v {} {} {}\n", at.x, at.y, at.z)).collect();
        let indices: String = (1..=corners.len()).rev().map(|back| format!(" -{back}")).collect();
        format!("{vertices}f{indices}\n")
    };
    faces.iter().map(face).collect()
}

fn filled(file: &str, bytes: impl AsRef<[u8]>, extra: &str) -> Sandbox {
    let sandbox = Sandbox::with_scene(&format!(
        "Scene(version: 1, spacing: 0.01, end_time: 1, {extra} fluid: (density: 1), fill: [(shape: Mesh(file: {file:?}))])"
    ));
    sandbox.write(file, bytes);
    sandbox
}

#[test]
fn parts_that_overlap_touch_or_are_cracked_make_one_solid() {
    let (peg, core) = (block([5.0, 2.0, 2.0], [15.0, 8.0, 8.0]), block([3.0; 3], [7.0; 3]));
    let mirrored = moved(&cube(), |at| at.with_x(-at.x));
    let mut cracked = cube();
    cracked[1].iter_mut().for_each(|at| at.z += 1e-5);
    let mut split_lid = cube();
    split_lid[1].insert(1, DVec3::new(0.05, 0.0, 0.1));
    let mut soup = cube();
    let mut random = fastrand::Rng::with_seed(1);
    soup.iter_mut().flatten().for_each(|at| *at += DVec3::from_array([0; 3].map(|_| 2e-5 * random.f64())));
    let eight: Faces = (0..8)
        .flat_map(|n| {
            moved(&cube(), |at| at / 2.0 + glam::ivec3(n & 1, n >> 1 & 1, n >> 2).as_dvec3() * 0.05)
        })
        .collect();
    let mut shuffled = eight.clone();
    random.shuffle(&mut shuffled);
    let mixed = |faces: &Faces| [turned(&faces[..2]), faces[2..].into()].concat();
    let notched = [(0, 0), (14, 0), (14, 12), (10, 12), (10, 4), (4, 4), (4, 12), (0, 12)];
    let notched = prism(&notched.map(|(x, y)| (f64::from(x), f64::from(y))), 0.0, 6.0);
    for (name, faces, count) in [
        ("overlapping", [cube(), peg.clone()].concat(), 1180),
        ("overlapping and inside out", [cube(), turned(&peg)].concat(), 1180),
        ("flush", [cube(), block([0.0; 3], [15.0, 10.0, 10.0])].concat(), 1500),
        ("touching", [cube(), turned(&mirrored)].concat(), 2000),
        ("touching a mirror image", [cube(), mirrored].concat(), 2000),
        ("eight blocks", eight, 1000),
        ("eight blocks in no order", shuffled, 1000),
        (
            "a seam through lattice points",
            [block([0.0; 3], [4.4999, 10.0, 10.0]), block([4.5001, 0.0, 0.0], [10.0; 3])].concat(),
            1000,
        ),
        ("twice", [cube(), cube()].concat(), 1000),
        ("double-sided", [cube(), turned(&cube())].concat(), 1000),
        ("a part within", [cube(), core.clone()].concat(), 1000),
        ("hollow", [cube(), turned(&core)].concat(), 936),
        ("hollow and inside out", [turned(&cube()), core.clone()].concat(), 936),
        ("hollow, with faces either way", [mixed(&cube()), mixed(&core)].concat(), 936),
        ("cracked", cracked.clone(), 1000),
        ("cracked and inside out", turned(&cracked), 1000),
        ("a T-junction", split_lid, 1000),
        ("loose faces either way", mixed(&soup), 1000),
        ("concave", notched, 720),
    ] {
        let text = filled("m.obj", obj(&faces), "").ok("check s.ron");
        assert!(text.contains(&format!(" {count} of fluid")) && !text.contains("warning"), "{name}: {text}");
    }
}

#[test]
fn random_blocks_in_any_order_fill_their_union() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut faces, mut cells) = (Faces::new(), std::collections::HashSet::new());
        for _ in 0..5 {
            let min = [0; 3].map(|_| random.i32(0..3));
            let max = min.map(|low| low + random.i32(1..4));
            faces.extend(block(min.map(|end| f64::from(2 * end)), max.map(|end| f64::from(2 * end))));
            let all = (0..216).map(|n| [n % 6, n / 6 % 6, n / 36]);
            cells.extend(all.filter(|cell| (0..3).all(|a| (min[a]..max[a]).contains(&cell[a]))));
        }
        random.shuffle(&mut faces);
        filled("m.obj", obj(&faces), "")
            .run("check s.ron")
            .expect(0, &[&format!(" {} of fluid", 8 * cells.len())]);
    }
}

#[test]
fn a_hole_is_closed_with_a_warning_and_only_a_sheet_is_refused() {
    let phrases =
        ["1000 of fluid", "warning: m.obj is open", "0.01 m\u{b2} around (0.05, 0.05, 0)", "thickness"];
    filled("m.obj", obj(&cube()[1..].into()), "").run("check s.ron").expect(0, &phrases);
    for sheet in [&cube()[..1], &cube()[1..3]] {
        filled("m.obj", obj(&sheet.into()), "").run("check s.ron").expect(2, &["no inside", "thickness"]);
    }
    let aloft = filled("m.obj", obj(&block([0.0, 0.0, 5.0], [10.0; 3])), "dimensions: 2,");
    aloft.run("check s.ron").expect(2, &["section at z = 0", "from 0.05 to 0.1"]);
    let drawing = filled("m.obj", obj(&cube()[..1].into()), "dimensions: 2,");
    drawing.run("check s.ron").expect(0, &["100 of fluid"]);
}

/// The position, normal and depth of each particle of a wall that lies below a box of fluid.
fn wall(faces: &Faces, dimensions: usize) -> Vec<(DVec3, DVec3, f64)> {
    let fill = ["(0, 0.2), max: (0.1, 0.23)", "(0, 0, 0.2), max: (0.1, 0.1, 0.23)"][dimensions - 2];
    let sandbox = Sandbox::with_scene(&format!(
        "Scene(version: 1, spacing: 0.01, end_time: 1, fluid: (density: 1), fill: [(shape: Box(min: {fill}))], walls: [(shape: Mesh(file: \"m.obj\"))])"
    ));
    sandbox.write("m.obj", obj(faces));
    assert!(!sandbox.ok("s.ron --steps 0 --backend cpu --threads 1").contains("warning"));
    let grid = Grid::read(&sandbox.path("out/s/wall_0_00000.vtu"));
    let normals = grid.arrays["normal"].chunks(3).map(DVec3::from_slice);
    grid.points
        .iter()
        .zip(normals)
        .zip(&grid.arrays["depth"])
        .map(|((at, normal), depth)| (*at, normal, *depth))
        .collect()
}

#[test]
fn walls_are_measured_from_the_outer_surface_alone() {
    let tall = |from: f64, to: f64| block([from, 0.0, -10.0], [to, 10.0, 10.0]);
    let step = [block([0.0, 0.0, -3.0], [10.0, 10.0, 0.0]), block([2.0, 2.0, 0.0], [6.0, 9.0, 5.0])].concat();
    for (name, faces, dimensions) in [
        ("standing on the plane", cube(), 2),
        ("hanging from it", block([0.0, 0.0, -4.0], [10.0, 10.0, 0.0]), 2),
        ("a plate", block([0.0, 0.0, -0.5], [10.0, 10.0, 0.5]), 2),
        ("a step in the plane", step, 2),
        ("a seam", [tall(0.0, 5.0), tall(5.0, 10.0)].concat(), 2),
        ("an overlap", [tall(0.0, 6.3), tall(4.1, 10.0)].concat(), 2),
        ("a seam", [block([0.0; 3], [5.0, 10.0, 10.0]), block([5.0, 0.0, 0.0], [10.0; 3])].concat(), 3),
        ("a gap", [block([0.0; 3], [10.0, 10.0, 7.999]), block([0.0, 0.0, 8.0], [10.0; 3])].concat(), 3),
        ("a buried ball", [cube(), ball(DVec3::new(0.05, 0.04, 0.06), 0.03)].concat(), 3),
    ] {
        let whole = wall(&if dimensions == 2 { tall(0.0, 10.0) } else { cube() }, dimensions);
        let found = wall(&faces, dimensions);
        assert_eq!(found.len(), whole.len(), "{name}");
        for ((at, normal, depth), expected) in found.into_iter().zip(whole) {
            assert!(
                normal.distance(expected.1) < 1e-3 && (depth - expected.2).abs() < 1e-6,
                "{name} at {at}: {normal}, {depth}"
            );
        }
    }
}

#[test]
fn a_ball_sunk_in_a_block_hides_the_face_beneath_it() {
    let center = DVec3::new(0.05, 0.05, 0.1);
    let particles = wall(&[cube(), ball(center, 0.035)].concat(), 3);
    let under_ball =
        particles.iter().filter(|(at, ..)| at.with_z(0.1).distance(center) < 0.02 && at.z > 0.09);
    assert!(under_ball.clone().count() > 30);
    for (at, _, depth) in under_ball {
        // Below the centre, the nearest surface is the circle in which the two meet.
        let to_circle = (0.035 - at.with_z(0.1).distance(center)).hypot(0.1 - at.z);
        let exact = if at.z > 0.1 { 0.035 - at.distance(center) } else { to_circle };
        assert!((depth - exact).abs() < 3e-4, "{at}: {depth} for {exact}");
    }
}

#[test]
fn every_dialect_of_obj_stl_and_ply_gives_the_same_solid() {
    let (faces, plain) = (cube(), obj(&cube()));
    let facet = |corners: [DVec3; 3]| {
        let vertices: String =
            corners.iter().map(|at| format!("vertex {} {} {}\n", at.x, at.y, at.z)).collect();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    let facets: String =
        faces.iter().flat_map(|f| [facet([f[0], f[1], f[2]]), facet([f[0], f[2], f[3]])]).collect();
    let stl = format!("solid vertex 1\n{facets}endsolid vertex 1\n");
    let ply = |format: &str, word: fn(f32) -> Vec<u8>, index: fn(u8) -> Vec<u8>| {
        let header = format!(
            "ply\r\nformat {format} 1.0\r\ncomment a cube\r\nelement vertex 24\r\nproperty float x\r\nproperty float y\r\nproperty float z\r\n\
             property uchar red\r\nelement face 6\r\nproperty list uchar uint8 vertex_index\r\nend_header\r\n"
        );
        let vertices = faces
            .iter()
            .flatten()
            .flat_map(|at| [at.as_vec3().to_array().map(word).concat(), index(10)].concat());
        let lists = (0..6)
            .flat_map(|face| [4, 4 * face, 4 * face + 1, 4 * face + 2, 4 * face + 3].map(index).concat());
        header.bytes().chain(vertices).chain(lists).collect::<Vec<u8>>()
    };
    for (file, bytes) in [
        ("m.obj", plain.to_uppercase().into_bytes()),
        ("m.obj", plain.replace("-3 ", "-3 \\\r\n  ").into()),
        ("m.obj", plain.replace('\n', " # a note\n").into()),
        (
            "m.obj",
            format!("mtllib C:\\parts\\\no my part\nvn 0 0 1\n{}l 1 2\n", plain.replace(" -2", " -2//1"))
                .into(),
        ),
        ("m.stl", stl.replace("normal 0 0 0", "normal nan -nan(ind) 1.#QNAN").into()),
        ("m.stl", stl.replace('\n', " ").replace("vertex 1 ", "").into()),
        ("m.stl", stl.replace('.', ",").into()),
        ("m.ply", ply("ascii", |value| format!("{value} ").into(), |value| format!("{value}\n").into())),
        ("m.ply", ply("binary_little_endian", |value| value.to_le_bytes().into(), |value| vec![value])),
        ("m.ply", ply("binary_big_endian", |value| value.to_be_bytes().into(), |value| vec![value])),
    ] {
        filled(file, &bytes, "").run("check s.ron").expect(0, &["1000 of fluid"]);
        if file != "m.obj" {
            filled(file, &bytes[..bytes.len() - 25], "").run("check s.ron").expect(2, &["cut short"]);
        }
    }
}

/// Each file is small enough to be read, and takes many times its size once it is split up.
#[test]
#[cfg(target_os = "linux")]
fn a_long_line_or_strip_is_refused_within_a_memory_cap() {
    let (words, length) = (" 1".repeat(10_000_000), 4_000_000u32);
    let header = "ply\nformat binary_big_endian 1.0\nelement tristrips 1\nproperty list int uchar vertex_indices\nend_header\n";
    let strip = [header.as_bytes(), &length.to_be_bytes(), &vec![0; length as usize]].concat();
    for (file, bytes, phrase) in [
        ("m.obj", format!("v 0 0 0\nf{words}\n").into(), "over 10000 corners"),
        ("m.ply", format!("ply\nelement{words}\n").into(), "its header has the line"),
        ("m.ply", strip, "memory"),
    ] {
        filled(file, bytes, "").shell("ulimit -d 200000; gpusph check s.ron").expect(2, &[phrase]);
    }
}
