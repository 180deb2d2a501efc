//! The people picker. It is a text field that the server resolves, so it works as it is without
//! JavaScript; hydration adds suggestions, which the server searches for.

use std::{pin::Pin, sync::Arc};

use leptos::{ev::KeyboardEvent, prelude::*, task::spawn_local, wasm_bindgen::JsCast};
use wardroom_domain::sharing::Candidate;

use super::{Who, fields::Frame, is_composing};
use crate::reply::Failure;

type CandidatesFuture = Pin<Box<dyn Future<Output = Result<Vec<Candidate>, Failure>>>>;

#[derive(Clone, Default)]
struct Suggestions {
    found: Vec<Candidate>,
    active: usize,
    has_used_arrows: bool,
    /// Counts requests, so that a slow answer cannot replace a newer one or reopen the list.
    asked: u64,
}

impl Suggestions {
    fn highlight(&mut self, index: usize) {
        (self.active, self.has_used_arrows) = (index, true);
    }

    fn is_ambiguous(&self) -> bool {
        !self.has_used_arrows
            && matches!(&*self.found, [first, second, ..] if first.name.eq_ignore_ascii_case(&second.name))
    }

    fn close(&mut self) {
        *self = Self { asked: self.asked + 1, ..Self::default() };
    }
}

#[component]
pub fn Picker<Find, Found>(
    name: &'static str,
    #[prop(into)] label: String,
    find: Find,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: String,
    #[prop(default = "Name or address")] placeholder: &'static str,
    #[prop(optional)] optional: bool,
) -> impl IntoView
where
    Find: Fn(String) -> Found + Send + Sync + 'static,
    Found: Future<Output = Result<Vec<Candidate>, Failure>> + 'static,
{
    picker(name, label, value, hint, placeholder, optional, Arc::new(move |typed| Box::pin(find(typed))))
}

fn picker(
    name: &'static str,
    label: String,
    value: String,
    hint: String,
    placeholder: &'static str,
    optional: bool,
    find: Arc<dyn Fn(String) -> CandidatesFuture + Send + Sync>,
) -> AnyView {
    let frame = Frame::new(name);
    let list = StoredValue::new(format!("{}-options", frame.id));
    let option_id = move |index: usize| format!("{}-{index}", list.try_get_value().unwrap_or_default());
    let input = NodeRef::<leptos::html::Input>::new();
    let state = RwSignal::new(Suggestions::default());
    let current = move || state.try_get().unwrap_or_default();

    let suggest = move |event| {
        let typed: String = event_target_value(&event);
        let Some(asked) = state.try_update(|state| {
            state.asked += 1;
            state.asked
        }) else {
            return;
        };
        let finding = find(typed);
        spawn_local(async move {
            let found = finding.await.unwrap_or_default();
            state.try_update(|state| {
                if state.asked == asked {
                    *state = Suggestions { found, asked, ..Suggestions::default() };
                }
            });
        });
    };
    let choose = move |index: usize| {
        let chosen = state.try_with_untracked(|state| state.found.get(index).cloned()).flatten();
        if let (Some(Some(input)), Some(chosen)) = (input.try_get_untracked(), chosen) {
            input.set_value(&chosen.value);
        }
        state.try_update(Suggestions::close);
    };
    let on_key = move |event: KeyboardEvent| {
        let (count, active) =
            state.try_with_untracked(|state| (state.found.len(), state.active)).unwrap_or_default();
        match event.key().as_str() {
            _ if count == 0 || is_composing(&event) => return,
            "ArrowDown" => state.update(|state| state.highlight((active + 1) % count)),
            "ArrowUp" => state.update(|state| state.highlight((active + count - 1) % count)),
            // Two suggestions have the same name and neither was picked, so submit the text and let the server ask.
            "Enter" if state.with_untracked(Suggestions::is_ambiguous) => {
                return state.update(Suggestions::close);
            }
            "Enter" => choose(active),
            "Escape" => state.update(Suggestions::close),
            "Tab" => return state.update(Suggestions::close),
            _ => return,
        }
        event.prevent_default();
    };
    // In a dialog the list takes up room: closing it would pull a button from under the pointer mid-click.
    let leave = move |event: leptos::ev::FocusEvent| {
        let next = event.related_target().and_then(|next| next.dyn_into::<web_sys::Element>().ok());
        if !next.is_some_and(|next| next.matches("dialog button").unwrap_or_default()) {
            state.try_update(Suggestions::close);
        }
    };
    let options = move || {
        let Suggestions { found, active, .. } = current();
        let option = |(index, candidate): (usize, Candidate)| {
            // On mousedown, because the field loses the focus before a click.
            let pick = move |event: leptos::ev::MouseEvent| {
                event.prevent_default();
                choose(index);
            };
            view! {
                <li
                    id=option_id(index)
                    role="option"
                    aria-selected=(index == active).to_string()
                    on:mousedown=pick
                >
                    <Who name=candidate.name detail=candidate.detail square=candidate.is_group />
                </li>
            }
            .into_any()
        };
        found.into_iter().enumerate().map(option).collect::<Vec<_>>()
    };
    let is_open = move || !current().found.is_empty();

    let control = view! {
        <div class="picker">
            <input
                node_ref=input
                id=frame.id.clone()
                type="text"
                name=name
                value=frame.state.value(name, value)
                placeholder=placeholder
                autocomplete="off"
                required=!optional
                role="combobox"
                aria-autocomplete="list"
                aria-controls=list.get_value()
                aria-expanded=move || is_open().to_string()
                aria-activedescendant=move || is_open().then(|| option_id(current().active))
                aria-invalid=frame.invalid()
                aria-describedby=frame.notes_id()
                on:input=suggest
                on:keydown=on_key
                on:blur=leave
            />
            <ul id=list.get_value() role="listbox" aria-label="Suggestions" hidden=move || !is_open()>
                {options}
            </ul>
        </div>
    };
    frame.around(label, hint, control.into_any())
}
