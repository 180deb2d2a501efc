//! Work that goes on in the background.

use std::time::Duration;

use leptos::prelude::*;

use crate::page::{Place, Session};

/// A bar, on a page that loads again every second for as long as it shows one.
#[component]
pub fn Progress(#[prop(into)] label: String, done: u64, total: u64) -> impl IntoView {
    let session = Session::current();
    Effect::new(move || {
        let session = session.clone();
        let timer = set_timeout_with_handle(move || session.announce_change(), Duration::from_secs(1)).ok();
        on_cleanup(move || timer.iter().for_each(TimeoutHandle::clear));
    });
    view! {
        <div class="progress" role="status">
            <progress max=total.max(1) value=done aria-label=label.clone()></progress>
            <p>{label} " " <a class="unhydrated" href=Place::current().with(&[])>"Refresh"</a></p>
        </div>
    }
    .into_any()
}
