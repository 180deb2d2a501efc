//! Parsing pasted lists of addresses. Mail libraries refuse a whole header for one stray word; here each piece gets
//! its own result.

/// Splits pasted text at commas, semicolons, line breaks and spaces, and takes the address out of
/// `Name <address>`. A piece that is no address is returned as it is, so that it can be reported.
pub fn split_addresses(pasted: &str) -> Vec<&str> {
    let mut found = Vec::new();
    for mut entry in pasted.split(['\n', '\r']).flat_map(|line| split_outside_quotes(line, ';')) {
        while let Some((before, rest)) = entry.split_once('<')
            && let Some((address, after)) = rest.split_once('>')
        {
            // The text before `<` is any bare addresses, followed by the display name, which may contain commas.
            let unquoted: Vec<&str> = before.split('"').step_by(2).flat_map(|part| part.split(',')).collect();
            let address = trim_punctuation(address);
            for (place, part) in unquoted.iter().enumerate() {
                // The last part is the name for certain, and a name may have dots.
                let is_name = place + 1 == unquoted.len() || part.trim().contains(' ');
                let is_address = |word: &&str| word.contains('@') || (!is_name && is_meant_as_address(word));
                found.extend(
                    words(part).filter(is_address).filter(|word| !word.eq_ignore_ascii_case(address)),
                );
            }
            found.push(address);
            entry = after;
        }
        for piece in entry
            .split([',', '，', '、', '；'])
            .map(|piece| piece.trim_matches(is_blank))
            .filter(|piece| !piece.is_empty())
        {
            if piece.contains('@') {
                let is_address = |word: &&str| is_meant_as_address(word) && !is_abbreviation(word);
                found.extend(words(piece).filter(is_address));
            } else {
                found.push(piece);
            }
        }
    }
    found
}

fn split_outside_quotes(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let balanced = line.matches('"').count().is_multiple_of(2);
    let mut quoted = false;
    line.split(move |c| {
        quoted ^= balanced && c == '"';
        c == separator && !quoted
    })
}

/// Whether the word is meant as an address and not as part of a name. `ann.acme.example` is an address that has
/// lost its `@`, but `J.R.` is not.
fn is_meant_as_address(word: &str) -> bool {
    word.contains('@') || (word.contains('.') && !word.chars().any(char::is_uppercase))
}

/// Whether the word is an abbreviation such as `s.r.o` or `e.v`.
fn is_abbreviation(word: &str) -> bool {
    !word.contains('@') && word.split('.').all(|part| part.chars().count() <= 2)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || crate::text::is_invisible(c)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace().map(trim_punctuation)
}

/// Strips the punctuation that prose and mail programs put around an address.
fn trim_punctuation(word: &str) -> &str {
    let is_around = |c: char| is_blank(c) || "\"'()[]<>‘’“”„«»".contains(c);
    let word = word.trim_start_matches(is_around).trim_end_matches(|c| c == '.' || is_around(c));
    word.strip_prefix("mailto:").unwrap_or(word)
}

#[cfg(test)]
mod tests {
    use super::split_addresses;

    #[test]
    fn every_usual_separator_separates() {
        let pasted = "a@x.example, b@x.example;c@x.example\r\nd@x.example\te@x.example f@x.example,,\n";
        assert_eq!(split_addresses(pasted).concat().replace("@x.example", ""), "abcdef");
    }

    #[test]
    fn names_are_left_behind_however_they_are_written() {
        let pasted = "Ann Lee <a@x.example>, \"Roy; Bo, Jr.\" <b@x.example>; Day, Cy <c@x.example>, d@x.example, \
                      'e@x.example' <e@x.example>\nFay Wu\tf@x.example\nGil (g@x.example).\n<mailto:h@x.example>";
        assert_eq!(split_addresses(pasted).concat().replace("@x.example", ""), "abcdefgh");
    }

    #[test]
    fn a_name_with_dots_is_not_taken_for_an_address() {
        let pasted = "Kim Ek (ext.) <a@x.example>; Nord s.r.o. <b@x.example>; ann.lee <c@x.example>, Nord a.s., \
                      Praha <d@x.example>\nNord e.v. e@x.example\n\u{200e}\n\u{202a}“f@x.example”\u{202c}";
        assert_eq!(split_addresses(pasted).concat().replace("@x.example", ""), "abcdef");
    }

    #[test]
    fn what_is_no_address_is_kept_to_be_reported() {
        let pasted = "a@x.example b.x.example\nc.x.example, J.R. Day <d@x.example>";
        assert_eq!(split_addresses(pasted), ["a@x.example", "b.x.example", "c.x.example", "d@x.example"]);
        assert_eq!(
            split_addresses("a@x.example, bo.x.example\nCy Day"),
            ["a@x.example", "bo.x.example", "Cy Day"]
        );
    }
}
