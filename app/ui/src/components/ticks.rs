//! Choosing rows of a list, on any of its pages, for one action.

use leptos::prelude::*;
use wardroom_domain::text;

use super::Hidden;
use crate::page::{PageUrl, TabState};

/// A row's checkbox. It belongs to the form with the id `form`, which need not enclose it.
#[component]
pub fn Tick(form: &'static str, name: &'static str, value: String, label: String) -> impl IntoView {
    let returned = TabState::current().returned(form).map(|returned| returned.fields).unwrap_or_default();
    let checked = returned.iter().any(|(field, sent)| field == name && *sent == value);
    view! {
        <label class="check">
            <input type="checkbox" form=form name=name value=value checked=checked data-tick />
            <span class="unseen">{label}</span>
        </label>
    }
    .into_any()
}

/// Stands inside the form `form`. It sends the ticks of the rows that are not shown, and says how many those are.
#[component]
pub fn TickedElsewhere(form: &'static str, noun: &'static str) -> impl IntoView {
    let (unsaved, path) = (TabState::current().unsaved, PageUrl::current().path);
    move || {
        let (ticks, unsaved, path) = (unsaved.ticks(&path, form), unsaved.clone(), path.clone());
        (!ticks.is_empty()).then(|| {
            let words =
                format!("Also ticked, but not on this page: {}.", text::count(ticks.len() as u64, noun));
            let fields = ticks.into_iter().map(|tick| view! { <Hidden name=tick.name value=tick.choice /> });
            view! {
                <div class="actions elsewhere">
                    <span role="status">{words}</span>
                    <button type="button" class="button" on:click=move |_| unsaved.untick(&path, form)>
                        "Untick those"
                    </button>
                    {fields.collect_view()}
                </div>
            }
            .into_any()
        })
    }
}
