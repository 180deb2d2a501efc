//! Who gains and who loses what.

use leptos::prelude::*;
use wardroom_domain::{
    impact::{Effect, Impact},
    text,
};

use super::{Badge, Callout, Hidden, Tone, dialog::Overlay};
use crate::reply::{CONFIRMED_ACT_FIELD, CONFIRMED_FIELD};

/// The most effects, and the most rights in one effect, that are listed. The rest are only counted.
const LISTED: usize = 40;

#[component]
pub fn EffectList(effects: Vec<Effect>) -> impl IntoView {
    let unlisted = unlisted(effects.len(), "further effect");
    view! {
        <ul class="effects">
            {effects.into_iter().take(LISTED).map(|effect| view! { <EffectItem effect /> }).collect_view()}
            {unlisted.map(|more| view! { <li class="quiet">{more}</li> })}
        </ul>
    }
    .into_any()
}

#[component]
fn EffectItem(effect: Effect) -> impl IntoView {
    let Effect { difference, mut people, count } = effect;
    if count > people.len() as u64 {
        people.push(text::count(count - people.len() as u64, "other"));
    }
    let (gain, lose) = if count == 1 { ("Gains", "Loses") } else { ("Gain", "Lose") };
    view! {
        <li>
            <p class="name">{text::list(&people, "and")}</p>
            <RightsLine verb=gain tone=Tone::Good rights=difference.gains />
            <RightsLine verb=lose tone=Tone::Danger rights=difference.loses />
        </li>
    }
}

/// Nothing if there are no rights.
#[component]
pub fn RightsLine(verb: &'static str, tone: Tone, rights: Vec<String>) -> impl IntoView {
    let unlisted = unlisted(rights.len(), "other");
    (!rights.is_empty()).then(|| {
        view! {
            <p class="badges">
                <span class="verb">{verb}</span>
                {rights.into_iter().take(LISTED).map(|text| view! { <Badge text tone /> }).collect_view()}
                {unlisted}
            </p>
        }
        .into_any()
    })
}

fn unlisted(count: usize, noun: &str) -> Option<String> {
    (count > LISTED).then(|| format!("and {}", text::count((count - LISTED) as u64, noun)))
}

/// Stands inside the form `form`, so that confirming submits that form again, as the button `act` did. An impact without
/// effects on rights is about `question`.
#[component]
pub(super) fn ImpactDialog(form: String, act: String, impact: Impact, question: String) -> impl IntoView {
    let Impact { effects, digest } = impact;
    let members = text::count(effects.iter().map(|effect| effect.count).sum(), "member");
    let (title, tone, content) = match effects.is_empty() {
        true => ("Are you sure?", Tone::Danger, view! { <p>{question}</p> }.into_any()),
        false => {
            let about = format!("This changes the rights of {members}. Nothing is saved until you confirm.");
            let changed = (question == Impact::CHANGED)
                .then(|| view! { <Callout tone=Tone::Warning>{question}</Callout> });
            let list = view! {
                {changed}
                <p class="quiet">{about}</p>
                <EffectList effects />
            };
            ("Who gains and who loses", Tone::Accent, list.into_any())
        }
    };
    let confirm = view! {
        <Hidden name=CONFIRMED_ACT_FIELD value=act />
        <button type="submit" class=tone.class("button") name=CONFIRMED_FIELD value=digest>
            "Confirm"
        </button>
    };
    view! {
        <Overlay id=format!("{form}-preview") title close="Back" action=confirm.into_any()>
            {content}
        </Overlay>
    }
    .into_any()
}
