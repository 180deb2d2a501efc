//! Work that goes on in the background.

use std::time::Duration;

use leptos::prelude::*;

use crate::page::{PageUrl, TabState};

/// A bar, on a page that loads again every second for as long as it shows one.
#[component]
pub fn Progress(#[prop(into)] label: String, done: u64, total: u64) -> impl IntoView {
    let tab_state = TabState::current();
    Effect::new(move || {
        let tab_state = tab_state.clone();
        let timer = set_timeout_with_handle(move || tab_state.announce_change(), Duration::from_secs(1)).ok();
        on_cleanup(move || timer.iter().for_each(TimeoutHandle::clear));
    });
    view! {
        <div class="progress" role="status">
            <progress max=total.max(1) value=done aria-label=label.clone()></progress>
            <p>
                {label} " " <a class="unhydrated" href=PageUrl::current().with(&[])>
                    "Refresh"
                </a>
            </p>
        </div>
    }
    .into_any()
}
