//! Colours, and the small marks that several figures share.

use wardroom_domain::{
    boards::Rect,
    change_sets::ChangeKind,
    shapes::{Colour, Symbol},
};

use super::{
    rect,
    words::{direction, escaped, width},
};
use crate::shapes::icon;

pub const INK: &str = r##"class="ink" fill="#1b1f27""##;
pub const FAINT: &str = r##"class="faint" fill="#4d5562""##;
pub const PAPER: &str = r##"class="paper" fill="#ffffff""##;

/// The pale shade and the strong one.
fn shades(colour: Colour) -> (&'static str, &'static str) {
    match colour {
        Colour::Blue => ("#e3edff", "#2f62c9"),
        Colour::Teal => ("#d7f3ef", "#0f766e"),
        Colour::Green => ("#d9f4df", "#1b7a3e"),
        Colour::Yellow => ("#fdf1bf", "#8a6a00"),
        Colour::Orange => ("#ffe4cc", "#b4530a"),
        Colour::Red => ("#ffdcd9", "#c0302a"),
        Colour::Purple => ("#eee3ff", "#7441c2"),
        Colour::Grey => ("#eceff3", "#667080"),
    }
}

/// Attributes for a pale fill.
pub fn wash(colour: Colour) -> String {
    format!(r#"class="wash {}" fill="{}""#, colour.key(), shades(colour).0)
}

/// Attributes for a strong stroke, and no fill.
pub fn pen(colour: Colour) -> String {
    format!(r#"class="pen {}" fill="none" stroke="{}""#, colour.key(), shades(colour).1)
}

/// The sign, the word and the colour of a kind of change.
pub fn change_mark(kind: ChangeKind) -> (&'static str, &'static str, Colour) {
    match kind {
        ChangeKind::Create | ChangeKind::Link => ("+", "New", Colour::Green),
        ChangeKind::Update => ("~", "Changed", Colour::Orange),
        ChangeKind::Delete | ChangeKind::Unlink => ("−", "To delete", Colour::Red),
    }
}

/// An icon of `size` units. It inherits the stroke of its parent element.
pub fn glyph(symbol: Symbol, x: i32, y: i32, size: i32) -> String {
    format!(
        r#"<g transform="translate({x} {y}) scale({:.2})" stroke-width="2" stroke-linecap="round" stroke-linejoin="round">{}</g>"#,
        f64::from(size) / 24.0,
        icon(symbol).data
    )
}

/// An icon in a disc around this point.
pub fn icon_disc(symbol: Symbol, colour: Colour, x: i32, y: i32) -> String {
    format!(
        r#"<g {}><circle cx="{x}" cy="{y}" r="11" {}/>{}</g>"#,
        pen(colour),
        wash(colour),
        glyph(symbol, x - 7, y - 7, 14)
    )
}

pub fn tag_width(words: &str) -> i32 {
    ((width(words) * 10.5) as i32 + 12).max(18)
}

/// Words in a pill that starts at `x` and has its middle at `y`.
pub fn tag(words: &str, colour: Colour, x: i32, y: i32) -> String {
    let area = Rect::new(x, y - 9, tag_width(words), 18);
    format!(
        r#"<g {}>{}</g><text x="{}" y="{}" {INK} font-size="10.5" font-weight="600" text-anchor="middle"{}>{}</text>"#,
        pen(colour),
        rect(area, &format!(r#"rx="9" {}"#, wash(colour))),
        area.centre().x,
        y + 4,
        direction(words),
        escaped(words)
    )
}
