//! An elastic line that hangs from a body to an anchor, and lies on a level bed with no friction (Irvine 1981).
//!
//! Lengths are over the line's own, and forces are over its whole weight.

use super::declare::parameters;

parameters! {
    /// A line's end counts as this high over the bed at least.
    pub const LEAST_RISE: f64 = 1e-3;
    /// The times that the range of its upward pull is halved.
    pub const PULL_HALVINGS: usize = 32;
}

/// The tension at the body, along the bed and upwards.
#[derive(Clone, Copy)]
pub struct Catenary {
    pub horizontal: f64,
    pub vertical: f64,
}

impl Catenary {
    /// With its end at `span` along the bed from the anchor, and at `rise` over it. `give` is its strain under a unit tension.
    pub fn reaching(span: f64, rise: f64, give: f64) -> Self {
        let rise = rise.max(LEAST_RISE);
        // The upward pull fixes all the rest in closed form, and the span grows with it.
        let (mut low, mut high) = (0.1 * LEAST_RISE, 2.0 + rise / give);
        for _ in 0..PULL_HALVINGS {
            let middle = (low * high).sqrt();
            let is_short = Self::pulled(middle, rise, give)
                .is_some_and(|line| line.horizontal == 0.0 || line.span(give) < span);
            *(if is_short { &mut low } else { &mut high }) = middle;
        }
        Self::pulled(low, rise, give).unwrap_or(Self { horizontal: 0.0, vertical: low })
    }

    /// There is none if the stretch of that pull alone would exceed the rise.
    fn pulled(vertical: f64, rise: f64, give: f64) -> Option<Self> {
        let (hanging, both_ends) = (vertical.min(1.0), vertical + (vertical - 1.0).max(0.0));
        let rise = rise - give * hanging * both_ends / 2.0;
        // The whole tension less its upward part.
        let excess = (hanging - rise).max(0.0) * (both_ends - rise) / (2.0 * rise);
        (rise > 0.0).then(|| Self { horizontal: (excess * (excess + 2.0 * vertical)).abs().sqrt(), vertical })
    }

    /// The upward part of the tension, and the whole of it, at the body and then where the line meets the bed.
    fn ends(self) -> [[f64; 2]; 2] {
        [self.vertical, (self.vertical - 1.0).max(0.0)].map(|upward| [upward, upward.hypot(self.horizontal)])
    }

    fn span(self, give: f64) -> f64 {
        let [top, bottom] = self.ends();
        let curve = ((top[0] + top[1]) / (bottom[0] + bottom[1]).max(1e-20)).ln();
        1.0 - self.vertical.min(1.0) + self.horizontal * (curve + give)
    }

    /// That of its weight over the bed, and of its stretch, with its end at this rise.
    pub fn energy(self, rise: f64, give: f64) -> f64 {
        let ([top, bottom], Self { horizontal, vertical }) = (self.ends(), self);
        // The integrals along it of the tension and of its square give the complementary energy.
        let (span, lying) = (self.span(give), 1.0 - vertical.min(1.0));
        let tension =
            (top[0] * top[1] - bottom[0] * bottom[1] + horizontal * (span + lying - give * horizontal)) / 2.0;
        let square = horizontal * horizontal + (top[0].powi(3) - bottom[0].powi(3)) / 3.0;
        horizontal * span + vertical * rise.max(LEAST_RISE) - tension - give * square / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Adds up a line's pieces from the body down.
    fn laid_out(Catenary { horizontal, vertical }: Catenary, give: f64) -> [f64; 2] {
        let pieces = (0..100_000).map(|piece| (vertical - (f64::from(piece) + 0.5) / 1e5).max(0.0));
        pieces.fold([0.0; 2], |[span, rise], upward| {
            let length = (upward.hypot(horizontal).recip() + give) / 1e5;
            [span + horizontal * length, rise + upward * length]
        })
    }

    #[test]
    fn a_line_reaches_its_body_and_its_energy_gives_its_pull() {
        for (span, rise, give) in
            [(0.75, 0.3, 1e-4), (0.9, 0.3, 1e-4), (0.95, 0.3, 1e-4), (0.97, 0.3, 1e-2), (0.05, 1.01, 1e-3)]
        {
            let line = Catenary::reaching(span, rise, give);
            let [x, z] = laid_out(line, give);
            assert!((x - span).hypot(z - rise) < 1e-5, "{span}, {rise}: {x}, {z}");
            let energy = |span, rise| Catenary::reaching(span, rise, give).energy(rise, give);
            let slopes = [
                energy(span + 1e-4, rise) - energy(span - 1e-4, rise),
                energy(span, rise + 1e-4) - energy(span, rise - 1e-4),
            ];
            for (slope, pull) in slopes.into_iter().zip([line.horizontal, line.vertical]) {
                assert!((slope / 2e-4 / pull - 1.0).abs() < 5e-3, "{span}, {rise}: {slope} for {pull}");
            }
        }
    }

    #[test]
    fn a_slack_line_hangs_straight_down() {
        let line = Catenary::reaching(0.2, 0.4, 1e-4);
        assert!(line.horizontal < 1e-6 && (line.vertical - 0.4).abs() < 1e-4);
    }
}
