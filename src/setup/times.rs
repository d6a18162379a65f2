//! When a run's formulas are examined.

/// As shares of the run. The golden ratio keeps them out of step with any periodic motion.
pub fn sample_times(count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(|index| (f64::from(index) * 0.618_033_988_749_895).fract()).chain([1.0])
}
