//! The forms in which names are searched and sorted. Databases disagree on all of this beyond ASCII, so the
//! forms are computed here and stored beside the names.

mod lookup;

use std::sync::LazyLock;

use icu_casemap::CaseMapper;
use icu_collator::{Collator, CollatorBorrowed, CollatorPreferences, preferences::CollationNumericOrdering};
use icu_properties::{
    CodePointMapData, CodePointSetData,
    props::{DefaultIgnorableCodePoint, Diacritic, Script},
};
pub(crate) use lookup::{KEY_PREFIX, Lookup};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};
use wardroom_domain::{Problem, accounts::Email, text};

use crate::Result;

/// In bytes, well within what an index of PostgreSQL takes.
const SORT_KEY_LIMIT: usize = 600;

/// The text in the form for searching: without case, accents, apostrophes and invisible marks.
pub(crate) fn searchable(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase().replace(text::is_apostrophe, "");
    }
    let (invisible, accents) =
        (CodePointSetData::new::<DefaultIgnorableCodePoint>(), CodePointSetData::new::<Diacritic>());
    let counts = |&c: &char| !text::is_apostrophe(c) && !invisible.contains(c);
    let decomposed: String = text.chars().filter(counts).nfkd().collect();
    let folded = CaseMapper::new().fold_string(&decomposed);
    let is_accent =
        |c: char| c == '\u{640}' || (is_combining_mark(c) && (c < '\u{900}' || accents.contains(c)));
    let mut letters = folded.chars().filter(|&c| !is_accent(c)).nfc().peekable();
    let mut normalize = String::with_capacity(text.len());
    while let Some(c) = letters.next() {
        match c {
            // In Chinese, Japanese and Korean, the space between a family name and a given name is optional.
            ' ' if normalize.ends_with(is_unspaced)
                && letters.peek().is_some_and(|&next| is_unspaced(next)) => {}
            '\u{2010}'..='\u{2015}' => normalize.push('-'),
            // Letters such as ł, ø and ı, whose mark is part of them.
            _ if !c.is_ascii() && script(c) == Script::Latin => match deunicode::deunicode_char(c) {
                Some(ascii) => normalize += &ascii.to_ascii_lowercase(),
                None => normalize.push(c),
            },
            _ => normalize.push(c),
        }
    }
    normalize
}

fn script(c: char) -> Script {
    CodePointMapData::<Script>::new().get(c)
}

fn is_unspaced(c: char) -> bool {
    [Script::Han, Script::Hiragana, Script::Katakana, Script::Hangul].contains(&script(c))
}

/// A person is found by their name, and by either spelling of their address.
pub(crate) fn person_search_text(name: &str, email: &str) -> String {
    let unicode = Email::in_unicode(email).map(|other| format!(" {other}")).unwrap_or_default();
    searchable(&format!("{name} {email}{unicode}"))
}

/// A key whose byte order is Unicode's collation order, with numbers sorted by value. Symbols before the first letter
/// or digit do not count.
pub(crate) fn sort_key(name: &str) -> Vec<u8> {
    static COLLATOR: LazyLock<Option<CollatorBorrowed<'static>>> = LazyLock::new(|| {
        let mut preferences = CollatorPreferences::default();
        preferences.numeric_ordering = Some(CollationNumericOrdering::True);
        Collator::try_new(preferences, Default::default()).ok()
    });
    let name = name.find(char::is_alphanumeric).map_or(name, |start| &name[start..]);
    let mut key = Vec::new();
    match &*COLLATOR {
        Some(collator) => drop(collator.write_sort_key_to(name, &mut key)),
        None => key.extend(name.bytes()),
    }
    key.truncate(SORT_KEY_LIMIT);
    key
}

/// The sort keys of the names that differ from this one at most in case and accents. A key begins with the letters'
/// weights, and a 1 ends those.
pub(crate) fn sort_key_range(name: &str) -> std::ops::Range<Vec<u8>> {
    let letters: Vec<u8> = sort_key(name).into_iter().take_while(|&byte| byte != 1).collect();
    letters.clone()..[letters, vec![2]].concat()
}

/// The words of a search. A text matches if it has each, anywhere and in any order.
pub(crate) struct Search(Vec<String>);

impl Search {
    pub fn new(typed: &str) -> Result<Self, Problem> {
        Ok(Self::of(&text::search("q", &typed.replace(text::is_invisible, ""))?))
    }

    /// Like [`Self::new`], for text that needs no validation.
    pub fn of(text: &str) -> Self {
        let words = text.split(|c: char| c.is_whitespace() || ",;，、\"“”„<>".contains(c)).map(searchable);
        let mut words: Vec<String> = words.filter(|word| !word.is_empty()).collect();
        words.sort();
        Self(words)
    }

    /// The words in their searchable form, sorted.
    pub fn words(&self) -> &[String] {
        &self.0
    }

    pub fn finds(&self, text: &str) -> bool {
        self.0.is_empty() || self.finds_searchable(&searchable(text))
    }

    pub fn finds_searchable(&self, searchable: &str) -> bool {
        self.0.iter().all(|word| searchable.contains(word))
    }

    /// Whether the search is the whole of this name, rather than a part.
    pub fn is_all_of(&self, name: &str) -> bool {
        self.0 == Self::of(name).0
    }
}

/// `Müller & Co.` gives `muller-co`. Short enough to take a suffix.
pub(crate) fn key_from_name(name: &str, otherwise: &str) -> String {
    let key: String = slug::slugify(name).chars().take(40).collect();
    let key = key.trim_matches('-');
    if key.is_empty() { otherwise } else { key }.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn search_ignores_accents_case_apostrophes_and_word_order_in_any_script() {
        let found = [
            ("jer", "Jérémie Faure"),
            ("MÜLLER zoe", "Zoe\u{308} Muller"),
            ("isik", "Işık Demir"),
            ("IPEK yilmaz", "İpek Yılmaz"),
            ("weiss", "Jörg Weiß"),
            ("lukasz", "Łukasz Nowak"),
            ("soren", "Søren"),
            ("nguyen duc", "Nguyễn Đức"),
            ("o'neil", "Pat O’Neil"),
            ("oneil", "Pat O'Neil"),
            ("Anna, Kiss", "Kiss Anna"),
            ("ΟΔΥΣΣΕΑΣ", "Οδυσσέας"),
            ("петр", "Пётр Иванов"),
            ("احمد", "أَحْمَد"),
            ("שלום", "שָׁלוֹם"),
            ("山田太郎", "山田 太郎"),
            ("太郎　山田", "山田太郎"),
            ("ｶﾞｲﾄﾞ", "ガイド"),
            ("\u{202a}ann\u{202c}", "Ann"),
        ];
        for (typed, name) in found {
            assert!(Search::new(typed).unwrap().finds(name), "{typed} in {name}");
        }
        for (typed, name) in [("anna lee", "Kiss Anna"), ("petr", "Пётр"), ("하", "한")] {
            assert!(!Search::new(typed).unwrap().finds(name), "{typed} in {name}");
        }
    }

    #[test]
    fn names_sort_as_people_expect() {
        let sorted = [
            "9 lives",
            "10.0.0.2",
            "10.0.0.10",
            "Ann Lee",
            "Anna Bell",
            "Ärztedaten",
            "🚀 Booster",
            "café",
            "Émile",
            "İzmir",
            "Łukasz",
            "Maria",
            "vm2",
            "VM10",
            "Zebra",
            "Ελένη",
            "Ёлка",
            "Жук",
        ];
        for pair in sorted.windows(2) {
            assert!(sort_key(pair[0]) < sort_key(pair[1]), "{pair:?}");
        }
    }
}
