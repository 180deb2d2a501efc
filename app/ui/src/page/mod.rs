//! How a page loads and shows its data.

mod awaited;
mod control;
mod focus;
mod leaving;
mod loaded;
mod refusal;
mod tab;
mod unsaved;
mod url;

use std::{
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

pub use awaited::awaited;
pub use control::in_document;
pub use leaving::{guard_leaving, may_leave};
use leptos::{either::Either, prelude::*};
use loaded::{Loaded, PageData};
pub use refusal::{redirect, refusal};
pub use tab::TabState;
pub use url::PageUrl;

use crate::reply::Failure;

const TICKS_TO_SWAP: usize = 16;

/// A page that shows what `load` returns, or the refusal. It loads again when its URL changes and
/// after every form that succeeds, and shows the old data until the new is there.
pub fn page<T, Loading>(load: fn(PageUrl) -> Loading, show: fn(&PageUrl, T) -> AnyView) -> AnyView
where
    T: PageData,
    Loading: Future<Output = Result<T, Failure>> + Send + 'static,
{
    loading(PageUrl::tracked(), TabState::changes, load, show)
}

/// A page that keeps itself up to date, and has state to lose. It loads again only when its path or one of
/// these query parameters changes, or when it asks to.
pub fn steady_page<T, Loading>(
    parameters: &'static [&'static str],
    load: fn(PageUrl) -> Loading,
    show: fn(&PageUrl, T) -> AnyView,
) -> AnyView
where
    T: PageData,
    Loading: Future<Output = Result<T, Failure>> + Send + 'static,
{
    let whole = PageUrl::tracked();
    let url = Memo::new(move |_| {
        let mut url = whole.try_get().unwrap_or_default();
        url.query.retain(|(name, _)| parameters.contains(&name.as_str()));
        url
    });
    loading(url, TabState::reopenings, load, show)
}

fn loading<T, Loading>(
    url: Memo<PageUrl>,
    reload_count: fn(&TabState) -> u64,
    load: fn(PageUrl) -> Loading,
    show: fn(&PageUrl, T) -> AnyView,
) -> AnyView
where
    T: PageData,
    Loading: Future<Output = Result<T, Failure>> + Send + 'static,
{
    let load = move |url| -> Pending<Loaded> {
        let loading = load(url);
        Box::pin(async move { Loaded::new(loading.await) })
    };
    let show = move |url: &PageUrl, loaded: Loaded| {
        loaded.open().map_or_else(|Failure(problem)| refused(url, problem), |data| show(url, data))
    };
    transition(url, reload_count, Box::new(load), Arc::new(show))
}

/// A refusal can hold a form, so it reloads after each change, even in place of a [`steady_page`].
fn refused(url: &PageUrl, problem: wardroom_domain::Problem) -> AnyView {
    let (watched, tab_state) = (TabState::current(), TabState::current());
    Effect::watch(move || watched.changes(), move |_, _, _| tab_state.reopen_page(), false);
    refusal(url, problem)
}

type Pending<T> = Pin<Box<dyn Future<Output = T> + Send>>;
type Load = Box<dyn Fn(PageUrl) -> Pending<Loaded> + Send + Sync>;
type Show = Arc<dyn Fn(&PageUrl, Loaded) -> AnyView + Send + Sync>;

/// Separate from [`page`] and not generic, so that it is compiled once rather than for every page.
fn transition(url: Memo<PageUrl>, reload_count: fn(&TabState) -> u64, load: Load, show: Show) -> AnyView {
    let tab_state = TabState::current();
    let unsaved = tab_state.unsaved.clone();
    let data = Resource::new_str(
        move || (url.try_get(), reload_count(&tab_state)),
        move |(url, _)| load(url.unwrap_or_default()),
    );
    // Alternating the `Either` makes Leptos build fresh elements instead of patching the old ones, which
    // would leave ticks and typed text in the controls of other rows.
    let side = Arc::new(AtomicBool::new(false));
    let content = move || {
        let (show, side, unsaved) = (show.clone(), side.clone(), unsaved.clone());
        async move {
            let loaded = data.await;
            let url = url.try_get_untracked().unwrap_or_default();
            provide_context(url.clone());
            let view = untrack(|| show(&url, loaded));
            carry_over(unsaved);
            if side.fetch_not(Ordering::Relaxed) { Either::Left(view) } else { Either::Right(view) }
        }
    };
    view! {
        <Transition fallback=|| {
            view! { <div class="loading" role="status" aria-label="Loading"></div> }
        }>{awaited(content)}</Transition>
    }
    .into_any()
}

/// Call it just before the page is replaced, to have the input and the focus on the new one.
fn carry_over(unsaved: unsaved::Unsaved) {
    if cfg!(not(feature = "hydrate")) {
        return;
    }
    let (input, focus) = (unsaved.lift(), focus::Focus::note());
    leptos::task::spawn_local(async move {
        // Leptos swaps a few microtasks from now, which is still before the next keystroke.
        for _ in 0..TICKS_TO_SWAP {
            leptos::task::tick().await;
        }
        unsaved.put_back(input);
        focus.into_iter().for_each(focus::Focus::restore);
    });
}
