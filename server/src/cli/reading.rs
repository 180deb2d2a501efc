//! The options that say how a table is to be read.

use anyhow::Result;
use clap::Args;
use wardroom_domain::{
    items::notation::{DateOrder, DecimalMark},
    uploads::{Reading, ValueMatch},
};

use super::settings::{named, non_empty};

#[derive(Args)]
pub struct Options {
    /// Match a column, by its heading or as #3, to a field; an empty FIELD leaves it out
    ///
    /// It can be given many times; in the variable, one a line. A match is remembered for the next
    /// file with these headings.
    #[arg(long, env = "WARDROOM_COLUMN", value_name = "HEADER=FIELD", value_delimiter = '\n')]
    column: Vec<String>,

    /// Read one value of a field as another; an empty TO leaves it out
    #[arg(long, env = "WARDROOM_VALUE", value_name = "FIELD:FROM=TO", value_delimiter = '\n')]
    value: Vec<String>,

    /// The sheet of a workbook, if not the one that looks most like the table
    #[arg(long, env = "WARDROOM_SHEET", value_name = "NAME")]
    sheet: Option<String>,

    /// The line of the header, or 0 if the file has none
    #[arg(long, env = "WARDROOM_HEADER_LINE", value_name = "LINE")]
    header_line: Option<String>,

    /// point or comma, if the file's numbers do not show it
    #[arg(long, env = "WARDROOM_DECIMAL_MARK", value_name = "MARK")]
    decimal_mark: Option<String>,

    /// day-first or month-first, if the file's dates do not show it
    #[arg(long, env = "WARDROOM_DATE_ORDER", value_name = "ORDER")]
    date_order: Option<String>,

    /// Apply an export as it stands, also over what has changed since it was made
    #[arg(long, env = "WARDROOM_OVERWRITE", value_parser = clap::builder::BoolishValueParser::new())]
    overwrite: bool,

    /// Print the results, but change nothing
    #[arg(long, env = "WARDROOM_DRY_RUN", value_parser = clap::builder::BoolishValueParser::new())]
    pub dry_run: bool,
}

impl Options {
    pub fn reading(&self) -> Result<Reading> {
        // A heading or a value may itself hold these marks, as in `Runs on::Runs`.
        let column = |argument: &String| {
            argument
                .rsplit_once('=')
                .map(|(heading, field)| (heading.trim().to_owned(), field.trim().to_owned()))
        };
        let value = |argument: &String| {
            let (field, rest) = argument.split_once(':')?;
            let (from, to) = rest.rsplit_once('=')?;
            Some(ValueMatch {
                field: field.trim().to_owned(),
                from: from.trim().to_owned(),
                to: Some(to.trim().to_owned()),
            })
        };
        let matches =
            self.column.iter().filter(|argument| !argument.is_empty()).map(column).collect::<Option<_>>();
        let values =
            self.value.iter().filter(|argument| !argument.is_empty()).map(value).collect::<Option<_>>();
        Ok(Reading {
            matches: named("column", matches.ok_or("write it as HEADER=FIELD"))?,
            values: named("value", values.ok_or("write it as FIELD:FROM=TO"))?,
            sheet: self.sheet.clone().unwrap_or_default(),
            header: named("header-line", non_empty(&self.header_line).map(str::parse::<u64>).transpose())?,
            decimal: named(
                "decimal-mark",
                non_empty(&self.decimal_mark).map(|key| DecimalMark::parse("", key)).transpose(),
            )?,
            order: named(
                "date-order",
                non_empty(&self.date_order).map(|key| DateOrder::parse("", key)).transpose(),
            )?,
            overwrite: self.overwrite,
            ..Reading::default()
        })
    }
}
