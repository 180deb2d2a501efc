//! Who gains and who loses what.

use leptos::prelude::*;
use wardroom_domain::{
    impact::{Effect, Impact},
    text,
};

use super::{Badge, Tone, dialog::Overlay};
use crate::reply::CONFIRMED_FIELD;

/// Effects, and rights in one effect, beyond these are counted instead of listed.
const LISTED: usize = 40;

pub fn effect_list(effects: Vec<Effect>) -> AnyView {
    let more = |count: usize, noun| {
        (count > LISTED).then(|| format!("and {}", text::count((count - LISTED) as u64, noun)))
    };
    let rights = move |verb: &'static str, tone: Tone, rights: Vec<String>| {
        let (any, more) = (!rights.is_empty(), more(rights.len(), "other"));
        let badges = rights.into_iter().take(LISTED).map(|text| view! { <Badge text tone /> }).collect_view();
        any.then(|| {
            view! { <p class="badges"><span class="verb">{verb}</span> {badges} {more}</p> }.into_any()
        })
    };
    let effect = |Effect { difference, mut people, count }: Effect| {
        if count > people.len() as u64 {
            people.push(text::count(count - people.len() as u64, "other"));
        }
        let (gain, lose) = if count == 1 { ("Gains", "Loses") } else { ("Gain", "Lose") };
        view! {
            <li>
                <p class="name">{text::list(&people, "and")}</p>
                {rights(gain, Tone::Good, difference.gains)}
                {rights(lose, Tone::Danger, difference.loses)}
            </li>
        }
    };
    let more = more(effects.len(), "further effect").map(|more| view! { <li class="quiet">{more}</li> });
    view! { <ul class="effects">{effects.into_iter().take(LISTED).map(effect).collect_view()} {more}</ul> }
        .into_any()
}

/// Stands inside the form `form`, so that confirming submits that form again.
pub(super) fn preview(form: &str, Impact { effects, digest }: Impact) -> AnyView {
    let people: u64 = effects.iter().map(|effect| effect.count).sum();
    let about = format!(
        "This changes the rights of {}. Nothing is saved until you confirm.",
        text::count(people, "member")
    );
    let confirm = view! { <button type="submit" class="button accent" name=CONFIRMED_FIELD value=digest>"Confirm"</button> };
    view! {
        <Overlay id=format!("{form}-preview") title="Who gains and who loses" close="Back" action=confirm.into_any()>
            <p class="quiet">{about}</p>
            {effect_list(effects)}
        </Overlay>
    }
    .into_any()
}
