//! Numbers, dates and yes or no, as people and spreadsheets write them. An ambiguous value is never guessed. An
//! error is the rest of a sentence that begins with the value: "is not a date".

use serde::{Deserialize, Serialize};

use crate::{Timestamp, choice::choices, text};

choices!(DecimalMark "a decimal mark" {
    Point "point" "Point: 1,234.5",
    Comma "comma" "Comma: 1.234,5",
});

choices!(DateOrder "an order of day and month" {
    DayFirst "day-first" "Day first: 27/03/2031",
    MonthFirst "month-first" "Month first: 03/27/2031",
});

/// How numbers and dates are written. `None` means unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notation {
    pub decimal: Option<DecimalMark>,
    pub order: Option<DateOrder>,
}

/// The notation of a form, whose number and date inputs send values as they are stored.
impl Default for Notation {
    fn default() -> Self {
        Self { decimal: Some(DecimalMark::Point), order: None }
    }
}

const DIGIT_LIMIT: usize = 30;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

pub fn number(written: &str, mark: Option<DecimalMark>) -> Result<String, String> {
    let readings = [DecimalMark::Point, DecimalMark::Comma].map(|mark| number_with(written, mark));
    choose(readings, mark.map(|mark| mark as usize), "is not a number of up to 30 digits, like 1234.5")
}

pub fn date(written: &str, order: Option<DateOrder>) -> Result<String, String> {
    let readings = [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| date_with(written, order));
    choose(readings, order.map(|order| order as usize), "is not a date, like 2031-03-27")
}

pub fn yes_or_no(written: &str) -> Result<String, String> {
    match text::fold(written).as_str() {
        "yes" | "y" | "true" | "1" | "x" | "ja" | "wahr" | "oui" | "vrai" => Ok("yes".to_owned()),
        "no" | "n" | "false" | "0" | "nein" | "falsch" | "non" | "faux" => Ok("no".to_owned()),
        _ => Err("is neither yes nor no".to_owned()),
    }
}

/// The decimal marks that a column gives evidence of: each is the only way to read one of its values.
pub fn marks_shown<'a>(column: impl Iterator<Item = &'a str>) -> Vec<DecimalMark> {
    shown(column, DecimalMark::ALL, number_with)
}

pub fn orders_shown<'a>(column: impl Iterator<Item = &'a str>) -> Vec<DateOrder> {
    shown(column, DateOrder::ALL, date_with)
}

fn shown<'a, Way: Copy + PartialEq>(
    column: impl Iterator<Item = &'a str>,
    ways: &[Way],
    read: fn(&str, Way) -> Option<String>,
) -> Vec<Way> {
    let mut found = Vec::new();
    for written in column {
        let mut possible = ways.iter().copied().filter(|&way| read(written, way).is_some());
        if let (Some(only), None) = (possible.next(), possible.next())
            && !found.contains(&only)
        {
            found.push(only);
        }
    }
    found
}

fn choose(readings: [Option<String>; 2], known: Option<usize>, neither: &str) -> Result<String, String> {
    match (readings, known) {
        ([Some(one), Some(other)], None) if one != other => Err(format!("could be {one} or {other}")),
        ([Some(_), Some(second)], Some(1)) => Ok(second),
        ([Some(only), _] | [_, Some(only)], _) => Ok(only),
        ([None, None], _) => Err(neither.to_owned()),
    }
}

