//! Parsing and normalizing email addresses.

use std::{
    cmp::Ordering,
    fmt,
    hash::{Hash, Hasher},
};

use email_address::EmailAddress;
use icu_properties::{CodePointSetData, props::DefaultIgnorableCodePoint};
use unicode_normalization::UnicodeNormalization;

use crate::{Problem, text};

/// An address in the form in which it is stored, compared and mailed to: in lower case, without invisible
/// marks, and with its domain in Punycode.
#[derive(Clone, Debug)]
pub struct Email {
    address: String,
    /// The address as it was typed, in lower case. `None` if that is the same as `address`.
    spelling: Option<String>,
}

impl Email {
    /// In bytes: the most that SMTP carries.
    pub const LIMIT: usize = 254;

    pub fn parse(field: &str, typed: &str) -> Result<Self, Problem> {
        let too_long =
            || Problem::invalid(field, format!("An address has up to {} characters.", Self::LIMIT));
        let spelling = match typed.trim() {
            ascii if ascii.is_ascii() => ascii.to_ascii_lowercase(),
            other => other.nfc().collect::<String>().to_lowercase(),
        };
        if spelling.len() > 4 * Self::LIMIT {
            return Err(too_long());
        }
        match canonical(&spelling) {
            address if is_valid(&address) => Ok(Self {
                spelling: (spelling != address && is_valid(&spelling)).then_some(spelling),
                address,
            }),
            _ if is_valid(&spelling) => Ok(Self { address: spelling, spelling: None }),
            address if address.is_empty() => Err(Problem::invalid(field, "Enter an email address.")),
            address if address.len() > Self::LIMIT => Err(too_long()),
            _ => Err(Problem::invalid(
                field,
                format!("{} is not an email address.", text::quoted(typed.trim())),
            )),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.address
    }

    /// The spellings to look an account up by, in order. Where two stored accounts normalize to the same address,
    /// one of them keeps its own spelling.
    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        self.spelling.as_deref().into_iter().chain([self.as_str()])
    }

    /// The address with its domain as people write it, if that is different.
    pub fn in_unicode(address: &str) -> Option<String> {
        let (local, domain) = address.rsplit_once('@').filter(|(_, domain)| domain.contains("xn--"))?;
        let (domain, outcome) = idna::domain_to_unicode(domain);
        outcome.ok().map(|()| format!("{local}@{domain}"))
    }
}

fn canonical(lower_case: &str) -> String {
    // Nothing below changes such an address, and most are like it.
    if lower_case
        .bytes()
        .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'@' | b'.' | b'-' | b'_' | b'+'))
    {
        return lower_case.to_owned();
    }
    let invisible = CodePointSetData::new::<DefaultIgnorableCodePoint>();
    let visible = lower_case.chars().filter(|&c| !invisible.contains(c));
    let unified = visible.map(|c| if c != '`' && text::is_apostrophe(c) { '\'' } else { c });
    // The capital of a Turkish i leaves its dot behind in lower case.
    let address = unified.nfkc().collect::<String>().trim().to_lowercase().replace("i\u{307}", "i");
    match address.rsplit_once('@').map(|(local, domain)| (local, idna::domain_to_ascii(domain))) {
        Some((local, Ok(domain))) => format!("{local}@{domain}"),
        _ => address,
    }
}

fn is_valid(address: &str) -> bool {
    // Quoted names and literal hosts are legal, but in a form they are mistakes or tricks.
    let plain = !address.chars().any(|c| c.is_whitespace() || text::is_control(c) || "\"<>[]".contains(c));
    let has_dotted_domain = address.rsplit_once('@').is_some_and(|(_, domain)| domain.contains('.'));
    address.len() <= Email::LIMIT && plain && has_dotted_domain && EmailAddress::is_valid(address)
}

impl fmt::Display for Email {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.address)
    }
}

impl PartialEq for Email {
    fn eq(&self, other: &Self) -> bool {
        self.address == other.address
    }
}

impl Eq for Email {}

impl PartialOrd for Email {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Email {
    fn cmp(&self, other: &Self) -> Ordering {
        self.address.cmp(&other.address)
    }
}

impl Hash for Email {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address.hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::Email;

    #[test]
    fn case_and_surrounding_space_do_not_count() {
        assert_eq!(
            Email::parse("email", " O'Neil+x@Acme.Example\n").unwrap().as_str(),
            "o'neil+x@acme.example"
        );
    }

    #[test]
    fn one_mailbox_has_one_address_however_it_is_pasted() {
        let cases = [
            ("\u{200e}lrm@nord.example", "lrm@nord.example"),
            ("\u{202a} zw@nord.example\u{200b}\u{202c}", "zw@nord.example"),
            ("so\u{ad}ft@nord.example", "soft@nord.example"),
            ("YASİN@NORD.EXAMPLE", "yasin@nord.example"),
            ("o’hara@nord.example", "o'hara@nord.example"),
            ("ｋｉｍ＠nord。example", "kim@nord.example"),
            ("Max@MU\u{308}LLER.example", "max@xn--mller-kva.example"),
            ("jörg@nord.example", "jörg@nord.example"),
        ];
        for (typed, stored) in cases {
            assert_eq!(Email::parse("email", typed).unwrap().as_str(), stored);
            assert_eq!(Email::parse("email", stored), Email::parse("email", typed));
        }
        assert_eq!(Email::in_unicode("max@xn--mller-kva.example").unwrap(), "max@müller.example");
    }

    #[test]
    fn what_cannot_be_mailed_is_refused() {
        let bad =
            ["", "ann", "ann@acme", "a b@acme.example", "a@b@acme.example", "a@acme.example\nBcc: b@c.d"];
        for text in bad.into_iter().chain(["Ann <a@acme.example>", "a@[127.0.0.1]", "a@acme..example"]) {
            assert!(Email::parse("email", text).is_err(), "{text:?}");
        }
    }
}
