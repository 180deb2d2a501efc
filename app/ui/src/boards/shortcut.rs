//! Which shortcut a key press is, on any layout.

use leptos::ev::KeyboardEvent;

/// The key in lower case. A key that gives a letter of another script counts as the Latin one in its place.
pub fn key_of(event: &KeyboardEvent) -> String {
    on_latin_layout(&event.key(), &event.code())
}

fn on_latin_layout(key: &str, code: &str) -> String {
    match (key, code) {
        (".", "Slash") => "/",
        (",", "Slash") => "?",
        _ if key.is_ascii() => key,
        _ => code.strip_prefix("Key").or(code.strip_prefix("Digit")).unwrap_or(key),
    }
    .to_lowercase()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_russian_key_counts_by_its_place_and_a_german_one_by_its_letter() {
        let pressed = [
            ("я", "KeyZ"),
            ("Т", "KeyN"),
            (".", "Slash"),
            ("z", "KeyY"),
            ("-", "Slash"),
            ("Escape", "Escape"),
        ];
        assert_eq!(
            pressed.map(|(key, code)| super::on_latin_layout(key, code)),
            ["z", "n", "/", "z", "-", "escape"]
        );
    }
}
