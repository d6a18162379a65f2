//! Keeps each case's figures in the folder of results, and sets them out as tables in Markdown.

use super::figure::{Figure, Standing};
use super::marks::{self, Basis};
use crate::error::{Error, Result};
use crate::input;
use crate::output::folder;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The lines of a page between which its tables stand.
const FENCES: [&str; 2] =
    ["<!-- `gpusph validate --page` writes what follows. -->\n", "<!-- It stops here. -->"];
const LARGEST_FILE: u64 = 1 << 24;

/// What one case measured.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub case: String,
    pub quick: bool,
    /// It is `None` if the case ran no particles.
    pub device: Option<String>,
    /// The most fluid particles in any of its runs.
    pub particles: usize,
    pub figures: Vec<Figure>,
}

/// Coarse twins have files of their own, so that they do not replace hours of results.
fn file(folder: &Path, stem: &str, quick: bool, extension: &str) -> PathBuf {
    folder.join(format!("{stem}{}.{extension}", if quick { "_quick" } else { "" }))
}

impl Record {
    pub fn standings(&self) -> impl Iterator<Item = (&Figure, Standing)> {
        self.figures.iter().map(|figure| (figure, figure.standing(&self.case, self.quick)))
    }

    pub fn passes(&self) -> bool {
        !self.standings().any(|(_, standing)| standing.fails())
    }

    pub fn known_misses(&self) -> usize {
        self.standings().filter(|(_, standing)| matches!(standing, Standing::KnownMiss { .. })).count()
    }

    pub fn save(&self, folder: &Path) -> Result<()> {
        folder::write_atomically(&file(folder, &self.case, self.quick, "json"), |file| {
            Ok(serde_json::to_writer_pretty(file, self)?)
        })
    }

    fn load(folder: &Path, case: &str, quick: bool) -> Result<Option<Self>> {
        let path = file(folder, case, quick, "json");
        if !path.exists() {
            return Ok(None);
        }
        serde_json::from_str(&input::read_text(&path, LARGEST_FILE)?).map_err(|cause| {
            Error::input(format!(
                "{} is not a case's record: {cause}; delete it, or run `{case}` again",
                path.display()
            ))
        })
    }
}

fn row<Cell: AsRef<str>>(cells: impl IntoIterator<Item = Cell>) -> String {
    cells
        .into_iter()
        .fold(String::from("|"), |line, cell| format!("{line} {} |", cell.as_ref()).replace("|  |", "| |"))
        + "\n"
}

fn heading<const COLUMNS: usize>(title: &str, columns: [&str; COLUMNS]) -> String {
    format!("\n## {title}\n\n{}{}", row(columns), row(["---"; COLUMNS]))
}

/// The figures whose standing is wanted, one to a row. A case is named in its first.
fn figure_table(title: &str, records: &[Record], is_wanted: fn(Standing) -> bool) -> String {
    let mut table = heading(title, ["Case (particles)", "Figure", "Measured", "Mark", "Verdict"]);
    for record in records {
        let mut case = match record.particles {
            0 => format!("`{}`", record.case),
            count => format!("`{}` ({count})", record.case),
        };
        for (figure, standing) in record.standings().filter(|(_, standing)| is_wanted(*standing)) {
            table += &row([std::mem::take(&mut case), figure.name.clone()]
                .into_iter()
                .chain(figure.cells(standing)));
        }
    }
    table
}

fn tables(records: &[Record]) -> String {
    let is_miss: fn(Standing) -> bool = |standing| !matches!(standing, Standing::Met | Standing::Reported);
    let standings = || records.iter().flat_map(Record::standings).map(|(_, standing)| standing);
    let devices: BTreeSet<_> = records.iter().filter_map(|record| record.device.as_deref()).collect();
    let mut text = format!(
        "\nIn {} cases, {} figures meet their marks and {} miss them. The devices were: {}.\n",
        records.len(),
        standings().filter(|standing| *standing == Standing::Met).count(),
        standings().filter(|standing| is_miss(*standing)).count(),
        Vec::from_iter(devices).join("; ")
    );
    text += &figure_table("Misses", records, is_miss);
    text +=
        &figure_table("Figures", records, |standing| matches!(standing, Standing::Met | Standing::Reported));
    text += &heading("Marks", ["Mark", "Comes from", "Reason"]);
    for mark in marks::ALL {
        let basis = match mark.basis {
            Basis::Reference => "The reference",
            Basis::Need => "A user's need",
            Basis::Law => "A law",
        };
        text += &row([mark.name, basis, mark.reason]);
    }
    text + "\n"
}

/// A page of Markdown that has a place for the tables.
pub struct Page {
    path: PathBuf,
    before: String,
    after: String,
}

