//! Merging two people's edits of one note.

use diffy::{ConflictStyle, MergeOptions};
use unicode_segmentation::UnicodeSegmentation;

/// Both edits of `base`, if they are in different places.
pub(super) fn without_conflict(base: &str, mine: &str, theirs: &str) -> Option<String> {
    merge([base, mine, theirs], |text| text.split_word_bounds().collect()).ok()
}

/// Both edits of `base`. Where they have changed the same words, both paragraphs stay, theirs first.
pub(super) fn keeping_both(base: &str, mine: &str, theirs: &str) -> String {
    without_conflict(base, mine, theirs).unwrap_or_else(|| {
        merge([base, mine, theirs], |text| text.split_inclusive('\n').collect()).unwrap_or_else(|both| both)
    })
}

/// The library merges lines, so each piece is given a line of its own, as JSON. The error has both sides of each conflict.
fn merge(texts: [&str; 3], pieces: fn(&str) -> Vec<&str>) -> Result<String, String> {
    let as_lines = |text: &str| -> String {
        pieces(&format!("{text}\n"))
            .into_iter()
            .map(|piece| format!("{}\n", serde_json::json!(piece)))
            .collect()
    };
    let as_text = |lines: String| {
        let text: String =
            lines.lines().filter_map(|line| serde_json::from_str::<String>(line).ok()).collect();
        text.trim_end().to_owned()
    };
    let [base, mine, theirs] = texts.map(as_lines);
    MergeOptions::new()
        .set_conflict_style(ConflictStyle::Merge)
        .merge(&base, &theirs, &mine)
        .map(as_text)
        .map_err(as_text)
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_texts_stay() {
        for (base, mine, theirs, merged) in [
            ("Plan", "Plan for May", "Plan\nAsk Bo", "Plan for May\nAsk Bo"),
            ("Move the CRM in May", "Move the ERP in May", "Move the CRM in June", "Move the ERP in June"),
            ("One two three", "One three", "One two three four", "One three four"),
            ("Due in May\nAnn", "Due in June\nAnn", "Due in July\nAnn", "Due in July\nDue in June\nAnn"),
            ("", "Mine", "Theirs", "Theirs\nMine"),
            ("Old plan", "", "Old idea", "Old idea"),
            ("系统", "新系统", "系统上线", "新系统上线"),
            ("=======", "=======\n<<<<<<< a", "b\n=======", "b\n=======\n<<<<<<< a"),
        ] {
            assert_eq!(super::keeping_both(base, mine, theirs), merged);
        }
    }
}
