//! The form component. Without JavaScript it posts to its own page, and the server calls the server
//! function; with JavaScript it calls that function itself. Either way a refusal appears beside
//! its field and what was typed stays.

use leptos::{context::Provider, ev::SubmitEvent, prelude::*, task::spawn_local, wasm_bindgen::JsCast};
use leptos_router::NavigateOptions;
use wardroom_domain::Problem;
use web_sys::HtmlElement;

use super::{
    Callout, Icon, Tone,
    form_state::FormState,
    gestures,
    impact::ImpactDialog,
    submission::{new_nonce, send},
};
use crate::{
    page::{PageUrl, TabState, may_leave},
    reply::{ACTION_FIELD, CONFIRMED_FIELD, Done, FORM_FIELD, ONCE_FIELD, OPENED_AS_FIELD},
};

pub(super) fn problem_text(problem: Problem) -> AnyView {
    // `rel="external"` forces a full page load, since the remedy may link to this very page.
    let remedy = problem.remedy.map(|link| {
        view! {
            " "
            <a href=PageUrl::current().remedy(link.href) rel="external">
                {link.label}
            </a>
        }
    });
    view! {
        {problem.message}
        {remedy}
    }
    .into_any()
}

/// `action` is a server function's `PATH`; `id` is unique on the page. The organization's slug is
/// sent along. `inline` is for a form that is only a button. With `edit`, each field also sends the value that it was
/// opened with, which the use case finds in its actor.
#[component]
pub fn Form(
    action: &'static str,
    #[prop(into)] id: String,
    #[prop(optional)] inline: bool,
    #[prop(optional)] has_file: bool,
    #[prop(optional)] edit: bool,
    /// Sending it again replaces what it did before, so it needs no nonce.
    #[prop(optional)]
    repeatable: bool,
    /// It loads a new document, so it asks about unsaved work first.
    #[prop(optional)]
    leaves: bool,
    children: Children,
) -> impl IntoView {
    let (url, tab_state) = (PageUrl::current(), TabState::current());
    let (typed, problem) =
        tab_state.returned(&id).map(|returned| (returned.fields, returned.problem)).unzip();
    let state = FormState { is_edit: edit, ..FormState::new(&id, typed, problem) };
    let opened_as = tab_state.signed_in_as.clone();
    // The answer to someone who is signed out brings a cookie, which its repeat would lack.
    let nonce = (!repeatable && !opened_as.is_empty())
        .then(|| view! { <Hidden name=ONCE_FIELD value=state.value(ONCE_FIELD, new_nonce()) /> });

    let navigate = cfg!(feature = "hydrate").then(leptos_router::hooks::use_navigate);
    let submit = {
        let (state, here) = (state.clone(), url.path.clone());
        move |event: SubmitEvent| {
            event.prevent_default();
            if gestures::is_from_guard(&event) || (leaves && !may_leave(&tab_state.unsaved)) {
                return;
            }
            let (Some(navigate), false) = (navigate.clone(), state.pending.get_untracked()) else { return };
            let (state, tab_state, here) = (state.clone(), tab_state.clone(), here.clone());
            let pressed = |name| event.submitter().and_then(|button| button.get_attribute(name));
            if pressed("name").as_deref() != Some(CONFIRMED_FIELD) {
                state.act.set_value(pressed("value").unwrap_or_default());
            }
            state.pending.set(true);
            tab_state.notice.set(None);
            spawn_local(async move {
                let answer = send(action, &event, has_file).await;
                // Clear the problem first, so that a new preview gets a new dialog instead of patching the closed one.
                state.problem.set(None);
                leptos::task::tick().await;
                match answer {
                    Ok(done) => {
                        focus_if_lost(&state.button_id("submit"));
                        tab_state.unsaved.forget_form(&here, &state.id);
                        follow(done, &here, &tab_state, navigate);
                    }
                    Err(problem) => {
                        state.pending.set(false);
                        state.problem.set(Some(problem));
                        request_animation_frame(move || focus_problem(&state.id));
                    }
                }
            });
        }
    };
    let (for_alert, for_preview) = (state.clone(), state.clone());

    view! {
        <form
            id=id.clone()
            class=if inline { "inline" } else { "form" }
            method="post"
            enctype=has_file.then_some("multipart/form-data")
            action=url.with(&[])
            on:submit=submit
            on:click=gestures::ignore_second_click
            on:keydown=gestures::press_button_of_field
        >
            <Hidden name=ACTION_FIELD value=action />
            <Hidden name=FORM_FIELD value=id.clone() />
            {nonce}
            {(!opened_as.is_empty()).then(|| view! { <Hidden name=OPENED_AS_FIELD value=opened_as /> })}
            {(!url.slug.is_empty()).then(|| view! { <Hidden name="slug" value=url.slug.clone() /> })}
            <FormError state=for_alert />
            <Provider value=state>{children()}</Provider>
            <FormPreview state=for_preview />
        </form>
    }
    .into_any()
}

