//! From one quantity in five runs to a band around the finest, by Richardson's extrapolation with a factor of safety (Roache 1998).

use crate::output::findings::{Finding, Source};

/// What the extrapolated error of resolution is multiplied by. `gpusph validate --bands` sets it on half of the cases.
const SAFETY: f64 = 2.5;
/// The orders that extrapolation may take. A higher one is luck, and a lower one would give a band with no end.
const ORDERS: [f64; 2] = [1.0, 2.0];
/// Under this observed order, a quantity does not converge.
const LEAST_ORDER: f64 = 0.3;
/// A change under this share of a quantity's size is rounding, or as good as that.
const NEGLIGIBLE: f64 = 3e-4;
/// As a share of the run, how far a band looks to each side. Curves that cross agree by chance at that moment.
const WINDOW: f64 = 0.03;

/// A quantity at the same times, in the order of `Variation::ALL`.
pub struct Readings<'a> {
    pub runs: [&'a [f64]; 5],
    /// The two coarser spacings, over the finest.
    pub ratios: [f64; 2],
}

/// Of the values that are finite.
fn root_mean_square(values: &[f64]) -> f64 {
    let finite = values.iter().filter(|value| value.is_finite());
    (finite.clone().map(|value| value * value).sum::<f64>() / finite.count().max(1) as f64).sqrt()
}

/// The mean of the finite values in a window around each row. It narrows at the ends, so that it stays centred.
fn trend(values: &[f64]) -> Vec<f64> {
    let (reach, mut sums) = ((2.0 * WINDOW * values.len() as f64) as usize, vec![(0.0, 0.0)]);
    for value in values {
        let (sum, count) = sums[sums.len() - 1];
        sums.push(if value.is_finite() { (sum + value, count + 1.0) } else { (sum, count) });
    }
    let mean = |row: usize| {
        let reach = reach.min(row).min(values.len() - 1 - row);
        let (before, after) = (sums[row - reach], sums[row + reach + 1]);
        (after.0 - before.0) / (after.1 - before.1)
    };
    (0..values.len()).map(mean).collect()
}

/// The greatest size near each row, or NaN if none there is finite.
fn envelope(values: &[f64]) -> Vec<f64> {
    let reach = (WINDOW * values.len() as f64).ceil() as usize;
    // Whole blocks of rows stand for the window, so that a million rows stay cheap.
    let block = reach.div_ceil(32).max(1);
    let greatest = |values: &[f64]| values.iter().fold(f64::NAN, |most, value| most.max(value.abs()));
    let blocks = Vec::from_iter(values.chunks(block).map(greatest));
    let near = |row: usize| {
        greatest(&blocks[row.saturating_sub(reach) / block..blocks.len().min((row + reach) / block + 1)])
    };
    (0..values.len()).map(near).collect()
}

/// The order at which the step from the medium spacing to the coarsest would be `growth` times that from the finest to the medium.
fn observed_order([medium, coarse]: [f64; 2], growth: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let order = low.midpoint(high);
        let is_low = (coarse.powf(order) - medium.powf(order)) / (medium.powf(order) - 1.0) < growth;
        if is_low { (order, high) } else { (low, order) }
    };
    (0..40).fold((-4.0, 7.0), halve).0
}

/// The order with which an error is carried to another spacing.
pub fn trusted(order: Option<f64>) -> f64 {
    order.unwrap_or(ORDERS[1]).clamp(ORDERS[0], ORDERS[1])
}

