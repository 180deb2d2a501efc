//! Text in SVG, which does not wrap by itself. Widths are estimated, so that the server draws the same.

/// Escapes text for element content and for quoted attributes, in both HTML and XML.
pub fn escaped(text: &str) -> String {
    let is_allowed = |c: &char| !matches!(c, '\u{fffe}' | '\u{ffff}') && (!c.is_control() || *c == '\n');
    html_escape::encode_double_quoted_attribute(&text.chars().filter(is_allowed).collect::<String>())
        .into_owned()
}

fn advance(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '!' | '|' => 0.29,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' => 0.41,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '…' => 0.92,
        '\u{2e80}'.. => 1.1,
        _ if c.is_uppercase() => 0.71,
        _ => 0.61,
    }
}

/// The estimated width, in multiples of the font size.
pub fn width(text: &str) -> f64 {
    text.chars().map(advance).sum()
}

/// Up to `most` lines no wider than `room`. The last ends in an ellipsis if there is more.
pub fn wrapped(text: &str, room: f64, most: usize) -> Vec<String> {
    let (mut rows, mut row) = (Vec::new(), String::new());
    for c in text.chars() {
        if c == '\n' {
            rows.push(std::mem::take(&mut row));
        } else {
            if c != ' ' && width(&row) + advance(c) > room {
                let rest = row.rfind([' ', '-']).map(|gap| row.split_off(gap + 1)).unwrap_or_default();
                rows.push(std::mem::replace(&mut row, rest).trim_end().to_owned());
            }
            row.push(c);
        }
        if rows.len() >= most {
            if let Some(last) = rows.last_mut() {
                if most == 1 && c != '\n' && !row.is_empty() && text.starts_with(&format!("{last} {row}")) {
                    *last = format!("{last} {row}");
                }
                while width(last) + advance('…') > room && last.pop().is_some() {}
                last.push('…');
            }
            return rows;
        }
    }
    rows.push(row);
    rows
}

/// One `<text>` element per row. The first row has its baseline at `y`.
pub fn lines(rows: &[String], x: i32, y: i32, spacing: i32) -> String {
    let line = |(row, down): (&String, i32)| {
        format!(r#"<text x="{x}" y="{}">{}</text>"#, y + down * spacing, escaped(row))
    };
    rows.iter().zip(0..).map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_breaks_between_words_where_it_can_and_says_when_there_is_more() {
        assert_eq!(wrapped("Customer Portal", 7.0, 2), ["Customer", "Portal"]);
        assert_eq!(wrapped("Customer Portal", 7.5, 1), ["Customer Po…"]);
        assert_eq!(wrapped("aaaaaaaaaaaaaaaa", 3.1, 2), ["aaaaa", "aaa…"]);
        assert_eq!(wrapped("a\n\nb", 9.0, 3), ["a", "", "b"]);
    }
}
