use std::fmt;

use email_address::EmailAddress;
use unicode_normalization::UnicodeNormalization;

use crate::{Problem, text};

/// An address in the form in which it is stored and compared: trimmed and in lower case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Email(String);

impl Email {
    /// In bytes: the most that SMTP carries.
    pub const LIMIT: usize = 254;

    pub fn parse(field: &str, typed: &str) -> Result<Self, Problem> {
        let address = typed.trim().nfc().collect::<String>().to_lowercase();
        if address.is_empty() {
            return Err(Problem::invalid(field, "Enter an email address."));
        }
        if address.len() > Self::LIMIT {
            return Err(Problem::invalid(field, format!("An address has up to {} characters.", Self::LIMIT)));
        }
        // Quoted names and literal hosts are legal, but in a form they are mistakes or tricks.
        let plain =
            !address.chars().any(|c| c.is_whitespace() || text::is_control(c) || "\"<>[]".contains(c));
        let has_dotted_domain = address.rsplit_once('@').is_some_and(|(_, domain)| domain.contains('.'));
        if plain && has_dotted_domain && EmailAddress::is_valid(&address) {
            return Ok(Self(address));
        }
        Err(Problem::invalid(field, format!("{} is not an email address.", text::quoted(typed.trim()))))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Email {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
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
    fn what_cannot_be_mailed_is_refused() {
        let bad =
            ["", "ann", "ann@acme", "a b@acme.example", "a@b@acme.example", "a@acme.example\nBcc: b@c.d"];
        for text in bad.into_iter().chain(["Ann <a@acme.example>", "a@[127.0.0.1]", "a@acme..example"]) {
            assert!(Email::parse("email", text).is_err(), "{text:?}");
        }
    }
}