impl Readings<'_> {
    /// The band's half-width at each row, and what it comes from.
    pub fn band(&self, name: &str) -> (Vec<f64>, Finding) {
        let gap = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b));
        let scatter = gap(self.runs[4], self.runs[1]);
        // Where noise rules the single readings, extrapolation would only magnify it. Their trends may still differ.
        let is_noisy = root_mean_square(&gap(self.runs[0], self.runs[1])) <= 2.0 * root_mean_square(&scatter);
        let [fine, medium, coarse, stiff, jittered] =
            &self.runs.map(|run| if is_noisy { trend(run) } else { run.into() });
        let (near, far, squeeze, noise) =
            (gap(fine, medium), gap(fine, coarse), gap(stiff, coarse), gap(jittered, medium));
        let size = self.runs[0].iter().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
        let (step, chaos) = (root_mean_square(&near), root_mean_square(&noise));
        let order = (step > (2.0 * chaos).max(NEGLIGIBLE * size))
            .then(|| observed_order(self.ratios, root_mean_square(&gap(medium, coarse)) / step));
        let [to_near, to_far] = self.ratios.map(|ratio| SAFETY / (ratio.powf(trusted(order)) - 1.0));
        let extrapolated = Vec::from_iter(
            near.iter().zip(&far).map(|(near, far)| (to_near * near).abs().max((to_far * far).abs())),
        );
        // The error of compressibility goes as 1/c^2, so twice the speed takes away three quarters of it.
        let squeeze = Vec::from_iter(squeeze.iter().map(|change| change / 0.75));
        let parts = [&extrapolated, &squeeze, &scatter].map(|part| envelope(part));
        let whole =
            |row: usize| parts[1..].iter().fold(parts[0][row], |sum, part| sum.hypot(part[row].max(0.0)));
        let band = Vec::from_iter((0..fine.len()).map(whole));
        // Chaos parts any two runs, so its share is taken out of the other two sources.
        let [resolution, compressibility, chaos] =
            parts.each_ref().map(|part| (root_mean_square(part) / size).powi(2));
        let within = (root_mean_square(&envelope(&noise)) / size).powi(2);
        let own = [
            (resolution - within * to_near.powi(2)).max(0.0),
            (compressibility - within / 0.75f64.powi(2)).max(0.0),
        ];
        let shares = [own[0], own[1], resolution + compressibility + chaos - own[0] - own[1]]
            .map(|square| square.max(0.0).sqrt());
        let sources = [Source::Chaos, Source::Compressibility, Source::Resolution]
            .into_iter()
            .zip(shares.into_iter().rev());
        let finding = Finding {
            name: name.into(),
            error: root_mean_square(&band) / size,
            resolution: shares[0],
            compressibility: shares[1],
            chaos: shares[2],
            largest: sources.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Source::Resolution, |source| source.0),
            order,
            converges: order.is_none_or(|order| order >= LEAST_ORDER),
        };
        (band, finding)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of a sine, with an error that takes a run's number and its spacing.
    fn finding(error: impl Fn(usize, f64) -> f64) -> (bool, Finding) {
        let exact = |row: usize| (row as f64 / 20.0).sin();
        let runs: [Vec<f64>; 5] = std::array::from_fn(|run| {
            (0..200)
                .map(|row| exact(row) + error(run, [1.0, 1.5, 2.0, 2.0, 1.5][run]) * exact(row + 30))
                .collect()
        });
        let (band, finding) =
            Readings { runs: runs.each_ref().map(|run| &run[..]), ratios: [1.5, 2.0] }.band("sine");
        ((0..200).all(|row| (runs[0][row] - exact(row)).abs() <= band[row]), finding)
    }

    #[test]
    fn a_bias_shows_through_noise() {
        let mut random = fastrand::Rng::with_seed(1);
        let runs = [0.9, 0.9, 0.9, 0.975, 0.9]
            .map(|level| Vec::from_iter((0..1000).map(|_| level + 0.4 * (random.f64() - 0.5))));
        let (_, found) =
            Readings { runs: runs.each_ref().map(|run| &run[..]), ratios: [1.5, 2.0] }.band("load");
        assert!(found.largest == Source::Chaos && (0.08..0.13).contains(&found.compressibility), "{found:?}");
        assert!(found.sentence().contains("Under that noise, compressibility"), "{found:?}");
    }

    #[test]
    fn each_source_is_told_from_the_others() {
        for order in [1.0, 1.5, 2.0] {
            let (holds, found) = finding(|_, spacing| 0.01 * spacing.powf(order));
            assert!(
                holds && found.largest == Source::Resolution && (found.order.unwrap() - order).abs() < 1e-6
            );
            assert!(found.converges && found.error < 0.06);
        }
        let (_, found) = finding(|run, spacing| 0.001 * spacing + if run == 3 { 0.025 } else { 0.1 });
        assert!(found.largest == Source::Compressibility && (0.07..0.1).contains(&found.compressibility));
        let (holds, found) = finding(|run, _| [0.02, -0.01, 0.01, -0.02, 0.03][run]);
        assert!(holds && found.largest == Source::Chaos && found.order.is_none());
        let (_, found) = finding(|_, spacing| 0.1 / spacing);
        assert!(!found.converges && found.sentence().starts_with("It does not converge"));
    }
}
