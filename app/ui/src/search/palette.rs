//! The dialog that Ctrl+K opens.

use std::time::Duration;

use leptos::{ev, task::spawn_local, wasm_bindgen::JsCast};
use wardroom_domain::organizations::LinkRow;
use web_sys::{Element, HtmlDialogElement, HtmlElement, HtmlInputElement};

use super::{Found, LABEL, find};
use crate::prelude::*;

const TYPING_PAUSE: Duration = Duration::from_millis(120);

#[derive(Clone, Default)]
struct State {
    found: Found,
    /// Why there are no results.
    note: String,
    /// Counts what has been asked, so that a slow answer cannot replace a newer one.
    asked: u64,
    is_waiting: bool,
    /// Enter was pressed before the answer came.
    opens_first: bool,
}

fn element<T: JsCast>(id: &str) -> Option<T> {
    document().get_element_by_id(id).map(JsCast::unchecked_into)
}

fn option_id(place: usize) -> String {
    format!("palette-{place}")
}

/// By a click, so that the router and the warning of unsaved work see it as any link.
fn follow(place: usize) {
    element::<HtmlElement>(&option_id(place)).inspect(HtmlElement::click);
}

fn open() {
    let (Some(dialog), Some(field)) =
        (element::<HtmlDialogElement>("palette"), element::<HtmlInputElement>("palette-field"))
    else {
        return;
    };
    if !dialog.open() && dialog.show_modal().is_ok() {
        field.set_value("");
        let _ = web_sys::Event::new("input").map(|event| field.dispatch_event(&event));
    }
}

/// The link to the search page, which opens the dialog instead once the wasm runs.
#[component]
pub fn SearchButton(slug: String) -> impl IntoView {
    let click = |event: ev::MouseEvent| {
        event.prevent_default();
        open();
    };
    view! {
        <a
            class="search-button"
            href=paths::section(&slug, "search")
            aria-keyshortcuts="Control+K Meta+K"
            on:click=click
        >
            <Icon icon=icons::LuSearch />
            <span class="label">"Search"</span>
            <kbd class="hydrated" aria-hidden="true">
                "Ctrl K"
            </kbd>
        </a>
    }
    .into_any()
}

#[component]
pub fn Palette(url: Memo<PageUrl>) -> impl IntoView {
    let (state, active) = (RwSignal::new(State::default()), RwSignal::new(0_usize));
    Effect::new(|| {
        // By the key's place where the layout has no Latin letters.
        let listener = window_event_listener(ev::keydown, |event| {
            let is_shortcut =
                (event.ctrl_key() || event.meta_key()) && !event.shift_key() && !event.alt_key();
            if is_shortcut
                && (event.key().eq_ignore_ascii_case("k")
                    || (!event.key().is_ascii() && event.code() == "KeyK"))
            {
                event.prevent_default();
                open();
            }
        });
        on_cleanup(move || listener.remove());
    });
    let search = move |event: ev::Event| {
        let (slug, typed) = (url.with_untracked(|url| url.slug.clone()), event_target_value(&event));
        state.update_untracked(|state| {
            (state.asked, state.is_waiting, state.opens_first) = (state.asked + 1, true, false)
        });
        let asked = state.with_untracked(|state| state.asked);
        let is_latest = move || state.try_with_untracked(|state| state.asked) == Some(asked);
        let ask = async move {
            let answer = find(slug, typed).await;
            if is_latest() {
                show(state, active, answer).await;
            }
        };
        set_timeout(move || _ = is_latest().then(|| spawn_local(ask)), TYPING_PAUSE);
    };
    let count = move || state.with(|state| state.found.iter().map(|(_, rows)| rows.len()).sum::<usize>());
    let on_key = move |event: ev::KeyboardEvent| {
        let (count, now) = (untrack(count).max(1), active.get_untracked());
        match event.key().as_str() {
            _ if is_composing(&event) => return,
            "ArrowDown" => highlight(active, (now + 1) % count),
            "ArrowUp" => highlight(active, (now + count - 1) % count),
            "Enter" if state.with_untracked(|state| state.is_waiting) => {
                state.update_untracked(|state| state.opens_first = true)
            }
            "Enter" => follow(now),
            _ => return,
        }
        event.prevent_default();
    };
    // A click on a result, or on the backdrop.
    let close = move |event: ev::MouseEvent| {
        if event_target::<Element>(&event).matches("dialog, a, a *").unwrap_or_default() {
            element::<HtmlDialogElement>("palette").inspect(HtmlDialogElement::close);
        }
    };
    view! {
        <dialog
            id="palette"
            class="dialog finder"
            aria-label="Search"
            on:click=close
            on:close=move |_| forget(state)
        >
            <input
                id="palette-field"
                type="text"
                role="combobox"
                placeholder=LABEL
                aria-label=LABEL
                aria-autocomplete="list"
                aria-controls="palette-results"
                aria-expanded=move || (count() > 0).to_string()
                aria-activedescendant=move || (count() > 0).then(|| option_id(active.get()))
                autocomplete="off"
                on:input=search
                on:keydown=on_key
            />
            <div id="palette-results" role="listbox" aria-label="Results" hidden=move || count() == 0>
                {move || options(state.with(|state| state.found.clone()), active)}
            </div>
            <p class="hint" aria-live="polite">
                {move || state.with(|state| state.note.clone())}
            </p>
        </dialog>
    }
    .into_any()
}

async fn show(state: RwSignal<State>, active: RwSignal<usize>, answer: Result<Found, Failure>) {
    let (found, note) = match answer {
        Ok(found) if found.is_empty() => (found, "Nothing that you may open matches.".to_owned()),
        Ok(found) => (found, String::new()),
        Err(Failure(problem)) => (Vec::new(), problem.message),
    };
    let State { asked, opens_first, .. } = state.get_untracked();
    state.set(State { found, note, asked, ..State::default() });
    active.set(0);
    leptos::task::tick().await;
    if opens_first {
        request_animation_frame(|| follow(0));
    }
}

/// An answer that is on its way must not open anything, and the next opening starts empty.
fn forget(state: RwSignal<State>) {
    if element::<HtmlDialogElement>("palette").is_some_and(|dialog| !dialog.open()) {
        state.update(|state| *state = State { asked: state.asked + 1, ..State::default() });
    }
}

fn highlight(active: RwSignal<usize>, place: usize) {
    active.set(place);
    element::<Element>(&option_id(place)).inspect(|option| option.scroll_into_view_with_bool(false));
}

fn options(found: Found, active: RwSignal<usize>) -> Vec<AnyView> {
    let mut places = 0..;
    let mut group = |(heading, rows): (String, Vec<LinkRow>)| {
        let option = |(LinkRow { name, detail, href }, place): (LinkRow, usize)| {
            view! {
                <a
                    id=option_id(place)
                    role="option"
                    tabindex="-1"
                    href=href
                    aria-selected=move || (active.get() == place).to_string()
                >
                    <span class="name">{name}</span>
                    " "
                    <span class="detail">{detail}</span>
                </a>
            }
        };
        let options: Vec<_> = rows.into_iter().zip(&mut places).map(option).collect();
        view! {
            <div role="group" aria-label=heading>
                {options}
            </div>
        }
        .into_any()
    };
    found.into_iter().map(&mut group).collect()
}
