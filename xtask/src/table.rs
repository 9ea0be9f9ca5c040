//! Plain-text tables.

/// Prints the rows under the header, with each column as wide as its longest entry.
pub fn print(header: &[&str], rows: &[Vec<String>]) {
    let header: Vec<String> = header.iter().map(|&title| title.to_owned()).collect();
    let all = || [&header].into_iter().chain(rows);
    let width = |column: usize| all().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    println!();
    for row in all() {
        let cells: Vec<_> =
            row.iter().zip(&widths).map(|(cell, &w)| format!("{cell:w$}")).collect();
        println!("{}", cells.join("  ").trim_end());
    }
}
