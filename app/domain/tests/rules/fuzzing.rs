//! Fuzzes the hand-written parsers with randomly assembled text.

use wardroom_domain::{
    Timestamp,
    accounts::{Email, device_name},
    invitations::split_addresses,
    items::notation::{DateOrder, DecimalMark, date, number},
    paths, text,
};

const PIECES: &[&str] = &[
    "0",
    "1",
    "12",
    "31",
    "2031",
    "000",
    "99999999999999999999",
    ".",
    ",",
    "-",
    "−",
    "+",
    "/",
    "\\",
    ":",
    ";",
    " ",
    "\u{a0}",
    "\n",
    "\t",
    "\0",
    "'",
    "\"",
    "<",
    ">",
    "(",
    ")",
    "e",
    "E9",
    "T",
    "%",
    "€",
    "March",
    "mär",
    "a",
    "İ",
    "é",
    "\u{301}",
    "🙂",
    "@",
    "a@b.example",
    "Firefox/",
];

#[test]
fn parsers_never_panic_on_random_text_and_accepted_values_round_trip() {
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(9), [0; 3]);
    for _ in 0..60_000 {
        let typed: String = if random.u8(..8) == 0 {
            format!("{1}{0}{2}{0}2031", random.choice(PIECES).unwrap(), random.u8(..35), random.u8(..35))
        } else {
            (0..random.usize(..7)).map(|_| *random.choice(PIECES).unwrap()).collect()
        };
        let (mark, order) = (
            random.choice(DecimalMark::ALL).copied().filter(|_| random.bool()),
            random.choice(DateOrder::ALL).copied().filter(|_| random.bool()),
        );
        if let Ok(read) = number(&typed, mark) {
            assert!(read.parse::<f64>().is_ok_and(f64::is_finite), "{typed:?} gave {read:?}");
            assert_eq!(number(&read, Some(DecimalMark::Point)).as_ref(), Ok(&read), "{typed:?}");
            accepted[0] += 1;
        }
        if let Ok(read) = date(&typed, order) {
            assert!(
                Timestamp::from_rfc3339(&format!("{read}T00:00:00Z")).is_some(),
                "{typed:?} gave {read:?}"
            );
            assert_eq!(date(&read, None).as_ref(), Ok(&read), "{typed:?}");
            accepted[1] += 1;
        }
        for address in
            split_addresses(&typed).into_iter().filter_map(|piece| Email::parse("emails", piece).ok())
        {
            assert!(!address.as_str().contains(['\n', '\0', ' ', '<', ',', ';']), "{typed:?} gave {address}");
            accepted[2] += 1;
        }
        assert!(!device_name(&typed).is_empty() && text::sanitized(&typed, 3, false).chars().count() <= 3);
        assert!(
            paths::local(&typed)
                .is_none_or(|path| path.starts_with('/') && !path.starts_with("//") && !path.contains('\\'))
        );
    }
    assert!(accepted.iter().all(|&count| count > 100), "{accepted:?}");
}
