//! The others who have the board open, and what they have selected.

use wardroom_domain::boards::{Around, Rect, Scene, Visitor};

use super::{
    drawing::{
        rect,
        words::{escaped, wrapped},
    },
    live::Live,
};
use crate::prelude::*;

const FACES: usize = 4;

pub fn faces(live: &Live) -> AnyView {
    let around = live.around.clone();
    let names = Memo::new(move |_| {
        around.with(|it| (Vec::from_iter(it.visitors.iter().map(|it| it.name.clone())), it.more))
    });
    let all = move || {
        let (mut names, more) = names.get();
        let (faces, hidden) =
            (Vec::from_iter(names.iter().take(FACES).cloned()), names.len().saturating_sub(FACES) + more);
        names.extend((more > 0).then(|| text::count(more as u64, "other")));
        let words = format!("Also here: {}", text::list(&names, "and"));
        (!names.is_empty()).then(|| {
            view! {
                <div class="faces" role="img" aria-label=words.clone() title=words>
                    {faces.into_iter().map(|name| view! { <Avatar name /> }).collect_view()}
                    {(hidden > 0).then(|| format!("+{hidden}"))}
                </div>
            }
        })
    };
    all.into_any()
}

/// A ring in the colour of their face around each element that someone has selected, and their name below the first.
pub fn selections(scene: &Scene, around: &Around) -> String {
    let of = |Visitor { name, selected, .. }: &Visitor| {
        let areas: Vec<Rect> =
            selected.iter().filter_map(|id| Some(scene.layout.elements.get(id)?.area.grown(9))).collect();
        let (first, short) = (areas.first()?, escaped(&wrapped(name, 14.0, 1).remove(0).text));
        let rings: String = areas.iter().map(|&area| rect(area, r#"rx="9""#)).collect();
        let (x, y, hue) = (first.x + 4, first.bottom() + 15, hue(name));
        Some(format!(r#"<g class="theirs hue-{hue}">{rings}<text x="{x}" y="{y}">{short}</text></g>"#))
    };
    around.visitors.iter().filter_map(of).collect()
}
