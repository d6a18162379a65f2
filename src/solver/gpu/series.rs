//! The buffer `series`, whose entries are pairs of words. It holds the target of each zone, and then the rows of each record.

use crate::formula::Series;
use crate::solver::boundaries::zones::{Target, Zone};
use bytemuck::cast_slice;

/// A row's time is a whole number of these and a remainder, in solver units, since one f32 could not tell its rows apart.
pub const COARSE_TIME: f64 = 16.0;

/// The entries that these zones take.
pub fn zone_entries(zones: &[Zone]) -> usize {
    zones.iter().flat_map(|zone| &zone.target).map(|target| target.velocities.len()).sum()
}

/// Each row is its time, and the four coefficients of its cubic.
pub fn record_entries(records: &[(Series, usize)]) -> usize {
    records.iter().map(|(series, _)| 3 * series.spline.times.len()).sum()
}

pub fn words(zones: &[Zone], records: &[(Series, usize)]) -> Vec<u32> {
    let mut words = Vec::with_capacity(2 * (zone_entries(zones) + record_entries(records)));
    for Target { velocities, .. } in zones.iter().flat_map(|zone| &zone.target) {
        words.extend_from_slice(cast_slice(velocities));
    }
    for (Series { spline, pace }, _) in records {
        for (time, cubic) in spline.times.iter().zip(&spline.cubics) {
            let coarse = (time / pace / COARSE_TIME).floor().clamp(-1e9, 1e9);
            words.extend([
                (coarse as i32).cast_unsigned(),
                ((time / pace - coarse * COARSE_TIME) as f32).to_bits(),
            ]);
            words.extend(cubic.map(|coefficient| (coefficient as f32).to_bits()));
        }
    }
    words
}
