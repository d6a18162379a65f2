//! `converge.json`: how far each column of a run's history can be trusted.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Resolution,
    Compressibility,
    Chaos,
}

/// Errors are the root mean square over the run of a band's half-width, over the column's greatest size.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub name: String,
    pub error: f64,
    pub resolution: f64,
    pub compressibility: f64,
    pub chaos: f64,
    pub largest: Source,
    /// There is none where chaos or rounding hides what the spacing changes.
    pub order: Option<f64>,
    pub converges: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Findings {
    /// From the run's own to the coarsest.
    pub spacings: [f64; 3],
    /// At the run's own spacing.
    pub solver_seconds: f64,
    /// The power of the spacing that the work goes against.
    pub cost_exponent: f64,
    /// What the audit held against the other runs.
    pub warnings: Vec<String>,
    pub columns: Vec<Finding>,
}

/// The scheme has nothing of a higher order.
const HIGHEST_ORDER: f64 = 4.0;

/// To two digits.
pub fn percent(share: f64) -> String {
    format!("{}%", format!("{:.1e}", 100.0 * share).parse().unwrap_or(f64::NAN))
}

impl Finding {
    pub fn sentence(&self) -> String {
        let (bias, source) = if self.resolution > self.compressibility {
            (self.resolution, "resolution")
        } else {
            (self.compressibility, "compressibility")
        };
        if self.largest == Source::Chaos && self.error < 1.0 && bias > 0.2 * self.error {
            return format!(
                "{} Under that noise, {source} moves its trend by up to {}.",
                self.verdict(),
                percent(bias)
            );
        }
        self.verdict()
    }

    fn verdict(&self) -> String {
        let source = match self.largest {
            Source::Resolution => "resolution",
            Source::Compressibility => "compressibility",
            Source::Chaos => "chaos",
        };
        let band = format!("{} of its greatest size, mostly from {source}", percent(self.error));
        match self.order {
            _ if self.error >= 1.0 => format!(
                "It cannot be told from zero, since its band is wider than itself, mostly from {source}."
            ),
            Some(order) if order > HIGHEST_ORDER => {
                format!("Within {band}. The coarsest run is too far off to show an order.")
            }
            Some(order) if !self.converges => format!(
                "It does not converge: the observed order is {order:.1}. Its band is {band}, and the true error may be greater."
            ),
            Some(order) => format!("Within {band}. The observed order is {order:.1}."),
            None => format!("Within {band}. The spacing changes it too little to show an order."),
        }
    }
}
