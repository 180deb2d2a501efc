//! A field that saves when it is left. It follows others' edits, except while it is being typed in.

use leptos::{
    ev::{Event, KeyboardEvent},
    html::Input,
};
use wardroom_domain::Problem;

use super::state::Editor;
use crate::prelude::*;

pub enum Control {
    /// An input of this type.
    Line(&'static str),
    Lines,
    /// Values and labels.
    Choice(Vec<(String, String)>),
}

pub struct LiveField {
    pub id: String,
    pub label: String,
    pub control: Control,
    pub value: Signal<String>,
    pub hint: Signal<String>,
    pub locked: Signal<bool>,
    /// It gets what was typed, and what the field showed when the typing began.
    pub save: Callback<(String, String), Result<(), Problem>>,
}

impl LiveField {
    pub fn new(
        id: &str,
        label: &str,
        control: Control,
        value: impl Fn() -> String + Send + Sync + 'static,
        save: impl Fn(String, String) -> Result<(), Problem> + Send + Sync + 'static,
    ) -> Self {
        let (id, label, hint, locked) =
            (id.to_owned(), label.to_owned(), Signal::default(), Signal::default());
        Self {
            id,
            label,
            control,
            value: Signal::derive(value),
            hint,
            locked,
            save: Callback::new(move |(typed, began_with)| save(typed, began_with)),
        }
    }

    pub fn view(self, editor: Editor) -> AnyView {
        let Self { id, label, control, value, hint, locked, save } = self;
        // These two signals outlive the field, so that unsaved text can be reported when the field is removed.
        let (draft, fault) = (ArcRwSignal::new(None::<String>), ArcRwSignal::new(None::<String>));
        let (typed, error) = (RwSignal::from(draft.clone()), RwSignal::from(fault.clone()));
        let (live, drafts, own) = (editor.live.get_value(), editor.drafts, id.clone());
        on_cleanup(move || {
            if let Some(text) = draft.get_untracked() {
                drafts.try_update(|drafts| drafts.remove(&own));
                let reason =
                    fault.get_untracked().unwrap_or_else(|| "What you were editing has changed.".to_owned());
                live.refuse(format!("Not saved: {reason} You wrote: {text}"));
            }
        });
        let (own, began_with, line) =
            (StoredValue::new(id.clone()), StoredValue::new(String::new()), NodeRef::<Input>::new());
        let shown = Memo::new(move |_| typed.get().unwrap_or_else(|| value.get()));
        let input = move |event: Event| {
            if typed.read_untracked().is_none() {
                began_with.set_value(value.get_untracked());
            }
            typed.set(Some(event_target_value(&event)));
            drafts.write().insert(own.get_value(), false);
        };
        let commit = move || {
            let Some(text) = typed.try_get_untracked().flatten() else { return true };
            // A date that is half typed has an empty value.
            let problem = match line.get_untracked().is_some_and(|line| line.validity().bad_input()) {
                true => Some("Complete the date, or clear all of it.".to_owned()),
                false => save.run((text, began_with.get_value())).err().map(|problem| problem.message),
            };
            let is_saved = problem.is_none();
            error.set(problem);
            if is_saved {
                typed.set(None);
                drafts.write().remove(&own.get_value());
            } else {
                drafts.write().insert(own.get_value(), true);
            }
            is_saved
        };
        // A field that is locked under the cursor is never left.
        Effect::new(move || _ = locked.get() && untrack(commit));
        // Setting an input to the value that it reports would erase a half-typed date.
        Effect::new(move || {
            let shown = shown.get();
            line.get().filter(|line| line.value() != shown).inspect(|line| line.set_value(&shown));
        });
        let is_line = matches!(control, Control::Line(_));
        let key = move |event: KeyboardEvent| {
            let leaves =
                !is_composing(&event) && (event.key() == "Escape" || (event.key() == "Enter" && is_line));
            if leaves && commit() {
                editor.stage.focus();
            }
        };
        let (notes, invalid) = (format!("{id}-notes"), move || error.read().is_some().then_some("true"));
        let control = match control {
            Control::Line(kind) => view! {
                <input
                    type=kind
                    dir="auto"
                    autocomplete="off"
                    node_ref=line
                    prop:value=shown.get_untracked()
                    on:input=input
                />
            }
            .into_any(),
            Control::Lines => {
                view! { <textarea class="whole-note" prop:value=shown on:input=input></textarea> }.into_any()
            }
            Control::Choice(choices) => {
                let option = |(value, label): (String, String)| {
                    view! {
                        <option value=value.clone() prop:selected=move || *shown.read() == value>
                            {label}
                        </option>
                    }
                };
                let choose = move |event| {
                    input(event);
                    commit();
                };
                view! { <select on:change=choose>{choices.into_iter().map(option).collect_view()}</select> }
                    .into_any()
            }
        };
        let attributes = view! { <{..} id=id.clone() disabled=locked aria-invalid=invalid aria-describedby=notes.clone() /> };
        let control = control.add_any_attr(attributes);
        view! {
            <div class="field" on:focusout=move |_| _ = commit() on:keydown=key>
                <label for=id>{label}</label>
                {control}
                <div id=notes>
                    {move || {
                        error
                            .get()
                            .map(|message| {
                                view! {
                                    <p class="error" role="alert">
                                        {message}
                                    </p>
                                }
                            })
                    }}
                    {move || {
                        Some(hint.get())
                            .filter(|hint| !hint.is_empty())
                            .map(|hint| view! { <p class="hint">{hint}</p> })
                    }}
                </div>
            </div>
        }
        .into_any()
    }
}
