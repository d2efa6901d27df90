//! Prints results as an aligned Markdown table, ready for the manual.

/// The first column is set to the left, the others to the right.
pub fn print(headings: &[impl AsRef<str>], rows: &[Vec<String>]) {
    let headings: Vec<String> = headings.iter().map(|text| text.as_ref().into()).collect();
    let widths: Vec<usize> = (0..headings.len())
        .map(|column| {
            let cells = rows
                .iter()
                .chain([&headings])
                .filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).fold(3, usize::max)
        })
        .collect();
    let rule = widths
        .iter()
        .enumerate()
        .map(|(column, width)| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" });
    for row in [&headings, &rule.collect()].into_iter().chain(rows) {
        for (column, &width) in widths.iter().enumerate() {
            let cell = row.get(column).map_or("", String::as_str);
            match column {
                0 => print!("| {cell:<width$} "),
                _ => print!("| {cell:>width$} "),
            }
        }
        println!("|");
    }
    println!();
}
