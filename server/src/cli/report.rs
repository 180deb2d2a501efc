//! Printing what a command did.

use std::io::{BufWriter, Write};

use anyhow::{Result, bail};
use wardroom_domain::{
    text,
    uploads::{Report, RowResult},
};

/// Like [`text::count`], in bare digits, since scripts read what commands print.
pub fn count(number: u64, noun: &str) -> String {
    bare(&text::count(number, noun))
}

/// A sentence with its thousands in bare digits, for the same reason.
fn bare(sentence: &str) -> String {
    let bytes = sentence.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let parts_thousands = |at: usize| at > 0 && is_digit(at - 1) && (1..4).all(|step| is_digit(at + step));
    sentence.char_indices().filter(|&(at, it)| it != ',' || !parts_thousands(at)).map(|(_, it)| it).collect()
}

/// Rows go to standard output, and notes and totals to standard error. It fails if a row was refused.
pub fn print(report: &Report, dry_run: bool) -> Result<()> {
    let mut out = BufWriter::new(std::io::stdout().lock());
    for row in &report.rows {
        writeln!(
            out,
            "{}\t{}\t{}\t{}",
            row.line.unwrap_or_default(),
            row.subject,
            row.result.key(),
            row.detail
        )?;
    }
    out.flush()?;
    let totals: Vec<String> =
        report.totals().iter().map(|(result, rows)| format!("{rows} {}", result.key())).collect();
    report.notes.iter().chain(&report.seats).for_each(|note| eprintln!("{}", bare(note)));
    eprintln!("{}{}.", if dry_run { "Dry run, nothing changed: " } else { "" }, totals.join(", "));
    match report.rows.iter().filter(|row| row.result == RowResult::Refused).count() {
        0 => Ok(()),
        refused => bail!("{} refused", count(refused as u64, "row")),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_commas_within_numbers_go() {
        assert_eq!(super::bare("1,200,000 seats, 2, 300 or €1,200."), "1200000 seats, 2, 300 or €1200.");
    }
}
