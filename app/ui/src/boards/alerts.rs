//! What a board says about edits that are not saved, and about texts that are gone.

use wardroom_domain::boards::{BoardNotice, StepId};

use super::{
    header::{action, tool},
    live::{Backlog, Live},
};
use crate::prelude::*;

pub fn alerts(live: Live) -> AnyView {
    let (backlog, around, live) = (live.backlog.clone(), live.around.clone(), StoredValue::new(live));
    let backlog = Memo::new(move |_| backlog.get());
    // Memos, so that an edit does not rebuild the button that has the focus.
    let (questions, refusals) =
        (Memo::new(move |_| backlog.get().questions), Memo::new(move |_| backlog.get().refusals));
    let notices = Memo::new(move |_| around.read().notices.clone());
    let question = move |(id, question): (StepId, String)| {
        let decide = move |go_on| move || live.get_value().change(|replica| replica.decide(id, go_on));
        with_buttons(
            question,
            (action("Leave it", decide(false)), action("Remove it anyway", decide(true))).into_any(),
        )
    };
    let refusal = move |message: String| {
        let own = message.clone();
        dismissible(Tone::Danger, message, move || live.get_value().change(|replica| replica.dismiss(&own)))
    };
    let notice = move |BoardNotice { id, text }| {
        dismissible(Tone::Warning, text, move || live.get_value().dismiss_notice(id))
    };
    view! {
        <div class="alerts" role="alert">
            {move || waiting(live, backlog.get())}
            {move || questions.get().into_iter().map(question).collect_view()}
            {move || refusals.get().into_iter().map(refusal).collect_view()}
            {move || notices.get().into_iter().map(notice).collect_view()}
        </div>
    }
    .into_any()
}

fn waiting(
    live: StoredValue<Live>,
    Backlog { waiting, is_held, is_at_risk, .. }: Backlog,
) -> Option<AnyView> {
    let edits = text::count(waiting as u64, "edit");
    let kept = if is_at_risk { "Keep this tab open" } else { "Kept in this browser" };
    let discard = action("Discard them", move || live.get_value().discard_waiting());
    let Some(problem) = live.get_value().trouble() else {
        let words = format!("{kept}: {edits} of yours, to be saved once the changes are no longer frozen.");
        return is_held.then(|| with_buttons(words, discard));
    };
    let outlook = match waiting {
        0 => "The board may be out of date.".to_owned(),
        _ => format!("{kept}: saving {edits} is tried again."),
    };
    let remedy = problem.remedy.map(|link| {
        view! {
            " "
            <a href=link.href target="_blank">
                {link.label}
            </a>
        }
    });
    let discard = live.get_value().is_stuck().then(|| view! { <div class="actions">{discard}</div> });
    Some(
        view! { <Callout tone=Tone::Warning>{problem.message} " " {outlook} {remedy} {discard}</Callout> }
            .into_any(),
    )
}

fn with_buttons(words: String, buttons: AnyView) -> AnyView {
    view! {
        <Callout tone=Tone::Warning>
            <p class="prose">{words}</p>
            <div class="actions">{buttons}</div>
        </Callout>
    }
    .into_any()
}

fn dismissible(tone: Tone, words: String, dismiss: impl Fn() + Send + Sync + 'static) -> AnyView {
    view! {
        <Callout tone>
            <p class="prose">{words}</p>
            {tool(icons::LuX, "Dismiss", None, dismiss)}
        </Callout>
    }
    .into_any()
}
