//! Reads each record that stands for a formula, and checks that it covers the run. Units are SI.

use crate::error::{Error, Result, rounded};
use crate::formula::{Expression, Spline};
use crate::input::record::{Record, Wanted};
use crate::input::units::Dimension;
use crate::input::{Findings, short_name};
use crate::parallel;
use crate::scene::{Definition, Place, Problem, Table};
use glam::{DMat3, DVec3};

const TIME_NAMES: [&str; 8] = ["time", "t", "seconds", "elapsed", "elapsed time", "zeit", "temps", "tiempo"];
/// An interval between rows is a gap if it is this many times the usual one, in a record whose rows are mostly even.
const GAP: f64 = 5.0;
/// The width of the smoothing's Gaussian, over the period that it halves.
const WIDTH: f64 = 0.2916;
/// The most rows that are kept in that period.
const ROWS_IN_PERIOD: f64 = 12.0;
/// A motion is noisy if its acceleration changes by more than its own size from row to row.
const NOISY: f64 = 1.0;

pub fn load(scene: &mut Definition) -> Result<Findings, Problem> {
    let (mut findings, end_time) = (Findings::default(), scene.end_time);
    for Place { path, formula, dimension, is_motion } in scene.formulas_in_time() {
        let Some(table) = &formula.table else { continue };
        let (record, mut doubts) =
            read(table, dimension, end_time).map_err(|error| Problem::new(&path, error))?;
        findings.record(&table.file, record.times.iter().chain(&record.values).copied());
        let (times, values) = match table.smoothing {
            Some(period) => smoothed(&record.times, &record.values, period),
            None => (record.times, record.values),
        };
        let spline =
            if is_motion { Spline::smooth(&times, &values) } else { Spline::monotone(&times, &values) };
        doubts.extend((is_motion && path.starts_with("walls")).then(|| noise(&spline, end_time)).flatten());
        findings
            .warnings
            .extend(doubts.iter().map(|doubt| format!("{path}: {}: {doubt}.", short_name(&table.file))));
        formula.expression = Expression::series(spline);
    }
    Ok(findings)
}

/// With its times counted from the start of the run, and with what is doubtful about it.
fn read(table: &Table, dimension: Dimension, end_time: f64) -> Result<(Record, Vec<String>)> {
    let (stated, column) = (table.time.as_deref(), [table.column.as_str()]);
    let names = if stated.is_some() { stated.as_slice() } else { &TIME_NAMES };
    let time = Wanted { names, dimension: Dimension::Time, field: "time" };
    let mut record = Record::read(
        &table.file,
        [time, Wanted { names: &column, dimension, field: "column" }],
        table.scale,
    )?;
    let Record { times, lines, .. } = &mut record;
    let (first, last) = (times[0], times.len() - 1);
    times.iter_mut().for_each(|time| *time -= table.start);
    // A logger's first row may come an interval after its clock starts.
    if times[0] > 1.001 * (times[1] - times[0]) || times[0] > 0.01 * end_time {
        let cause = format!(
            "line {}: the record begins at {first} s, after the run does. Add `start: {first}`, or a row for the start",
            lines[0]
        );
        return Err(Error::in_file(&table.file, cause));
    }
    if times[last] < end_time * (1.0 - 1e-9) {
        let cause = format!(
            "line {}: the record ends {} s into the run, which lasts {} s. Shorten `end_time`, or add a row for the end",
            lines[last],
            rounded(times[last]),
            rounded(end_time)
        );
        return Err(Error::in_file(&table.file, cause));
    }
    let mut doubts = std::mem::take(&mut record.doubts);
    doubts.extend(gap(&record, end_time));
    Ok((record, doubts))
}

