//! Strips what other programs put around a number or a date: currencies, signs, times of day, names of days.
//! [`super::notation`] reads what is left.

use unicode_normalization::UnicodeNormalization;

use crate::text;

const CURRENCIES: &[&str] = &[
    "US$", "A$", "C$", "R$", "$", "€", "£", "¥", "₹", "₩", "₺", "₽", "₪", "EUR", "USD", "GBP", "CHF", "JPY",
    "CNY", "INR", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "BRL", "MXN", "ZAR", "SGD",
    "HKD", "kr.", "kr", "zł", "Kč", "Fr.", "円", "%",
];
/// Month names in German, French, Spanish, Italian and Dutch, without accents, where they differ from English.
const MONTHS: [&[&str]; 12] = [
    &["januar", "janvier", "enero", "gennaio", "januari", "janner"],
    &["februar", "fevrier", "febrero", "febbraio", "februari"],
    &["marz", "mrz", "mars", "marzo", "maart", "mrt"],
    &["avril", "abril", "aprile"],
    &["mai", "mayo", "maggio", "mei"],
    &["juni", "juin", "junio", "giugno"],
    &["juli", "juillet", "julio", "luglio"],
    &["aout", "agosto", "augustus"],
    &["septembre", "septiembre", "settembre"],
    &["oktober", "octobre", "octubre", "ottobre"],
    &["novembre", "noviembre"],
    &["dezember", "decembre", "diciembre", "dicembre"],
];
const MONTH_NAMES: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const DAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Two-digit years below this are in the 2000s, and the others in the 1900s.
pub const PIVOT_YEAR: u8 = 70;

/// Splits off a number's currency or percent sign. Brackets or a trailing minus make the number negative.
pub fn bare_number(written: &str) -> (String, Option<&'static str>) {
    let written: String = written.chars().filter(|&c| !text::is_invisible(c)).flat_map(half_width).collect();
    let (mut rest, mut signs, mut unit) = (written.trim(), 0, None);
    for _layer in 0..4 {
        let in_brackets = rest.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
        // `1.200,-` is a round amount, not a negative one.
        if let Some(round) = [",-", ".-", ",–", ".–"].iter().find_map(|dash| rest.strip_suffix(dash)) {
            rest = round;
        } else if let Some(inner) =
            in_brackets.or_else(|| rest.strip_prefix(['-', '−'])).or_else(|| rest.strip_suffix('-'))
        {
            (rest, signs) = (inner.trim(), signs + 1);
        } else if let Some((found, inner)) = unit.is_none().then(|| without_currency(rest)).flatten() {
            (rest, unit) = (inner.trim(), Some(found));
        }
    }
    ("-".repeat(signs) + rest, unit)
}

fn without_currency(amount: &str) -> Option<(&'static str, &str)> {
    CURRENCIES
        .iter()
        .find_map(|&unit| Some((unit, amount.strip_prefix(unit).or_else(|| amount.strip_suffix(unit))?)))
}

/// Converts full-width characters only. Full NFKC would turn `10²` into `102`.
fn half_width(c: char) -> Vec<char> {
    if ('\u{ff00}'..='\u{ffef}').contains(&c) { std::iter::once(c).nfkc().collect() } else { vec![c] }
}

