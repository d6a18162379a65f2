//! What the report says of a gauge that has seen waves.

use crate::error::rounded;
use crate::waves::statistics::Statistics;

/// In spacings. A lower swing is the particles' own noise.
const LEAST_HEIGHT: f64 = 0.25;
/// The fewest rows in a period that show a wave's height.
const FEWEST_ROWS: f64 = 12.0;

/// A sentence and a spectrum, for a record of depth against time.
pub fn of_gauge(record: &[(f64, f64)], spacing: f64) -> Option<(String, Vec<(f64, f64)>)> {
    let found = Statistics::of(record).filter(|found| found.mean_height > LEAST_HEIGHT * spacing)?;
    let rows = found.mean_period * (record.len() - 1) as f64 / (record[record.len() - 1].0 - record[0].0);
    let doubt = if rows < FEWEST_ROWS {
        format!(" A wave has only {rows:.0} rows, so these are rough; raise output.history_rows.")
    } else {
        String::new()
    };
    let sentence = format!(
        "{} waves from t = {} s. The mean height is {} m, the greatest {} m, and the significant height (four standard deviations) {} m. The mean period is {} s, and the peak period {} s.{doubt}",
        found.waves,
        rounded(found.from),
        rounded(found.mean_height),
        rounded(found.greatest_height),
        rounded(found.significant_height),
        rounded(found.mean_period),
        rounded(found.peak_period)
    );
    let shown = found.spectrum.into_iter().take_while(|(frequency, _)| frequency * found.mean_period < 4.5);
    Some((sentence, shown.collect()))
}
