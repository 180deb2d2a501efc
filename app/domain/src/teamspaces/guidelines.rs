//! A teamspace's guidelines. What they enforce only ever narrows the rules, and is off by default.

use serde::{Deserialize, Serialize};

use crate::{Problem, sharing::Enforcement, text};

pub const GUIDELINES_LIMIT: usize = 10_000;
pub const FORBIDDEN_WORD_LIMIT: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Guidelines {
    pub text: String,
    /// Words or phrases that names and content must not contain.
    pub forbidden_words: Vec<String>,
    pub enforcement: Enforcement,
}

impl Guidelines {
    /// `words` is the forbidden words, separated by commas or line breaks.
    pub fn parse(text: &str, words: &str, enforcement: Enforcement) -> Result<Self, Problem> {
        let refuse = |message: String| Err(Problem::invalid("forbidden_words", message));
        let mut forbidden_words = Vec::new();
        for word in words.split([',', '\n']).map(str::trim).filter(|word| !word.is_empty()) {
            let word = text::name("forbidden_words", word)?;
            if spaced(&word).trim().is_empty() {
                return refuse(format!("{} has no letter or digit.", text::quoted(&word)));
            }
            if !forbidden_words.contains(&word) {
                forbidden_words.push(word);
            }
            if forbidden_words.len() > FORBIDDEN_WORD_LIMIT {
                return refuse(format!("There can be up to {FORBIDDEN_WORD_LIMIT} forbidden words."));
            }
        }
        Ok(Self {
            text: text::long("text", "guideline", text, GUIDELINES_LIMIT)?,
            forbidden_words,
            enforcement,
        })
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Returns a function that finds the first forbidden word in a text. Words match whole, without regard to case
    /// or punctuation.
    pub fn finder<'a>(&'a self) -> impl Fn(&str) -> Option<&'a str> {
        let patterns: Vec<(&str, String)> =
            self.forbidden_words.iter().map(|word| (word.as_str(), spaced(word))).collect();
        move |content| {
            let content = if patterns.is_empty() { String::new() } else { spaced(content) };
            patterns.iter().find(|(_, pattern)| content.contains(pattern)).map(|(word, _)| *word)
        }
    }

    pub fn check(&self, field: &str, content: &str) -> Result<(), Problem> {
        match self.finder()(content) {
            Some(word) => {
                Err(Problem::invalid(field, format!("The teamspace’s guidelines forbid “{word}”.")))
            }
            None => Ok(()),
        }
    }
}

/// The text's words, folded, with one space between and around them. Invisible marks do not split a word.
fn spaced(content: &str) -> String {
    let folded = text::fold(content)
        .replace(['\u{ad}', '\u{200b}', '\u{200c}', '\u{200d}', '\u{2060}', '\u{feff}'], "");
    let words: Vec<&str> =
        folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    format!(" {} ", words.join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forbidden_words_match_whole_whatever_their_case_and_punctuation() {
        let guidelines = Guidelines::parse("", "Project X,\r\nart", Enforcement::default()).unwrap();
        let find = guidelines.finder();
        assert_eq!(
            [find("The PROJECT-x plan"), find("(Art)"), find("a\u{200b}rt")],
            [Some("Project X"), Some("art"), Some("art")]
        );
        assert_eq!([find("Quarter start"), find("Project Xavier"), find("")], [None; 3]);
        assert!(Guidelines::parse("", "!!", Enforcement::default()).is_err());
    }
}