/// A refusal that belongs to none of the form's fields.
#[component]
fn FormError(state: FormState) -> impl IntoView {
    move || {
        let problem = state.problem_at_no_field().filter(|problem| problem.impact.is_none())?;
        Some(view! {
            <div role="alert" tabindex="-1">
                <Callout tone=Tone::Danger>{problem_text(problem)}</Callout>
            </div>
        })
    }
}

/// Who would gain and lose what, when the server asks for a confirmation.
#[component]
fn FormPreview(state: FormState) -> impl IntoView {
    move || {
        let Problem { impact, message, .. } = state.problem.get()?;
        let (impact, act) = (*impact?, state.act.get_value());
        Some(view! { <ImpactDialog form=state.id.clone() act impact question=message /> })
    }
}

/// The form stays pending until the next page replaces it, so that a double click acts once.
fn follow(done: Done, here: &str, tab_state: &TabState, navigate: impl Fn(&str, NavigateOptions)) {
    tab_state.recovery_codes.set(done.recovery_codes);
    tab_state.token.set(done.token);
    match done.go_to {
        Some(path) if done.reload => {
            tab_state.unsaved.give_up();
            return drop(window().location().assign(&path));
        }
        Some(path) if path != here => {
            tab_state.unsaved.set_aside();
            tab_state.unsaved.forget_page(&path);
            navigate(&path, NavigateOptions::default());
        }
        _ => tab_state.announce_change(),
    }
    tab_state.notice.set(done.notice);
}

/// A preview that had the focus takes it along when it goes.
fn focus_if_lost(id: &str) {
    let is_lost = document().active_element().is_none_or(|focused| focused.tag_name() == "BODY");
    if let Some(button) = document().get_element_by_id(id).filter(|_| is_lost) {
        let _ = button.unchecked_into::<HtmlElement>().focus();
    }
}

fn focus_problem(form: &str) {
    let found = document()
        .get_element_by_id(form)
        .and_then(|form| form.query_selector("[aria-invalid], [role=alert]").ok()?);
    if let Some(element) = found.and_then(|element| element.dyn_into::<HtmlElement>().ok()) {
        let _ = element.focus();
    }
}

#[component]
pub fn Hidden(#[prop(into)] name: String, #[prop(into)] value: String) -> impl IntoView {
    view! { <input type="hidden" name=name value=value /> }.into_any()
}

/// Hidden fields that record what the form showed when it was first opened. If the server sends the
/// form back they stay as they were, like everything else in it.
#[component]
pub fn Baseline(#[prop(into)] name: String, values: Vec<String>) -> impl IntoView {
    let sent = |typed: Vec<(String, String)>| {
        typed.into_iter().filter(|(field, _)| *field == name).map(|(_, value)| value).collect()
    };
    let values: Vec<String> = FormState::current().typed.map_or(values, sent);
    values.into_iter().map(|value| view! { <Hidden name=name.clone() value /> }).collect_view().into_any()
}

/// `Tone::Accent` marks the primary action. `label_for` tells screen readers which row it is for.
#[component]
pub fn Submit(
    #[prop(into)] label: String,
    #[prop(default = Tone::Accent)] tone: Tone,
    #[prop(optional)] icon: Option<icondata_core::Icon>,
    #[prop(optional, into)] label_for: Option<String>,
    /// Sent as the field `act`, by a form that has several buttons.
    #[prop(optional)]
    act: Option<&'static str>,
    /// Whether Enter in a field may press it. That is so unless it is dangerous, or one of several.
    #[prop(optional)]
    on_enter: Option<bool>,
) -> impl IntoView {
    let state = FormState::current();
    let (id, pending) = (state.button_id(act.unwrap_or("submit")), state.pending);
    let guard = (!on_enter.unwrap_or(tone != Tone::Danger && act.is_none())).then(gestures::enter_guard);
    let spoken = label_for.filter(|row| !row.is_empty()).map(|row| format!("{label} {row}"));
    view! {
        {guard}
        <button
            type="submit"
            id=id
            name=act.map(|_| "act")
            value=act
            class=tone.class("button")
            aria-label=spoken
            aria-busy=move || pending.get().then_some("true")
        >
            {icon.map(|icon| view! { <Icon icon /> })}
            {label}
        </button>
    }
    .into_any()
}
