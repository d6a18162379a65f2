//! What it would take to bring a column within a tolerance.

use super::estimate::trusted;
use crate::error::rounded;
use crate::output::findings::{Finding, Findings, percent};
use indicatif::HumanDuration;
use std::time::Duration;

/// `tolerance` is a share of the column's greatest size.
pub fn for_tolerance(findings: &Findings, own: &Finding, tolerance: f64) -> String {
    let (name, wanted, spacing) = (&own.name, percent(tolerance), findings.spacings[0]);
    if !own.converges {
        return format!(
            "`{name}` does not converge at these spacings, so none can be named for {wanted}. Try again at half the spacing."
        );
    } else if own.error <= tolerance {
        return format!("`{name}` is within {wanted} already, at a spacing of {} m.", rounded(spacing));
    } else if own.chaos >= own.resolution.hypot(own.compressibility).max(0.9 * tolerance) {
        return format!(
            "Chaos alone moves `{name}` by {}, so no spacing can be named for {wanted}. Take its mean over a time, or over runs with several values of `numerics.jitter`.",
            percent(own.chaos)
        );
    }
    let is_noisy = own.chaos >= 0.9 * tolerance;
    let doubt = if is_noisy {
        format!(" Chaos moves it by {} at these spacings, which must fall too.", percent(own.chaos))
    } else {
        String::new()
    };
    // Compressibility may take half of what chaos leaves.
    let room = tolerance.powi(2) - own.chaos.powi(2) * f64::from(!is_noisy);
    let stiffening = (own.compressibility.powi(2) / (room / 2.0)).powf(0.25).max(1.0);
    let left = (room - own.compressibility.powi(2) / stiffening.powi(4)).sqrt();
    let refinement = (own.resolution / left).powf(trusted(own.order).recip()).max(1.0);
    let cost = refinement.powf(findings.cost_exponent) * stiffening;
    let sound = if stiffening > 1.0 {
        format!(" and {stiffening:.1} times the speed of sound")
    } else {
        String::new()
    };
    format!(
        "For {wanted}, `{name}` needs a spacing of {} m{sound}. That is {} times the work, or about {} on this device.{doubt}",
        rounded(spacing / refinement),
        rounded(cost),
        HumanDuration(Duration::from_secs_f64((cost * findings.solver_seconds).min(1e15)))
    )
}
