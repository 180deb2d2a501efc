//! Warns before unsaved work is left behind.

use leptos::{ev, prelude::*, wasm_bindgen::JsCast};
use web_sys::{Element, HtmlAnchorElement};

use super::unsaved::Unsaved;

const QUESTION: &str = "You have changes here that are not saved. Leave without them?";

/// Call it before the router is built, whose listener for clicks must come second.
pub fn guard_leaving(unsaved: &Unsaved) {
    if cfg!(not(feature = "hydrate")) {
        return;
    }
    let (on_click, on_unload, on_history) = (unsaved.clone(), unsaved.clone(), unsaved.clone());
    window_event_listener(ev::click, move |event| {
        let Some(path) = path_followed(&event).filter(|path| Some(path) != location_pathname().as_ref())
        else {
            return;
        };
        if may_leave(&on_click) {
            on_click.give_up();
            on_click.forget_page(&path);
        } else {
            event.prevent_default();
        }
    });
    window_event_listener(ev::beforeunload, move |event| {
        if would_lose_work(&on_unload) {
            event.prevent_default();
        }
    });
    // Back and Forward cannot be refused, so the work waits for the person's return.
    window_event_listener(ev::popstate, move |_| on_history.set_aside());
}

/// Asks, if there is anything to lose.
pub fn may_leave(unsaved: &Unsaved) -> bool {
    !would_lose_work(unsaved) || window().confirm_with_message(QUESTION) != Ok(false)
}

/// What is typed on the way in, as on the sign-in page, is no work.
fn would_lose_work(unsaved: &Unsaved) -> bool {
    let here = location_pathname().unwrap_or_default();
    (here.starts_with("/o/") || here.starts_with("/account")) && unsaved.has_work(&here)
}

/// The path that the router is about to go to. Other links load a document, which `beforeunload` guards, or leave this
/// one alone.
fn path_followed(event: &ev::MouseEvent) -> Option<String> {
    let has_modifier = event.ctrl_key() || event.meta_key() || event.shift_key() || event.alt_key();
    let target: Element = event.target()?.dyn_into().ok()?;
    let link = target.closest("a[href^='/']:not([download], [target], [rel~=external])").ok()??;
    let link: HtmlAnchorElement = link.dyn_into().ok()?;
    (!has_modifier && !event.default_prevented()).then(|| link.pathname())
}
