//! Line charts as SVG.

use crate::error::rounded;
use plotters::prelude::*;
use std::ops::Range;

/// Okabe and Ito's colours, which survive colour blindness.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const PANEL: (u32, u32) = (520, 320);

#[derive(Clone)]
pub struct Series {
    pub name: String,
    /// A line breaks where a value is not finite.
    pub points: Vec<(f64, f64)>,
    /// Drawn as dots, for a reference known at points.
    pub dotted: bool,
}

#[derive(Clone)]
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub series: Vec<Series>,
    /// Its points hold powers of ten.
    is_logarithmic: bool,
}

impl Chart {
    pub fn new(title: impl Into<String>, x_label: &str) -> Self {
        Self { title: title.into(), x_label: x_label.into(), series: Vec::new(), is_logarithmic: false }
    }

    pub fn line(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.series.push(Series { name: name.into(), points: points.into_iter().collect(), dotted: false });
        self
    }

    pub fn dots(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.series.push(Series { name: name.into(), points: points.into_iter().collect(), dotted: true });
        self
    }

    /// With both axes logarithmic. Points at zero or below are left out.
    pub fn logarithmic(mut self) -> Self {
        let points = self.series.iter_mut().flat_map(|series| &mut series.points);
        points.for_each(|point| *point = (point.0.log10(), point.1.log10()));
        Self { is_logarithmic: true, ..self }
    }

    fn range(&self, coordinate: impl Fn(&(f64, f64)) -> f64, margin: f64) -> Range<f64> {
        let values = self
            .series
            .iter()
            .flat_map(|series| &series.points)
            .map(coordinate)
            .filter(|value| value.abs() < 1e100);
        let (low, high) = values
            .fold(None, |span, value| {
                Some(span.map_or((value, value), |(low, high): (f64, f64)| (low.min(value), high.max(value))))
            })
            .unwrap_or((0.0, 1.0));
        // The ticks need a range of some width.
        let margin = (margin * (high - low))
            .max(1e-3 * low.abs().max(high.abs()) - (high - low))
            .max(if high - low < 1e-30 { 1e-30 } else { 0.0 });
        low - margin..high + margin
    }

    /// Where the legend hides the fewest points.
    fn emptiest_corner(&self, xs: &Range<f64>, ys: &Range<f64>) -> SeriesLabelPosition {
        use SeriesLabelPosition::*;
        let is_near = |value: f64, edge: f64, range: &Range<f64>| {
            (value - edge).abs() < 0.38 * (range.end - range.start)
        };
        let points = || self.series.iter().flat_map(|series| &series.points);
        let corners = [
            (LowerRight, xs.end, ys.start),
            (UpperRight, xs.end, ys.end),
            (UpperLeft, xs.start, ys.end),
            (LowerLeft, xs.start, ys.start),
        ];
        let hidden = |(_, x, y): &(_, f64, f64)| {
            points().filter(|point| is_near(point.0, *x, xs) && is_near(point.1, *y, ys)).count()
        };
        corners.into_iter().min_by_key(hidden).map_or(LowerRight, |corner| corner.0)
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let (mut xs, mut ys) = (self.range(|point| point.0, 0.0), self.range(|point| point.1, 0.08));
        let (mut x_labels, mut y_labels) = (6, 6);
        if self.is_logarithmic {
            [xs, ys] = [xs, ys].map(|range| {
                (range.start + 1e-9).floor()..(range.end - 1e-9).ceil().max(range.start.floor() + 1.0)
            });
            [x_labels, y_labels] = [&xs, &ys].map(|range| (range.end - range.start + 1.0).min(9.0) as usize);
        }
        let corner = self.emptiest_corner(&xs, &ys);
        // Ticks are sums of steps, so zero comes out a little off.
        let label = |range: &Range<f64>| {
            let least = 1e-9 * (range.end - range.start);
            move |value: &f64| {
                rounded(if self.is_logarithmic {
                    10f64.powf(*value)
                } else {
                    value * f64::from(value.abs() > least)
                })
            }
        };
        let (x_label, y_label) = (label(&xs), label(&ys));
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, ("sans-serif", 18))
            .margin(12)
            .x_label_area_size(38)
            .y_label_area_size(58)
            .build_cartesian_2d(xs, ys)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(x_labels)
            .y_labels(y_labels)
            .x_desc(&self.x_label)
            .x_label_formatter(&x_label)
            .y_label_formatter(&y_label)
            .label_style(("sans-serif", 15))
            .draw()?;
        let is_finite = |point: &(f64, f64)| (point.0.abs() + point.1.abs()) < 1e100;
        for (series, colour) in self.series.iter().zip(COLOURS.into_iter().cycle()) {
            for piece in series.points.split(|point| !is_finite(point)).filter(|piece| !piece.is_empty()) {
                if series.dotted || piece.len() == 1 {
                    chart.draw_series(piece.iter().map(|point| Circle::new(*point, 3, colour.filled())))?;
                } else {
                    chart.draw_series(LineSeries::new(piece.iter().copied(), colour.stroke_width(2)))?;
                }
            }
            let key = move |(x, y)| Rectangle::new([(x, y - 2), (x + 14, y + 2)], colour.filled());
            chart.draw_series(LineSeries::new([], colour))?.label(&series.name).legend(key);
        }
        if self.series.len() > 1 {
            chart
                .configure_series_labels()
                .position(corner)
                .label_font(("sans-serif", 15))
                .background_style(WHITE.mix(0.7))
                .draw()?;
        }
        Ok(())
    }
}

/// The charts side by side, `columns` to a row. plotters escapes their text.
pub fn to_svg(charts: &[Chart], columns: usize) -> String {
    let (mut svg, columns) = (String::new(), columns.min(charts.len()).max(1));
    let rows = charts.len().div_ceil(columns);
    let area = SVGBackend::with_string(&mut svg, (PANEL.0 * columns as u32, PANEL.1 * rows as u32))
        .into_drawing_area();
    // Drawing into a string has nothing that can fail.
    let _ = area.fill(&WHITE);
    let _ = charts
        .iter()
        .zip(area.split_evenly((rows, columns)))
        .try_for_each(|(chart, panel)| chart.draw(&panel));
    drop(area);
    svg
}
