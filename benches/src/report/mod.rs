//! Turns the results into `report.md`, `results.json` and charts.

mod charts;
mod steps;
pub mod targets;
mod timings;

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::results::Results;

/// `steps` holds the counted steps as tab-separated rows, or nothing.
pub fn write(results: &Results, steps: &str, out: &Path) -> Result<()> {
    let (steps, verdicts) = (steps::parse(steps)?, targets::verdicts(results));
    let json = serde_json::json!({ "timed": results, "counted": steps, "targets": verdicts });
    fs::write(out.join("results.json"), serde_json::to_string(&json)?)?;
    timings::draw(results, out)?;
    steps::draw(&steps, out)?;
    // The targets come last, which is where a terminal leaves its reader.
    let targets = targets::table(&verdicts, &results.processor);
    let parts = [timings::tables(results), steps::table(&steps), targets];
    Ok(fs::write(out.join("report.md"), parts.concat())?)
}

/// A Markdown table that also lines up as plain text. The first row is the header.
fn markdown(mut rows: Vec<Vec<String>>) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    rows.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
    let line = |row: Vec<String>| {
        let padded = row.into_iter().zip(&widths).map(|(text, &width)| format!("{text:width$}"));
        ["| ", &padded.collect::<Vec<_>>().join(" | "), " |\n"].concat()
    };
    rows.into_iter().map(line).chain(["\n".to_owned()]).collect()
}