/// Tells of the longest gap within the run. A table that was typed has few rows, at any times, and so no gaps.
fn gap(Record { times, lines, .. }: &Record, end_time: f64) -> Option<String> {
    let length = |row: usize| times[row] - times[row - 1];
    let mut lengths = Vec::from_iter((1..times.len()).map(length));
    let middle = Some(lengths.len() / 2).filter(|middle| *middle >= 10)?;
    let usual = *lengths.select_nth_unstable_by(middle, f64::total_cmp).1;
    let gaps = (1..times.len())
        .filter(|row| length(*row) > GAP * usual && times[*row] > 0.0 && times[row - 1] < end_time);
    let row = gaps.clone().max_by(|a, b| length(*a).total_cmp(&length(*b)))?;
    Some(format!(
        "line {} comes after a gap of {} s, where rows are mostly {} s apart. A curve was drawn across it, and across {} more; fill in any that hides a change",
        lines[row],
        rounded(length(row)),
        rounded(usual),
        gaps.count() - 1
    ))
}

/// Tells of an acceleration that is mostly noise.
fn noise(spline: &Spline, end_time: f64) -> Option<String> {
    let within = &spline.cubics[spline.row_at(0.0)..=spline.row_at(end_time)];
    let mean_square = |of: fn(&[[f64; 4]]) -> f64| {
        within.windows(2).map(|pair| of(pair).powi(2)).sum::<f64>() / within.len() as f64
    };
    let (size, change) =
        (mean_square(|pair| 2.0 * pair[0][2]), mean_square(|pair| 2.0 * (pair[1][2] - pair[0][2])));
    // Rounding alone gives a steady motion an acceleration, which changes its speed by next to nothing in a row.
    let is_felt = size.sqrt() * end_time / within.len() as f64 > 1e-3 * mean_square(|pair| pair[0][1]).sqrt();
    (within.len() >= 20 && is_felt && change > NOISY * size).then(|| {
        format!(
            "its acceleration, {} in SI units, is mostly noise, which would shake the fluid. Add a `smoothing` of about a fifth of the shortest period that matters",
            rounded(size.sqrt())
        )
    })
}

/// Fits a parabola around each row that is kept, with Gaussian weights. Swings of the `period` are halved, and those that
/// are four times as long lose 0.5%.
fn smoothed(times: &[f64], values: &[f64], period: f64) -> (Vec<f64>, Vec<f64>) {
    let (width, last) = (WIDTH * period, times[times.len() - 1]);
    let mut kept = vec![times[0]];
    for &time in &times[1..] {
        let is_apart = |gap: f64| gap >= period / ROWS_IN_PERIOD;
        if time == last || is_apart(time - kept[kept.len() - 1]) && is_apart(last - time) {
            kept.push(time);
        }
    }
    let fitted = parallel::map(&kept, 16, |&centre| {
        let [from, to] =
            [-5.0, 5.0].map(|reach| times.partition_point(|time| *time < centre + reach * width));
        let own = values[times.partition_point(|time| *time < centre)];
        // The small diagonal leaves no slope or curve where there are too few rows for one.
        let (mut spread, mut sums) = (DMat3::from_diagonal(DVec3::new(0.0, 1e-9, 1e-9)), DVec3::ZERO);
        for (time, value) in times[from..to].iter().zip(&values[from..to]) {
            let x = (time - centre) / width;
            let weighted = DVec3::new(1.0, x, x * x) * (-x * x / 2.0).exp();
            spread += DMat3::from_cols(weighted, weighted * x, weighted * (x * x));
            sums += weighted * (value - own);
        }
        own + (spread.inverse() * sums).x
    });
    (kept, fitted)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn smoothing_halves_its_period_and_spares_slower_swings() {
        let times =
            Vec::from_iter((0..4000).map(|row| (f64::from(row) + 0.4 * f64::from(row).sin()) / 1000.0));
        for (period, kept) in [(0.1, 0.5), (0.4, 0.995), (0.03, 0.0)] {
            let swing = |time: &f64| (TAU * time / period).sin();
            let (at, found) = smoothed(&times, &Vec::from_iter(times.iter().map(swing)), 0.1);
            let middle = at.iter().zip(found).filter(|(time, _)| (1.0..3.0).contains(*time));
            assert!(
                middle.map(|(time, value)| (value - kept * swing(time)).abs()).fold(0.0, f64::max) < 3e-3,
                "{period}"
            );
        }
    }
}
