//! A dependency: a curve with an arrow, in its relationship type's line style.

use wardroom_domain::{
    ItemId,
    boards::{Curve, Point, Scene, Wire},
    shapes::{Colour, Line},
};

use super::{
    paint::{change_mark, pen, tag},
    words::escaped,
};

pub fn path(&Curve([a, b, c, d]): &Curve) -> String {
    format!("M{:.0} {:.0}C{:.0} {:.0} {:.0} {:.0} {:.0} {:.0}", a.x, a.y, b.x, b.y, c.x, c.y, d.x, d.y)
}

/// The curve and its arrow.
pub fn stroke(curve: &Curve, line: Line, colour: Colour) -> String {
    let dashes = match line {
        Line::Solid => "none",
        Line::Dashed => "7 6",
        Line::Dotted => "0.5 5",
    };
    let (tip, back) = (curve.0[3], curve.at(0.94) - curve.0[3]);
    let back = back * (8.0 / back.length().max(f64::EPSILON));
    let [left, right] = [0.6, -0.6].map(|side| tip + back + Point::new(-back.y, back.x) * side);
    format!(
        r#"<g {} stroke-width="1.75" stroke-linecap="round" stroke-linejoin="round"><path d="{}" stroke-dasharray="{dashes}"/><path d="M{:.0} {:.0}L{:.0} {:.0}L{:.0} {:.0}"/></g>"#,
        pen(colour),
        path(curve),
        left.x,
        left.y,
        tip.x,
        tip.y,
        right.x,
        right.y
    )
}

pub fn wire(scene: &Scene, wire: &Wire) -> String {
    let (dependency, curve, mark) = (&wire.link.dependency, wire.curve(), wire.link.change.map(change_mark));
    let kind = scene.book.relationship(&dependency.kind).ok();
    let name = |id: ItemId| scene.items.get(&id).map_or("", |planned| planned.item.name());
    let about = format!(
        "{} → {} → {}{}",
        name(dependency.source),
        kind.map_or(&dependency.kind, |kind| &kind.name),
        name(dependency.target),
        mark.map(|(_, word, _)| format!(", {word}")).unwrap_or_default()
    );
    let (x, y) = curve.at(0.5).snapped(1);
    format!(
        r#"<g class="dependency"><title>{}</title>{}{}</g>"#,
        escaped(&about),
        stroke(
            &curve,
            kind.map_or(Line::Solid, |kind| kind.line),
            mark.map_or(Colour::Grey, |(.., colour)| colour)
        ),
        mark.map(|(sign, _, colour)| tag(sign, colour, x - 9, y)).unwrap_or_default()
    )
}
