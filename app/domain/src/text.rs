//! Checks on the text that people type, and the small pieces of grammar that messages share.

use unicode_normalization::UnicodeNormalization;

use crate::Problem;
pub use crate::released::text::*;

/// The most characters in the name of a person, organization, role, group or node.
pub const NAME_LIMIT: usize = 100;
pub const DESCRIPTION_LIMIT: usize = 2_000;
pub const SEARCH_LIMIT: usize = 254;
/// The most characters in the key of a role, privilege, group or node.
pub const KEY_LIMIT: usize = 64;

/// A name: trimmed, on one line, not empty.
pub fn name(field: &str, text: &str) -> Result<String, Problem> {
    line(field, "name", text, NAME_LIMIT)
}

/// Like [`name`], with its own limit. Error messages call the text `what`.
pub fn line(field: &str, what: &str, text: &str, limit: usize) -> Result<String, Problem> {
    let name = checked(field, what, text.trim(), limit, false)?;
    if name.chars().all(|c| matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')) {
        return Err(Problem::invalid(field, format!("Enter a {what}.")));
    }
    Ok(name)
}

/// A description: trimmed, perhaps empty, with `\n` for line breaks.
pub fn description(field: &str, text: &str) -> Result<String, Problem> {
    long(field, "description", text, DESCRIPTION_LIMIT)
}

/// Like [`description`], with its own limit. Error messages call the text `what`.
pub fn long(field: &str, what: &str, text: &str, limit: usize) -> Result<String, Problem> {
    checked(field, what, &text.trim().replace("\r\n", "\n"), limit, true)
}

/// Checks a search term, and returns it folded.
pub fn search(field: &str, text: &str) -> Result<String, Problem> {
    checked(field, "search", &text.trim().replace('\t', " "), SEARCH_LIMIT, false).map(|text| fold(&text))
}

/// Normalizes case and the encoding of accents, for comparing text.
pub fn fold(text: &str) -> String {
    text.nfc().flat_map(char::to_lowercase).map(|c| if c == 'ς' { 'σ' } else { c }).collect()
}

/// Names that have the same plain form cannot be told apart on a screen: they differ only in case,
/// spacing, width, the style of apostrophes and hyphens, or invisible marks.
pub fn plain(name: &str) -> String {
    let unified = name.chars().filter(|&c| !is_invisible(c)).map(|c| match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        _ if is_apostrophe(c) => '\'',
        _ => c,
    });
    let folded = fold(&unified.nfkc().collect::<String>()).replace("i\u{307}", "i");
    folded.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '’' | '‘' | 'ʼ' | 'ʻ' | '´' | '`' | '′' | '＇')
}

/// The marks that copying from a page or a mail program leaves in text.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// Folds the text, and drops accents and apostrophes. It is for searching in the browser, which lacks the server's
/// Unicode tables.
pub fn unaccented(text: &str) -> String {
    fold(text).nfd().filter(|&c| !matches!(c, '\u{300}'..='\u{36f}') && !is_apostrophe(c)).collect()
}

/// A sort key that needs no collation tables. Accents and leading symbols do not count, and `vm2` comes before
/// `vm10`.
pub fn rough_order(name: &str) -> String {
    let letters: Vec<char> = unaccented(name).chars().skip_while(|c| !c.is_alphanumeric()).collect();
    let padded = |run: &[char]| {
        let zeros = if run[0].is_ascii_digit() { 20_usize.saturating_sub(run.len()) } else { 0 };
        "0".repeat(zeros) + &String::from_iter(run)
    };
    letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(padded).collect()
}

/// A key: the permanent name by which files, commands and URLs refer to something.
pub fn key(field: &str, text: &str) -> Result<String, Problem> {
    let sound = text.len() <= KEY_LIMIT
        && text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '-'));
    if sound {
        return Ok(text.to_owned());
    }
    Err(Problem::invalid(
        field,
        format!(
            "{} is not a key. A key has up to {KEY_LIMIT} letters, digits, dots, hyphens and underscores, \
             and starts with a letter or digit.",
            quoted(text)
        ),
    ))
}

fn checked(field: &str, what: &str, text: &str, limit: usize, lines: bool) -> Result<String, Problem> {
    let length = text.chars().count();
    if length > limit {
        return Err(Problem::invalid(
            field,
            format!("A {what} can have up to {limit} characters; this one has {length}."),
        ));
    }
    match text.chars().find(|&c| is_control(c) && !(lines && matches!(c, '\n' | '\t'))) {
        Some(c) => Err(Problem::invalid(
            field,
            format!("A {what} cannot contain the control character U+{:04X}.", u32::from(c)),
        )),
        None => Ok(text.to_owned()),
    }
}