/// The date without its time of day, ignoring any time zone. Also returns whether its year had two digits.
pub fn bare_date(written: &str) -> (String, bool) {
    let written: String = written.chars().filter(|&c| !text::is_invisible(c)).flat_map(half_width).collect();
    let written = text::unaccented(&written).replace(['年', '月'], "-").replace('日', "");
    let day = match written.split_once(':') {
        Some((before, minutes)) if minutes.starts_with(|c: char| c.is_ascii_digit()) => {
            let day = before.trim_end_matches(|c: char| c.is_ascii_digit());
            if before.len() - day.len() > 2 { &written } else { day.strip_suffix('t').unwrap_or(day) }
        }
        _ => &written,
    };
    if day.len() == 8 && day.starts_with(['1', '2']) && day.bytes().all(|byte| byte.is_ascii_digit()) {
        return (format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..]), false);
    }
    let is_filler = |part: &str| {
        ["", "at", "um", "de", "of"].contains(&part)
            || (part.len() >= 3 && DAYS.iter().any(|name| name.starts_with(part)))
    };
    let parts = day.split(|c: char| c.is_whitespace() || "-/.,".contains(c)).filter(|part| !is_filler(part));
    let mut parts: Vec<String> = parts.map(english).collect();
    let is_named = parts.iter().any(|part| part.starts_with(char::is_alphabetic));
    let separator = if day.contains('.') && !is_named { "." } else { "/" };
    let mut is_short = false;
    // `31-03-27` could as well begin with its year.
    if let [first, _, year] = parts.as_mut_slice()
        && (is_named || !day.contains('-'))
        && first.parse::<u16>().map_or(true, |number| number < 100)
        && let (2, Ok(number)) = (year.len(), year.parse::<u8>())
    {
        (*year, is_short) = (format!("{}{year}", if number < PIVOT_YEAR { 20 } else { 19 }), true);
    }
    (parts.join(separator), is_short)
}

/// A month's English name, or a day without its ordinal ending.
fn english(part: &str) -> String {
    let mut months =
        (0..12).filter(|&month| part.len() >= 3 && MONTHS[month].iter().any(|name| name.starts_with(part)));
    if let (Some(month), None) = (months.next(), months.next()) {
        return MONTH_NAMES[month].to_owned();
    }
    let number = ["st", "nd", "rd", "th", "er"].iter().find_map(|ending| part.strip_suffix(ending));
    number.filter(|number| number.parse::<u8>().is_ok()).unwrap_or(part).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::items::notation::{date, number};

    #[test]
    fn an_amount_is_read_without_its_currency() {
        let cases = [
            ("$1,200.50", "1200.5"),
            ("1.200,50\u{a0}€", "1200.5"),
            ("CHF 1'200.-", "1200"),
            ("($730.00)", "-730"),
            ("-€ 5", "-5"),
            ("$-5", "-5"),
            ("12.5-", "-12.5"),
            ("99.9%", "99.9"),
            ("￥１２００", "1200"),
            ("1.5e-03", "0.0015"),
        ];
        for (written, stored) in cases {
            assert_eq!(number(&bare_number(written).0, None).as_deref(), Ok(stored), "{written}");
        }
        for bad in ["12 kg", "$1.2k", "€5 M", "about 7", "(-5)", "$5€", "10²", "3-5", "-"] {
            assert!(number(&bare_number(bad).0, None).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_date_is_read_without_its_time_of_day() {
        let same = [
            "2031-03-27 14:30:00",
            "2031-03-27T00:00:00.000Z",
            "2031-03-27T23:30:00-05:00",
            "3/27/2031 1:25:31 PM",
            "27-Mar-31",
            "27.03.31",
            "3/27/31 9:00",
            "Thursday, March 27th, 2031 at 9:00",
            "27. März 2031",
            "27 mars 2031",
            "2031年3月27日",
            "20310327",
            "2031.03.27",
        ];
        for written in same {
            assert_eq!(date(&bare_date(written).0, None).as_deref(), Ok("2031-03-27"), "{written}");
        }
        assert_eq!(bare_date("15-Nov-98"), ("15/nov/1998".to_owned(), true));
        assert_eq!(date(&bare_date("1 August 2031 10:00").0, None).as_deref(), Ok("2031-08-01"));
        for bad in ["31-03-27", "47934", "14:30", "Mar-31", "Q1 2031", "03/04/31", "2031-02-30 10:00"] {
            assert!(date(&bare_date(bad).0, None).is_err(), "{bad}");
        }
    }
}
