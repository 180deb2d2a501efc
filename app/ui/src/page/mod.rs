//! How a page loads and shows its data.

mod focus;
mod loaded;
mod place;
mod refusal;
mod session;

use std::{
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use leptos::{either::Either, prelude::*};
use loaded::{Loaded, PageData};
pub use place::Place;
pub use refusal::{redirect, refusal};
pub use session::Session;

use crate::reply::Failure;

/// A page that shows what `load` returns, or the refusal. It loads again when its URL changes and
/// after every form that succeeds, and shows the old data until the new is there.
pub fn page<T, Loading>(load: fn(Place) -> Loading, show: fn(&Place, T) -> AnyView) -> AnyView
where
    T: PageData,
    Loading: Future<Output = Result<T, Failure>> + Send + 'static,
{
    loading(Place::tracked(), Session::changes, load, show)
}

/// A page that keeps itself up to date, and has state to lose. It loads again only when its path or the
/// query parameter `parameter` changes, or when it asks to.
pub fn steady_page<T, Loading>(
    parameter: &'static str,
    load: fn(Place) -> Loading,
    show: fn(&Place, T) -> AnyView,
) -> AnyView
where
    T: PageData,
    Loading: Future<Output = Result<T, Failure>> + Send + 'static,
{
    let whole = Place::tracked();
    let place = Memo::new(move |_| {
        let mut place = whole.try_get().unwrap_or_default();
        place.query.retain(|(name, _)| name == parameter);
        place
    });
    loading(place, Session::reopenings, load, show)
}

fn loading<T, Loading>(
    place: Memo<Place>,
    turn: fn(&Session) -> u64,
    load: fn(Place) -> Loading,
    show: fn(&Place, T) -> AnyView,
) -> AnyView
where
    T: PageData,
    Loading: Future<Output = Result<T, Failure>> + Send + 'static,
{
    let load = move |place| -> Pending<Loaded> {
        let loading = load(place);
        Box::pin(async move { Loaded::new(loading.await) })
    };
    let show = move |place: &Place, loaded: Loaded| {
        loaded.open().map_or_else(|Failure(problem)| refused(place, problem), |data| show(place, data))
    };
    transition(place, turn, Box::new(load), Arc::new(show))
}

/// A refusal has a form, so it follows changes even where it stands in for a steady page.
fn refused(place: &Place, problem: wardroom_domain::Problem) -> AnyView {
    let (watched, session) = (Session::current(), Session::current());
    Effect::watch(move || watched.changes(), move |_, _, _| session.reopen_page(), false);
    refusal(place, problem)
}

type Pending<T> = Pin<Box<dyn Future<Output = T> + Send>>;
type Load = Box<dyn Fn(Place) -> Pending<Loaded> + Send + Sync>;
type Show = Arc<dyn Fn(&Place, Loaded) -> AnyView + Send + Sync>;

/// Apart from [`page`], so that it is compiled once rather than for every page.
fn transition(place: Memo<Place>, turn: fn(&Session) -> u64, load: Load, show: Show) -> AnyView {
    let session = Session::current();
    let data = Resource::new_str(
        move || (place.try_get(), turn(&session)),
        move |(place, _)| load(place.unwrap_or_default()),
    );
    // Changing sides makes Leptos build fresh elements instead of patching the old ones, which
    // would keep ticks and typed text that belong to the data before.
    let side = Arc::new(AtomicBool::new(false));
    let content = move || {
        let (show, side) = (show.clone(), side.clone());
        Suspend::new(async move {
            let loaded = data.await;
            let place = place.try_get_untracked().unwrap_or_default();
            provide_context(place.clone());
            let view = untrack(|| show(&place, loaded));
            focus::carry_over();
            if side.fetch_not(Ordering::Relaxed) { Either::Left(view) } else { Either::Right(view) }
        })
    };
    view! { <Transition fallback=|| view! { <div class="loading" role="status" aria-label="Loading"></div> }>{content}</Transition> }
        .into_any()
}
