//! Runs what the manual shows. Each page's code blocks are taken in order, in one folder.

use crate::support::{Sandbox, project};
use std::fs;

/// Commands that build the project or run these very tests, and what exercises them instead.
const BUILDS: [(&str, &str); 11] = [
    ("tests/run", ".ci/run"),
    ("tests/drivers", ".ci/run"),
    ("tests/cross", ".ci/run"),
    ("tests/hosts", ".ci/run"),
    (".ci/run", ".github/workflows/ci.yml"),
    ("tests/wheel", "tests/run"),
    ("pip install", "tests/install"),
    ("cargo install", "tests/install"),
    ("cargo bench", ".ci/run"),
    ("python3 benches/peers.py", ".ci/run"),
    ("python3 benches/radv.py", ".ci/run"),
];

fn pages() -> Vec<(String, String)> {
    let docs = fs::read_dir(project("docs"))
        .unwrap()
        .flatten()
        .map(|entry| format!("docs/{}", entry.file_name().display()));
    let names = docs.filter(|name| name.ends_with(".md")).chain(["README.md".into()]);
    names
        .map(|name| (fs::read_to_string(project(&name)).unwrap(), name))
        .map(|(text, name)| (name, text))
        .collect()
}

/// The command, cut down so that it takes seconds.
fn shortened(line: &str) -> String {
    let line = line.split(" #").next().unwrap().trim().replace("cargo run --release --", "gpusph");
    let words: Vec<_> = line.split(' ').collect();
    match words[..] {
        ["gpusph", "validate", ..] => {
            format!("{line} {}", if line.contains("--quick") { "" } else { "--quick" })
                + if line.contains("ingredients") || line.contains('_') { "" } else { " channel_ptt" }
        }
        ["gpusph", "selftest", ..] => format!("{line} --minutes 0.01"),
        ["gpusph", "bench", scene, ..] if scene.ends_with(".ron") => format!("{line} --seconds 0"),
        ["gpusph", "bench", ..] => line.replacen("bench", "bench --seconds 0 --particles 300", 1),
        ["gpusph", scene, ..] if scene.ends_with(".ron") && !line.contains("--steps") => {
            format!("{line} --steps 12")
        }
        _ => line,
    }
}

fn run_block(sandbox: &Sandbox, page: &str, language: &str, code: &str) {
    let succeeds = |line: &str| {
        let outcome = sandbox.shell(line);
        assert_eq!(outcome.code, Some(0), "{page}: {line}\n{}", outcome.text);
    };
    match language {
        // A scene's first line names its file.
        "ron" => {
            let name = code.lines().next().unwrap().trim_start_matches("// ");
            sandbox.write(name, code);
            succeeds(&format!("gpusph {name} --steps 3 --out checked --overwrite"));
        }
        // tests/wheel runs these, with the package installed.
        "python" if page == "docs/python.md" => {}
        "python" => {
            sandbox.write("snippet.py", code);
            succeeds(&format!("'{}' snippet.py", project("target/python/bin/python").display()));
        }
        "sh" => {
            code.lines().for_each(|line| match BUILDS.iter().find(|(command, _)| line.starts_with(command)) {
                Some((command, script)) => {
                    // Benchmarks are only built there, as a comment says.
                    let runs = |own: &str| {
                        own.contains(command)
                            && !own.contains("shellcheck")
                            && (!own.starts_with('#') || *command == "cargo bench")
                    };
                    assert!(fs::read_to_string(project(script)).unwrap().lines().any(runs), "{line}")
                }
                None => succeeds(&shortened(line)),
            })
        }
        other => assert_eq!(other, "text", "{page}"),
    }
}

#[test]
fn every_scene_and_command_in_the_docs_works() {
    for (page, text) in pages() {
        let sandbox = Sandbox::new();
        sandbox.copy_in("scenes", "scenes");
        for block in text.split("```").skip(1).step_by(2) {
            let (language, code) = block.split_once('\n').unwrap();
            run_block(&sandbox, &page, language, code);
        }
    }
}

#[test]
fn every_link_in_the_docs_leads_somewhere() {
    for (page, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|link| !link.starts_with("http"))
        {
            assert!(project(&page).parent().unwrap().join(link).exists(), "{page}: {link}");
        }
    }
}

#[test]
fn the_gallery_has_every_shipped_scene() {
    let (gallery, listed) =
        (fs::read_to_string(project("docs/gallery.md")).unwrap(), Sandbox::new().ok("new"));
    let names: Vec<_> = listed.lines().map_while(|line| line.split_once(' ')).map(|(name, _)| name).collect();
    assert!(names.len() > 40);
    for name in names {
        assert!(
            gallery.contains(&format!("![{name}]("))
                && gallery.contains(&format!("`gpusph scenes/{name}.ron")),
            "{name}"
        );
    }
}

#[test]
fn the_reference_pages_name_every_scene_field_and_flag() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/run_v1", "run");
    sandbox.ok("run/scene.ron --steps 0 --out now");
    let (shipped, reference) = (
        ["open_channel", "floating_box", "rising_bubble"],
        fs::read_to_string(project("docs/scenes.md")).unwrap(),
    );
    for name in shipped {
        sandbox.ok(&format!("new {name}"));
        sandbox.ok(&format!("{name}.ron --steps 0 --backend cpu --out {name}"));
    }
    for scene in shipped.iter().chain(&["now"]).map(|run| sandbox.text(&format!("{run}/scene.ron"))) {
        for field in scene.split([' ', '(']).skip(20).filter_map(|word| word.strip_suffix(':')) {
            assert!(reference.contains(field), "docs/scenes.md lacks {field}");
        }
    }
    let reference = fs::read_to_string(project("docs/running.md")).unwrap();
    for flag in sandbox.ok("--help").split([' ', '\n', '[']).filter(|word| word.starts_with("--")) {
        assert!(reference.contains(flag.trim_end_matches(['`', '.'])), "docs/running.md lacks {flag}");
    }
}