fn number_with(written: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (negative, unsigned) = match written.strip_prefix(['-', '−']) {
        Some(rest) => (true, rest),
        None => (false, written.strip_prefix('+').unwrap_or(written)),
    };
    // Spreadsheets write an exponent with its sign, which tells it from a code such as 1E5.
    let (unsigned, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((digits, power)) if power.starts_with(['+', '-']) => (digits, power.parse::<i8>().ok()?),
        _ => (unsigned, 0),
    };
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let groups: Vec<&str> = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    if let [first, rest @ ..] = groups.as_slice()
        && !rest.is_empty()
        && (!(1..=3).contains(&first.len())
            || first.starts_with('0')
            || rest.iter().any(|group| group.len() != 3))
    {
        return None;
    }
    let whole = groups.concat();
    let digits = whole.len() + fraction.len();
    let padding = "0".repeat(exponent.unsigned_abs().into());
    if digits == 0
        || digits + padding.len() > DIGIT_LIMIT
        || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let padded = format!("{padding}{whole}{fraction}{padding}");
    let (whole, fraction) =
        padded.split_at((padding.len() + whole.len()).checked_add_signed(exponent.into())?);
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let sign = if negative && !(whole.is_empty() && fraction.is_empty()) { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    Some(format!("{sign}{}{point}{fraction}", if whole.is_empty() { "0" } else { whole }))
}

fn date_with(written: &str, order: DateOrder) -> Option<String> {
    // Spreadsheets add midnight to a date; any other time of day would be lost.
    let midnights = [" 00:00:00", "T00:00:00", "T00:00:00Z", " 00:00", " 0:00", " 12:00:00 AM"];
    let written =
        midnights.iter().find_map(|time| written.strip_suffix(time)).unwrap_or(written).to_lowercase();
    let parts: Vec<&str> = written.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).collect();
    let &[first, second, third] = parts.as_slice() else { return None };
    let named = |part: &str| {
        MONTHS.iter().position(|month| part.len() >= 3 && month.starts_with(part)).map(|index| index + 1)
    };
    let counted = |part: &str| part.parse::<usize>().ok().filter(|_| part.len() <= 2);
    let (year, month, day) = match (named(first), named(second)) {
        _ if first.len() == 4 && named(first).is_none() => (first, counted(second)?, third),
        (Some(month), _) => (third, month, second),
        (_, Some(month)) => (third, month, first),
        // Nobody writes the month first with dots.
        _ if order == DateOrder::DayFirst || written.contains('.') => (third, counted(second)?, first),
        _ => (third, counted(first)?, second),
    };
    let date = format!("{year}-{month:02}-{:02}", counted(day)?);
    Timestamp::from_rfc3339(&format!("{date}T00:00:00Z")).map(|_| date)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_has_one_reading_needs_no_setting() {
        let cases = [
            ("1.234,50", "1234.5"),
            ("1,234.50", "1234.5"),
            ("1 234,5", "1234.5"),
            ("1'000'000", "1000000"),
            ("0,125", "0.125"),
            ("−007", "-7"),
            ("-0.0", "0"),
            (".5", "0.5"),
            ("6.40E+02", "640"),
            ("-1,5e-03", "-0.0015"),
        ];
        for (written, stored) in cases {
            assert_eq!(number(written, None).as_deref(), Ok(stored), "{written}");
        }
        for bad in ["1,23,4", "1e9", "NaN", "-", "12 EUR", "1.2.3", &"9".repeat(31)] {
            assert!(number(bad, None).unwrap_err().starts_with("is not a number"), "{bad}");
        }
    }

    #[test]
    fn what_has_two_readings_is_named_unless_the_column_or_the_person_settles_it() {
        assert_eq!(number("1,234", None), Err("could be 1234 or 1.234".to_owned()));
        assert_eq!(number("1,234", Some(DecimalMark::Comma)).as_deref(), Ok("1.234"));
        assert_eq!(marks_shown(["1,234", "17", "2,5"].into_iter()), [DecimalMark::Comma]);
        assert_eq!(date("03/04/2031", None), Err("could be 2031-04-03 or 2031-03-04".to_owned()));
        assert_eq!(date("03/04/2031", Some(DateOrder::MonthFirst)).as_deref(), Ok("2031-03-04"));
        assert_eq!(orders_shown(["03/04/2031", "3/27/2031"].into_iter()), [DateOrder::MonthFirst]);
    }

    #[test]
    fn dates_are_read_as_spreadsheets_write_them() {
        for written in
            ["2031-03-07", "2031/3/7", "7.3.2031", "07-Mar-2031", "March 7, 2031", "2031-03-07 00:00:00"]
        {
            assert_eq!(date(written, None).as_deref(), Ok("2031-03-07"), "{written}");
        }
        for bad in ["7.3.31", "2031-02-30", "47914", "2031-03-07 14:30:00"] {
            assert!(date(bad, None).unwrap_err().starts_with("is not a date"), "{bad}");
        }
    }
}
