//! What the lines and the indicators' looks mean.

use wardroom_domain::{
    boards::{Curve, Effect, Indicator, Lens, Point, Rect, Rule, Scene},
    items::Item,
    shapes::Colour,
};

use super::drawing::{
    paint::{icon_disc, pen, tag, wash},
    rect, stroke,
};
use crate::prelude::*;

/// A heading, and its entries: markup that fits 28 by 24 units, and words.
pub type Section = (String, Vec<(String, String)>);

pub fn sections(scene: &Scene, lens: &Lens) -> Vec<Section> {
    let items: Vec<Item> =
        scene.layout.item_ids().into_iter().filter_map(|id| Some(scene.item(id, lens.today)?.0)).collect();
    let found: Vec<&Rule> =
        items.iter().flat_map(|item| scene.marks(lens, item)).map(|(_, rule)| rule).collect();
    let section = |indicator: &Indicator| {
        let entry = |rule: &Rule| {
            let count = found.iter().filter(|each| std::ptr::eq(**each, rule)).count();
            (swatch(indicator.effect, rule), format!("{} ({count})", rule.in_words(indicator.kind)))
        };
        (indicator.name.clone(), indicator.rules.iter().map(entry).collect())
    };
    let sample = Curve([1, 8, 18, 27].map(|x| Point::new(x, 12)));
    let wires = scene.wires(lens.today);
    let used = scene
        .book
        .relationships
        .iter()
        .filter(|kind| wires.iter().any(|it| it.link.dependency.kind == kind.key));
    let lines: Vec<_> =
        used.map(|kind| (stroke(&sample, kind.line, Colour::Grey), kind.name.clone())).collect();
    scene
        .indicators(lens)
        .map(section)
        .chain((!lines.is_empty()).then(|| ("Dependencies".to_owned(), lines)))
        .collect()
}

fn swatch(effect: Effect, rule: &Rule) -> String {
    let area = Rect::new(3, 5, 22, 14);
    match effect {
        Effect::Background => {
            format!("<g {}>{}</g>", pen(rule.colour), rect(area, &format!(r#"rx="3" {}"#, wash(rule.colour))))
        }
        Effect::Border => rect(area, &format!(r#"rx="3" stroke-width="4" {}"#, pen(rule.colour))),
        Effect::Symbol => icon_disc(rule.symbol, rule.colour, 14, 12),
        Effect::Label => tag("Aa", rule.colour, 1, 12),
    }
}

pub fn legend(scene: Signal<Scene>, lens: Signal<Lens>) -> AnyView {
    let all = Memo::new(move |_| sections(&scene.read(), &lens.read()));
    let entry = |(markup, words): (String, String)| {
        view! {
            <li>
                <svg class="drawing" viewBox="0 0 28 24" aria-hidden="true" inner_html=markup></svg>
                {words}
            </li>
        }
    };
    let section = move |(heading, entries): Section| {
        view! {
            <ul aria-label=heading.clone()>
                <li class="name">{heading.clone()}</li>
                {entries.into_iter().map(entry).collect_view()}
            </ul>
        }
    };
    view! {
        <section class="legend" aria-label="Legend" tabindex="0" hidden=move || all.read().is_empty()>
            {move || all.get().into_iter().map(section).collect_view()}
        </section>
    }
    .into_any()
}