impl Page {
    pub fn read(path: &Path) -> Result<Self> {
        let text = input::read_text(path, LARGEST_FILE)?.replace("\r\n", "\n");
        let parts = text
            .split_once(FENCES[0])
            .and_then(|(before, rest)| Some((before, rest.split_once(FENCES[1])?.1)));
        let (before, after) = parts.ok_or_else(|| {
            Error::input(format!(
                "{} has no place for the tables; add these two lines:\n{}",
                path.display(),
                FENCES.concat()
            ))
        })?;
        Ok(Self { path: path.into(), before: before.into(), after: after.into() })
    }
}

/// Sets out those of the cases that have a record in the folder, and returns the file's path. A page is given the same
/// tables, but only if no case is left out.
pub fn write(folder: &Path, cases: &[&str], quick: bool, page: Option<&Page>) -> Result<PathBuf> {
    let (mut records, mut absent) = (Vec::new(), Vec::new());
    for case in cases {
        match Record::load(folder, case, quick)? {
            Some(record) => records.push(record),
            None => absent.push(*case),
        }
    }
    let (text, path) = (tables(&records), file(folder, "figures", quick, "md"));
    folder::write_bytes(&path, format!("# Validation{}\n{text}", if quick { " (quick)" } else { "" }))?;
    if let Some(Page { path: page, before, after }) = page {
        if !absent.is_empty() {
            return Err(Error::input(format!(
                "{} is left as it was, since {} lacks some cases; run these too: {}",
                page.display(),
                folder.display(),
                absent.join(" ")
            )));
        }
        folder::write_bytes(page, [before, FENCES[0], &text, FENCES[1], after].concat())?;
    }
    Ok(path)
}

#[cfg(test)]
mod tests {
    use super::super::figure::{KNOWN_MISSES, Requirement, Test};
    use super::super::judged_names;
    use super::*;
    use std::fs;

    fn record(case: &str, measured: f64) -> Record {
        let requirement =
            Some(Requirement { mark: "load".into(), test: Test::PercentOf(4.0), tolerance: 2.0 });
        let figures = vec![Figure { name: "drag".into(), measured: Some(measured), requirement }];
        Record { case: case.into(), quick: false, device: Some("a card".into()), particles: 7, figures }
    }

    #[test]
    fn a_page_takes_the_tables_of_all_cases_or_none_and_keeps_its_text() {
        let folder = tempfile::tempdir().unwrap();
        let (path, start) =
            (folder.path().join("page.md"), format!("Above.\n{}Old.\n{}\nBelow.\n", FENCES[0], FENCES[1]));
        fs::write(&path, start.replace('\n', "\r\n")).unwrap();
        let update = || write(folder.path(), &["one", "two"], false, Some(&Page::read(&path)?));

        record("one", 4.04).save(folder.path()).unwrap();
        Record { quick: true, ..record("two", 4.0) }.save(folder.path()).unwrap();
        assert!(update().unwrap_err().to_string().ends_with("run these too: two"));
        assert!(fs::read_to_string(&path).unwrap().contains("Old."));

        record("two", 3.0).save(folder.path()).unwrap();
        update().unwrap();
        let page = fs::read_to_string(&path).unwrap();
        let (misses, rest) = page.split_once("## Figures").unwrap();
        assert!(misses.starts_with("Above.\n") && rest.ends_with("\nBelow.\n") && !page.contains("Old."));
        assert!(misses.contains("| `two` (7) | drag | 3 (-25.00%) | 4 ± 2% (load) | MISS |\n"), "{misses}");
        assert!(rest.contains("| `one` (7) | drag | 4.04 (+1.00%) | 4 ± 2% (load) | ok |\n"), "{rest}");

        fs::write(&path, "No fences.").unwrap();
        assert!(update().unwrap_err().to_string().contains("has no place for the tables"));
    }

    #[test]
    fn the_manual_has_every_case_and_mark_and_just_the_known_misses() {
        let manual = include_str!("../../docs/validation.md");
        judged_names().iter().for_each(|case| assert!(manual.contains(&format!("\n| `{case}` ")), "{case}"));
        marks::ALL.iter().for_each(|mark| assert!(manual.contains(mark.reason), "{}", mark.name));
        let listed: Vec<_> = manual.lines().filter(|line| line.contains("| known miss, held to")).collect();
        let known: Vec<_> = KNOWN_MISSES.iter().filter(|known| !known.quick).collect();
        assert!(listed.len() == known.len() && !manual.contains("| MISS"));
        for (line, known) in listed.iter().zip(known) {
            let limit = format!(" {}", crate::error::rounded(known.limit));
            let has_limit = line.trim_end_matches([' ', '|', '%']).ends_with(&limit);
            assert!(has_limit && line.contains(&format!("| {} |", known.figure)), "{line}");
        }
    }
}
