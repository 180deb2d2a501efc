//! Text in SVG, which does not wrap by itself. Widths are estimated, so that the server draws the same.

use unicode_bidi::{Direction, get_base_direction};
use unicode_segmentation::UnicodeSegmentation;

/// Escapes text for element content and for quoted attributes, in both HTML and XML.
pub fn escaped(text: &str) -> String {
    let is_allowed = |c: &char| !matches!(c, '\u{fffe}' | '\u{ffff}') && (!c.is_control() || *c == '\n');
    html_escape::encode_double_quoted_attribute(&text.chars().filter(is_allowed).collect::<String>())
        .into_owned()
}

/// Of what a reader takes for one character.
fn advance(character: &str) -> f64 {
    let is_emoji = character
        .chars()
        .any(|c| matches!(c, '\u{fe0f}' | '\u{2600}'..='\u{27bf}' | '\u{1f000}'..='\u{1faff}'));
    // In the scripts of South Asia, signs stand beside their consonant.
    let beside = character.chars().skip(1).filter(|c| ('\u{900}'..'\u{e00}').contains(c)).count();
    match character.chars().next().unwrap_or(' ') {
        _ if is_emoji => 1.3,
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '!' | '|' => 0.29,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' => 0.41,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '…' => 0.92,
        '\u{2e80}'.. => 1.1,
        first if first.is_uppercase() => 0.71,
        _ => 0.61 + 0.3 * beside as f64,
    }
}

/// The estimated width, in multiples of the font size.
pub fn width(text: &str) -> f64 {
    text.graphemes(true).map(advance).sum()
}

fn runs_leftwards(paragraph: &str) -> bool {
    !paragraph.is_ascii() && get_base_direction(paragraph) == Direction::Rtl
}

/// The attribute that a `<text>` needs for this paragraph.
pub fn direction(paragraph: &str) -> &'static str {
    if runs_leftwards(paragraph) { r#" direction="rtl""# } else { "" }
}

pub struct Row {
    pub text: String,
    /// Its paragraph's [`direction`].
    direction: &'static str,
}

/// Up to `most` rows no wider than `room`. The last ends in an ellipsis if there is more.
pub fn wrapped(text: &str, room: f64, most: usize) -> Vec<Row> {
    let (mut rows, mut paragraphs) = (Vec::new(), text.split('\n').peekable());
    while let Some(paragraph) = paragraphs.next() {
        let (mut rest, direction) = (paragraph, direction(paragraph));
        loop {
            let fits = fitting(rest, room);
            let is_last = rows.len() + 1 >= most;
            if is_last && (fits.len() < rest.len() || paragraphs.peek().is_some()) {
                let text = format!("{}…", fitting(rest, room - advance("…")).trim_end());
                rows.push(Row { text, direction });
                return rows;
            }
            let gap = fits.rfind([' ', '-']).filter(|_| fits.len() < rest.len());
            let (row, next) = rest.split_at(gap.map_or(fits.len(), |gap| after_character_at(rest, gap)));
            rows.push(Row { text: row.trim_end().to_owned(), direction });
            rest = next;
            if rest.is_empty() {
                break;
            }
        }
    }
    rows
}

/// The longest start of `text` that fits, with the spaces after it. It has at least one character.
fn fitting(text: &str, room: f64) -> &str {
    let mut taken = 0.0;
    let too_far = text.grapheme_indices(true).find(|&(at, character)| {
        taken += advance(character);
        at > 0 && character != " " && taken > room
    });
    too_far.map_or(text, |(at, _)| &text[..at])
}

fn after_character_at(text: &str, at: usize) -> usize {
    at + text[at..].graphemes(true).next().map_or(0, str::len)
}

/// One `<text>` element per row, from the side at which its script begins. The first has its baseline at `y`.
pub fn lines(rows: &[Row], (left, right): (i32, i32), y: i32, spacing: i32) -> String {
    let line = |(Row { text, direction }, down): (&Row, i32)| {
        let x = if direction.is_empty() { left } else { right };
        format!(r#"<text x="{x}" y="{}"{direction}>{}</text>"#, y + down * spacing, escaped(text))
    };
    rows.iter().zip(0..).map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str, room: f64, most: usize) -> Vec<String> {
        wrapped(text, room, most).into_iter().map(|row| row.text).collect()
    }

    #[test]
    fn text_breaks_between_words_where_it_can_and_says_when_there_is_more() {
        assert_eq!(rows("Customer Portal", 7.0, 2), ["Customer", "Portal"]);
        assert_eq!(rows("Customer Portal", 7.5, 1), ["Customer Po…"]);
        assert_eq!(rows("aaaaaaaaaaaaaaaa", 3.1, 2), ["aaaaa", "aaa…"]);
        assert_eq!(rows("a\n\nb", 9.0, 3), ["a", "", "b"]);
        assert_eq!(rows("a\nb", 9.0, 1), ["a…"]);
    }

    #[test]
    fn no_row_ends_within_a_character() {
        for character in ["🇩🇪", "👩‍👩‍👧", "e\u{301}", "👍🏽", "नि"] {
            for room in 2..14 {
                for row in rows(&format!("好{}", character.repeat(30)), f64::from(room), 3) {
                    assert_eq!(row.replace(character, "").replace(['好', '…'], ""), "", "{row}");
                }
            }
        }
    }

    #[test]
    fn each_row_runs_as_its_paragraph_does() {
        let markup = lines(&wrapped("שרת CRM חדש!\nCRM שרת", 3.0, 9), (1, 99), 0, 0);
        assert!(markup.contains(r#"<text x="99" y="0" direction="rtl">CRM</text>"#), "{markup}");
        assert!(markup.ends_with(r#"<text x="1" y="0">שרת</text>"#), "{markup}");
    }
}
