//! Inlets that follow the level of the water in front of them. Units are SI.

use super::openings::{Level, OpeningSeed, hydrostatic};
use super::part::Part;
use crate::scene::Definition;

impl OpeningSeed {
    /// For an inlet that follows the level, whose columns have been laid with a uniform profile. Until the run starts, they
    /// have the profile that the fills' level gives.
    pub fn follow_level(&mut self, scene: &Definition, fills: &[Part]) {
        let Some(rate) =
            self.inlet().filter(|inlet| inlet.follows_level).and_then(|inlet| inlet.flow_rate.clone())
        else {
            return;
        };
        let (up, gravity, count) = (scene.up(), scene.gravity().length(), self.columns.len() as f64);
        let heights = self.columns.iter().map(|column| column.foot.dot(up));
        let bed = heights.clone().fold(f64::MAX, f64::min) - scene.spacing / 2.0;
        let height = heights.clone().fold(f64::MIN, f64::max) + scene.spacing / 2.0 - bed;
        // The wetted area is taken to grow as a power of the depth, which is 1 in a rectangle and 2 in a V.
        let centroid = (heights.sum::<f64>() / count - bed) / height;
        let power = centroid / (1.0 - centroid);
        // The flow is critical where Q^2 dA/dy = g A^3. Its profile is one over the area.
        let mean_speed = rate.expression.max(0.0) * self.columns[0].profile;
        let critical =
            (mean_speed.powf(2.0) * (power / (gravity * height))).powf((2.0 * power + 1.0).recip());
        self.supply.pressure = hydrostatic(scene, (critical * height).max(scene.spacing) + bed);
        let ahead = self.section.normal() * scene.spacing;
        let is_wet = |foot| {
            fills.iter().any(|fill| fill.covers(foot + ahead, scene))
                || self.supply.pressure.evaluate(foot, 0.0) > 0.0
        };
        let wet = Vec::from_iter(self.columns.iter().map(|column| f64::from(is_wet(column.foot))));
        let share = wet.iter().sum::<f64>() / count;
        self.level = Some(Level {
            share,
            whole_profile: self.columns[0].profile,
            settling_time: (height / gravity).sqrt(),
        });
        self.columns.iter_mut().zip(wet).for_each(|(column, wet)| column.profile *= wet / share);
    }
}
