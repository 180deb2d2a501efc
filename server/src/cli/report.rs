//! Printing what a command did.

use std::io::{BufWriter, Write};

use anyhow::{Result, bail};
use wardroom_domain::{
    text,
    uploads::{Report, RowResult},
};

/// Like [`text::count`], in bare digits, since scripts read what commands print.
pub fn count(number: u64, noun: &str) -> String {
    text::count(number, noun).replace(',', "")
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
    report.notes.iter().chain(&report.seats).for_each(|note| eprintln!("{note}"));
    eprintln!("{}{}.", if dry_run { "Dry run, nothing changed: " } else { "" }, totals.join(", "));
    match report.rows.iter().filter(|row| row.result == RowResult::Refused).count() {
        0 => Ok(()),
        refused => bail!("{} refused", count(refused as u64, "row")),
    }
}