/// The usual control characters, plus line separators and the bidirectional overrides that can disguise text.
pub(crate) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Unchecked input, made short and harmless enough to repeat in a message.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 80;
    let start: String =
        text.chars().take(SHOWN).map(|c| if is_control(c) { '\u{fffd}' } else { c }).collect();
    let more = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("“{start}{more}”")
}

/// Text from another system, which cannot be refused: trimmed, within `limit`, and with a space for each
/// control character.
pub fn sanitized(text: &str, limit: usize, lines: bool) -> String {
    let tame = |c: char| if is_control(c) && !(lines && matches!(c, '\n' | '\t')) { ' ' } else { c };
    text.replace("\r\n", "\n").trim().chars().map(tame).take(limit).collect::<String>().trim().to_owned()
}

/// `1 seat`, `3 seats`, `12,000 seats`
pub fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", self::number(number), if number == 1 { "" } else { "s" })
}

/// `12,000`
pub fn number(number: u64) -> String {
    grouped(&number.to_string())
}

/// A stored number as people read it: `-12,000.5`. Four digits stay together, since they are often a year or a port.
pub fn decimal(stored: &str) -> String {
    let (sign, rest) = stored.split_at(usize::from(stored.starts_with('-')));
    let (whole, fraction) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
    let is_long = whole.len() > 4 && whole.bytes().all(|byte| byte.is_ascii_digit());
    if is_long { format!("{sign}{}{fraction}", grouped(whole)) } else { stored.to_owned() }
}

fn grouped(digits: &str) -> String {
    let mut text = String::new();
    for (place, digit) in digits.chars().enumerate() {
        text.extend((place > 0 && (digits.len() - place).is_multiple_of(3)).then_some(','));
        text.push(digit);
    }
    text
}

/// `a, b and c`, with `and` or `or` as the conjunction.
pub fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

/// Like [`list`], but names only the first `shown` items: `a, b and 7 more`.
pub fn some_of(items: &[String], shown: usize, conjunction: &str) -> String {
    match items.split_at_checked(shown) {
        Some((first, rest @ [_, _, ..])) => format!("{} {conjunction} {} more", first.join(", "), rest.len()),
        _ => list(items, conjunction),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_trimmed_and_limited_in_characters_not_bytes() {
        assert_eq!(name("name", "  Zoë "), Ok("Zoë".to_owned()));
        assert!(name("name", &"é".repeat(100)).is_ok());
        assert!(name("name", &"é".repeat(101)).unwrap_err().message.contains("this one has 101"));
    }

    #[test]
    fn a_name_cannot_be_blank_or_carry_control_characters() {
        for bad in ["", "  ", "\u{200b}", "a\r\nBcc: b", "a\0b", "a\u{202e}b"] {
            assert_eq!(name("name", bad).unwrap_err().field.as_deref(), Some("name"), "{bad:?}");
        }
    }

    #[test]
    fn folding_ignores_case_and_how_accents_are_encoded() {
        assert_eq!(fold("QUALITA\u{308}T"), "qualität");
    }

    #[test]
    fn names_that_look_alike_have_one_plain_form() {
        for alike in ["Sales  EU", "sales\u{a0}eu", "Sales\u{200b} EU", "Ｓales EU"] {
            assert_eq!(plain(alike), "sales eu", "{alike:?}");
        }
        assert_eq!(plain("O’Neil – İzmir"), "o'neil - izmir");
        assert_ne!(plain("Bär"), plain("Bar"));
    }

    #[test]
    fn the_rough_order_ignores_accents_and_leading_symbols_and_counts_numbers() {
        let sorted = ["Ärztedaten", "🚀 Booster", "İzmir", "vm2", "vm10", "Zebra"];
        assert!(sorted.map(rough_order).is_sorted());
    }

    #[test]
    fn thousands_are_set_apart() {
        assert_eq!([0, 999, 1_000, 1_234_567].map(number), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!(count(12_000, "seat"), "12,000 seats");
        let stored = ["8080", "-1250000.12345", "12000", "0.123456", "about 12000"];
        assert_eq!(stored.map(decimal), ["8080", "-1,250,000.12345", "12,000", "0.123456", "about 12000"]);
    }

    #[test]
    fn a_description_keeps_its_lines() {
        assert_eq!(description("d", "one\r\ntwo\n"), Ok("one\ntwo".to_owned()));
    }

    #[test]
    fn a_key_cannot_change_the_url_it_stands_in() {
        assert!(key("key", "export.payroll").is_ok());
        for bad in ["", "..", "a/b", "a b", "a?b", &"a".repeat(65)] {
            assert!(key("key", bad).is_err(), "{bad:?}");
        }
    }
}
