//! The report, in a real browser.

use crate::support::{Outcome, Sandbox, project, tank};
use std::process::Command;

/// Opens a report with `drive.js` added, and returns what that script found.
fn drive(sandbox: &Sandbox, folder: &str) -> String {
    let driver = std::fs::read_to_string(project("tests/program/drive.js")).unwrap();
    let page = sandbox.text(&format!("{folder}/report.html"));
    assert!(!page.contains("src=") && !page.contains("href=\"http"), "the report must need no network");
    sandbox.write(
        "driven.html",
        page.replace("</body>", &format!("<script type=\"module\">{driver}</script></body>")),
    );
    let is_root = sandbox.shell("id -u").text.trim() == "0";
    let output = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()))
        .args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--enable-logging=stderr",
            "--dump-dom",
        ])
        // Chromium refuses to start as root with its sandbox on.
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", sandbox.path("profile").display()))
        .arg(sandbox.path("driven.html"))
        .output()
        .expect("this test needs Chromium; tests/run installs it, or set CHROMIUM");
    let text = Outcome::of(output).expect(0, &[]);
    let console: Vec<_> = text.lines().filter(|line| line.contains(":CONSOLE")).collect();
    assert!(console.is_empty(), "{console:?}");
    crate::support::attributes(&text, "data-changed").concat()
}

#[test]
fn the_controls_change_the_picture_with_no_console_error() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.ok("s.ron --out flat");
    sandbox.ok("new drop_3d");
    sandbox.ok("drop_3d.ron --spacing 0.002 --frames 2 --out round");
    for folder in ["flat", "round"] {
        assert_eq!(drive(&sandbox, folder), "slider field zoom drag reset");
    }
}

#[test]
fn a_long_run_is_thinned_and_says_so_and_can_be_rebuilt() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.ok("s.ron --frames 120 --out run");
    let original = sandbox.text("run/report.html");
    assert!(original.contains("shows 61 of 121 frames"));
    std::fs::remove_file(sandbox.path("run/frame_00002.vtu")).unwrap();
    sandbox.ok("report run");
    assert!(sandbox.text("run/report.html").contains("1 frames are missing"));
}
