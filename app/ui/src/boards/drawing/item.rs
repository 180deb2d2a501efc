//! An item: its shape's look, its state, and what the indicators say about it.

use wardroom_domain::{
    boards::{Effect, Element, Lens, Scene},
    change_sets::ChangeKind,
    items::value,
    shapes::{FieldKind, Outline},
    text,
};

use super::{
    paint::{FAINT, INK, PAPER, change_mark, glyph, icon_disc, pen, tag, tag_width, wash},
    words::{escaped, lines, wrapped},
};

/// The path of an item at the origin.
pub fn outline(outline: Outline) -> &'static str {
    match outline {
        Outline::Rounded => {
            "M10 0H170A10 10 0 0 1 180 10V50A10 10 0 0 1 170 60H10A10 10 0 0 1 0 50V10A10 10 0 0 1 10 0Z"
        }
        Outline::Square => "M0 0H180V60H0Z",
        Outline::Pill => "M30 0H150A30 30 0 0 1 150 60H30A30 30 0 0 1 30 0Z",
        Outline::Hexagon => "M14 0H166L180 30L166 60H14L0 30Z",
        Outline::Cylinder => "M0 6A90 6 0 0 1 180 6V54A90 6 0 0 1 0 54ZM180 6A90 6 0 0 1 0 6",
    }
}

pub fn item(scene: &Scene, lens: &Lens, element: &Element) -> Option<String> {
    let (item, change) = scene.item(element.item()?, lens.today)?;
    let shape = scene.book.shape(&item.shape).ok();
    let (look, shape_name) = shape.map(|shape| (shape.look, shape.name.as_str())).unwrap_or_default();
    let matches = scene.marks(lens, &item);
    let with = |effect: Effect| matches.iter().filter(move |(indicator, _)| indicator.effect == effect);

    // While an indicator colours backgrounds, a shape's own colour would read as one of its values.
    let fill = match with(Effect::Background).next() {
        Some((_, rule)) => wash(rule.colour),
        None if scene.indicators(lens).any(|each| each.effect == Effect::Background) => PAPER.to_owned(),
        None => wash(look.colour),
    };
    let (edge, crossed) = match change {
        Some(ChangeKind::Create) => (r#"stroke-width="2" stroke-dasharray="7 4""#, ""),
        Some(ChangeKind::Update) => (r#"stroke-width="3""#, ""),
        Some(_) => (r#"stroke-dasharray="2 4" fill-opacity=".45""#, r#" text-decoration="line-through""#),
        None => (r#"stroke-width="1.25""#, ""),
    };
    let name = wrapped(item.name(), 124.0 / 13.0, 2);
    let top = if name.len() == 1 { 29 } else { 22 } + if look.outline == Outline::Cylinder { 3 } else { 0 };
    let mut about = vec![item.name().to_owned(), shape_name.to_owned()];
    about.extend(change.map(|kind| kind.label().to_owned()));
    about.extend(matches.iter().map(|(each, rule)| format!("{}: {}", each.name, rule.in_words(each.kind))));

    let mut markup = format!("<title>{}</title>", escaped(&about.join(", ")));
    let path = outline(look.outline);
    if let Some((_, rule)) = with(Effect::Border).next() {
        markup +=
            &format!(r#"<path d="{path}" {} stroke-width="10" stroke-linejoin="round"/>"#, pen(rule.colour));
    }
    markup += &format!(r#"<g {}><path d="{path}" {fill} {edge}/></g>"#, pen(look.colour));
    markup += &format!(
        r#"<g {INK} font-size="13" font-weight="600"{crossed}>{}</g>"#,
        lines(&name, (45, 169), top, 14)
    );
    let detail = lines(&wrapped(shape_name, 124.0 / 10.5, 1), (45, 169), top + 14 * name.len() as i32, 0);
    markup += &format!(r#"<g {FAINT} font-size="10.5">{detail}</g>"#);
    if let Some((sign, word, colour)) = change.map(change_mark) {
        markup += &tag(&format!("{sign} {word}"), colour, -6, -4);
    }
    for ((_, rule), place) in with(Effect::Symbol).zip(0..) {
        markup += &icon_disc(rule.symbol, rule.colour, 172 - 24 * place, 0);
    }
    for ((indicator, rule), place) in with(Effect::Label).zip(0..) {
        let words = match value(&item.values, &indicator.field) {
            "" => format!("{}: none", indicator.name),
            stored if indicator.kind == FieldKind::YesNo => format!("{}: {stored}", indicator.name),
            stored if indicator.kind == FieldKind::Number => text::decimal(stored),
            stored => stored.to_owned(),
        };
        let words = wrapped(&words, 13.0, 1).remove(0).text;
        markup += &tag(&words, rule.colour, 184 - tag_width(&words), 64 + 20 * place);
    }
    // The icon comes last: its transform splits what the browser paints into pieces, and each piece costs time on every
    // frame.
    Some(markup + &format!("<g {}>{}</g>", pen(look.colour), glyph(look.icon, 16, 21, 20)))
}
