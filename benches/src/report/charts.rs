//! Log-log line charts, as SVG.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::results::short;

const PANEL: (u32, u32) = (560, 320);
const LEGEND: u32 = 170;
const FONT: &str = "sans-serif";

/// Paul Tol's "muted" and "vibrant" colours, which most colour-blind readers can tell apart.
const COLOURS: [u32; 12] = [
    0x00_0000, 0x88_2255, 0x99_9933, 0x44_aa99, 0xcc_6677, 0x88_ccee, 0x00_77bb, 0x33_2288,
    0xee_7733, 0x11_7733, 0xcc_3311, 0xee_3377,
];

pub struct Panel {
    pub title: String,
    pub x: &'static str,
    pub y: &'static str,
    pub lines: Vec<Line>,
}

/// Lines of one name share a colour and a place in the legend.
pub struct Line {
    name: String,
    dashed: bool,
    points: Vec<(f64, f64)>,
}

impl Line {
    /// Adds a point to the line of this name and style. A log scale has no place for zero.
    #[expect(clippy::cast_precision_loss, reason = "only drawn")]
    pub fn extend(lines: &mut Vec<Self>, name: &str, dashed: bool, x: usize, y: f64) {
        if y > 0.0 {
            let point = (x as f64, y);
            match lines.iter_mut().find(|line| line.name == name && line.dashed == dashed) {
                Some(line) => line.points.push(point),
                None => lines.push(Self { name: name.to_owned(), dashed, points: vec![point] }),
            }
        }
    }
}

/// Draws the panels that have lines, two abreast.
pub fn draw(path: &Path, panels: &[Panel]) -> Result<()> {
    let panels: Vec<&Panel> = panels.iter().filter(|panel| !panel.lines.is_empty()).collect();
    if panels.is_empty() {
        return Ok(());
    }
    let rows = panels.len().div_ceil(2);
    let size = (2 * PANEL.0, u32::try_from(rows)? * PANEL.1);
    let root = SVGBackend::new(path, size).into_drawing_area();
    root.fill(&WHITE)?;
    let mut names: Vec<&str> = Vec::new();
    for line in panels.iter().flat_map(|panel| &panel.lines) {
        if !names.contains(&line.name.as_str()) {
            names.push(&line.name);
        }
    }
    for (area, panel) in root.split_evenly((rows, 2)).iter().zip(panels) {
        draw_panel(area, panel, &names)?;
    }
    Ok(root.present()?)
}

fn draw_panel(area: &DrawingArea<SVGBackend, Shift>, panel: &Panel, names: &[&str]) -> Result<()> {
    let (plot, legend) = area.split_horizontally(PANEL.0 - LEGEND);
    let points = || panel.lines.iter().flat_map(|line| &line.points);
    let range = |pick: fn(&(f64, f64)) -> f64| {
        points().map(pick).fold(f64::MAX, f64::min) / 1.3
            ..points().map(pick).fold(0.0, f64::max) * 1.3
    };
    let mut xs: Vec<f64> = points().map(|point| point.0).collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    let ys = range(|point| point.1);
    let mut chart = ChartBuilder::on(&plot)
        .caption(&panel.title, (FONT, 17))
        .margin(8)
        .x_label_area_size(36)
        .y_label_area_size(56)
        .build_cartesian_2d(
            range(|point| point.0).log_scale().with_key_points(xs),
            ys.clone().log_scale().with_key_points(ticks(&ys)),
        )?;
    (chart.configure_mesh().x_desc(panel.x).y_desc(panel.y).label_style((FONT, 13)))
        .x_label_formatter(&|x| format!("{x:.0}"))
        .y_label_formatter(&|&y| short(y).replace(".00", "").replace(".0", ""))
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .draw()?;

    let mut listed: Vec<&str> = Vec::new();
    for line in &panel.lines {
        let place = names.iter().position(|&name| name == line.name).unwrap_or_default();
        let [_, red, green, blue] = COLOURS[place % COLOURS.len()].to_be_bytes();
        let style = RGBColor(red, green, blue).stroke_width(2);
        let points = line.points.iter().copied();
        if line.dashed {
            chart.draw_series(DashedLineSeries::new(points, 6, 4, style))?;
        } else {
            chart.draw_series(LineSeries::new(points, style.filled()).point_size(2))?;
        }
        if !listed.contains(&line.name.as_str()) {
            let y = 44 + 19 * i32::try_from(listed.len())?;
            let gap = if line.dashed { 3 } else { 0 };
            legend.draw(&PathElement::new([(0, y), (10 - gap, y)], style))?;
            legend.draw(&PathElement::new([(10 + gap, y), (20, y)], style))?;
            legend.draw(&Text::new(line.name.as_str(), (25, y - 5), (FONT, 14)))?;
            listed.push(&line.name);
        }
    }
    Ok(())
}

/// Round numbers for a log axis. Powers of ten alone can leave a short one with no label.
fn ticks(range: &Range<f64>) -> Vec<f64> {
    let leads: &[f64] = if range.end / range.start > 1e3 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let all = (-2..12).flat_map(|power| leads.iter().map(move |lead| lead * 10_f64.powi(power)));
    all.filter(|tick| range.contains(tick)).collect()
}
