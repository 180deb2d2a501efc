//! Addresses as people paste them. Mail libraries read a header, and refuse all of it for one
//! stray word; here each piece gets its own result.

/// Splits pasted text at commas, semicolons, line breaks and spaces, and takes the address out of
/// `Name <address>`. A piece that is no address is returned as it is, so that it can be reported.
pub fn split_addresses(pasted: &str) -> Vec<&str> {
    let mut found = Vec::new();
    for mut entry in pasted.split(['\n', '\r']).flat_map(|line| split_outside_quotes(line, ';')) {
        while let Some((before, rest)) = entry.split_once('<')
            && let Some((address, after)) = rest.split_once('>')
        {
            // What stands before is the name, which may have commas, after any bare addresses.
            let unquoted = before.split('"').step_by(2).flat_map(|part| part.split(',')).flat_map(words);
            let address = bare(address);
            found.extend(unquoted.filter(|word| is_meant_as_address(word) && !address.starts_with(word)));
            found.push(address);
            entry = after;
        }
        for piece in entry.split(',').map(str::trim).filter(|piece| !piece.is_empty()) {
            if piece.contains('@') {
                found.extend(words(piece).filter(|word| is_meant_as_address(word)));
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

/// Rather than being part of a name: `ann.acme.example` has lost its `@`, but `J.R.` has not.
fn is_meant_as_address(word: &str) -> bool {
    word.contains('@') || (word.contains('.') && !word.chars().any(char::is_uppercase))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace().map(bare)
}

/// Without the punctuation that prose and mail programs put around an address.
fn bare(word: &str) -> &str {
    let word = word.trim().trim_end_matches('.').trim_matches(['"', '\'', '(', ')', '[', ']', '<', '>']);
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
    fn what_is_no_address_is_kept_to_be_reported() {
        let pasted = "a@x.example b.x.example\nc.x.example, J.R. Day <d@x.example>";
        assert_eq!(split_addresses(pasted), ["a@x.example", "b.x.example", "c.x.example", "d@x.example"]);
        assert_eq!(
            split_addresses("a@x.example, bo.x.example\nCy Day"),
            ["a@x.example", "bo.x.example", "Cy Day"]
        );
    }
}
