//! Curves through the rows of a record.

/// A cubic between each two rows. The first and the last go on beyond the ends.
#[derive(PartialEq)]
pub struct Spline {
    /// Where each cubic begins.
    pub times: Vec<f64>,
    /// Its coefficients, for the powers of the time since then.
    pub cubics: Vec<[f64; 4]>,
    /// The time of the last row.
    pub end: f64,
}

/// The length of each interval between rows, and the slope across it.
fn chords(times: &[f64], values: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let chord = |(t, y): (&[f64], &[f64])| (t[1] - t[0], (y[1] - y[0]) / (t[1] - t[0]));
    times.windows(2).zip(values.windows(2)).map(chord).unzip()
}

impl Spline {
    /// With a continuous second derivative. The ends are not-a-knot, so rows from a cubic give that cubic. There must be two
    /// rows or more, in order of time.
    pub fn smooth(times: &[f64], values: &[f64]) -> Self {
        let ((h, chord), last) = (chords(times, values), times.len() - 1);
        if last < 3 {
            let curve = (chord[last - 1] - chord[0]) / (times[last] - times[0]);
            let slopes = times.iter().map(|time| chord[0] + curve * (2.0 * time - times[0] - times[1]));
            return Self::with_slopes(times, values, &Vec::from_iter(slopes));
        }
        // Each row's equation is the factors of the slopes before, at and after it, and their sum.
        let at_end = |own: usize, next: usize| {
            let span = h[own] + h[next];
            (
                h[next],
                span,
                ((h[own] + 2.0 * span) * h[next] * chord[own] + h[own] * h[own] * chord[next]) / span,
            )
        };
        let equation = |row: usize| match row {
            0 => [at_end(0, 1)].map(|(own, other, sum)| [0.0, own, other, sum])[0],
            _ if row == last => {
                [at_end(last - 1, last - 2)].map(|(own, other, sum)| [other, own, 0.0, sum])[0]
            }
            _ => {
                let sum = 3.0 * (h[row] * chord[row - 1] + h[row - 1] * chord[row]);
                [h[row], 2.0 * (h[row - 1] + h[row]), h[row - 1], sum]
            }
        };
        let (mut couplings, mut slopes, mut previous) = (Vec::new(), Vec::new(), (0.0, 0.0));
        for [before, own, after, sum] in (0..=last).map(equation) {
            let pivot = own - before * previous.0;
            previous = (after / pivot, (sum - before * previous.1) / pivot);
            couplings.push(previous.0);
            slopes.push(previous.1);
        }
        (0..last).rev().for_each(|row| slopes[row] -= couplings[row] * slopes[row + 1]);
        Self::with_slopes(times, values, &slopes)
    }

    /// With a continuous slope, and never beyond the two rows on either side (Fritsch and Butland 1984).
    pub fn monotone(times: &[f64], values: &[f64]) -> Self {
        let (h, chord) = chords(times, values);
        let slope = |row: usize| {
            let (before, after) = (row.saturating_sub(1), row.min(h.len() - 1));
            let weights = [h[before] + 2.0 * h[after], 2.0 * h[before] + h[after]];
            if chord[before] * chord[after] > 0.0 {
                (weights[0] + weights[1]) / (weights[0] / chord[before] + weights[1] / chord[after])
            } else {
                0.0
            }
        };
        Self::with_slopes(times, values, &Vec::from_iter((0..times.len()).map(slope)))
    }

    fn with_slopes(times: &[f64], values: &[f64], slopes: &[f64]) -> Self {
        let (h, chord) = chords(times, values);
        let cubic = |row: usize| {
            let excess = (slopes[row] + slopes[row + 1] - 2.0 * chord[row]) / h[row];
            [values[row], slopes[row], (chord[row] - slopes[row]) / h[row] - excess, excess / h[row]]
        };
        Self {
            times: times[..h.len()].into(),
            cubics: (0..h.len()).map(cubic).collect(),
            end: times[h.len()],
        }
    }

    /// The number of the cubic that holds at a time.
    pub fn row_at(&self, time: f64) -> usize {
        self.times.partition_point(|start| *start <= time).saturating_sub(1)
    }

    /// The derivative of some order, which is the value for order zero.
    pub fn at(&self, time: f64, order: usize) -> f64 {
        let row = self.row_at(time);
        let ([a, b, c, d], s) = (self.cubics[row], time - self.times[row]);
        match order {
            0 => a + s * (b + s * (c + s * d)),
            1 => b + s * (2.0 * c + 3.0 * s * d),
            2 => 2.0 * c + 6.0 * s * d,
            3 => 6.0 * d,
            _ => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMES: [f64; 7] = [0.0, 0.3, 0.35, 1.0, 1.9, 2.0, 3.5];

    #[test]
    fn uneven_rows_of_a_polynomial_give_that_polynomial() {
        for rows in 2..=TIMES.len() {
            let power = (rows as i32 - 1).min(3);
            let exact = |t: f64| (t - 0.7).powi(power) + t;
            let spline = Spline::smooth(&TIMES[..rows], &TIMES.map(exact)[..rows]);
            for time in [0.0, 0.1, 0.32, 1.5, 3.0] {
                assert!((spline.at(time, 0) - exact(time)).abs() < 1e-9, "{rows} rows, at {time}");
            }
        }
    }

    #[test]
    fn acceleration_is_continuous_across_rows() {
        let spline = Spline::smooth(&TIMES, &TIMES.map(|t| (5.0 * t).sin()));
        for time in TIMES {
            assert!((spline.at(time - 1e-9, 2) - spline.at(time + 1e-9, 2)).abs() < 1e-5);
        }
    }

    #[test]
    fn a_step_in_a_supply_is_not_overshot() {
        let spline = Spline::monotone(&TIMES, &TIMES.map(|t| f64::from(t > 0.31)));
        let values = Vec::from_iter((0..=350).map(|step| spline.at(f64::from(step) / 100.0, 0)));
        assert!(values.is_sorted() && values[0] == 0.0 && values[350] == 1.0);
    }
}
