//! How a page loads and shows its data.

mod focus;
mod place;
mod refusal;
mod session;

use std::sync::atomic::{AtomicBool, Ordering};

use leptos::{either::Either, prelude::*};
pub use place::Place;
pub use refusal::{redirect, refusal};
use serde::{Serialize, de::DeserializeOwned};
pub use session::Session;

use crate::reply::Failure;

/// A page that shows what `load` returns, or the refusal. It loads again when its URL changes and
/// after every form that succeeds, and shows the old data until the new is there.
pub fn page<T, Loading>(load: fn(Place) -> Loading, show: fn(&Place, T) -> AnyView) -> AnyView
where
    T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static,
    Loading: Future<Output = Result<T, Failure>> + Send + 'static,
{
    let (place, session) = (Place::tracked(), Session::current());
    let data = Resource::new(
        move || (place.try_get(), session.changes()),
        move |(place, _)| load(place.unwrap_or_default()),
    );
    transition(Box::new(move || {
        Box::pin(async move {
            let loaded = data.await;
            let place = place.try_get_untracked().unwrap_or_default();
            provide_context(place.clone());
            loaded.map_or_else(|Failure(problem)| refusal(&place, problem), |data| show(&place, data))
        })
    }))
}

type Rendering = std::pin::Pin<Box<dyn Future<Output = AnyView> + Send>>;

/// Apart from [`page`], so that it is compiled once rather than for every page.
fn transition(render: Box<dyn Fn() -> Rendering + Send + Sync>) -> AnyView {
    // Changing sides makes Leptos build fresh elements instead of patching the old ones, which
    // would keep ticks and typed text that belong to the data before.
    let side = std::sync::Arc::new(AtomicBool::new(false));
    let content = move || {
        let (rendering, side) = (render(), side.clone());
        Suspend::new(async move {
            let view = rendering.await;
            focus::carry_over();
            if side.fetch_not(Ordering::Relaxed) { Either::Left(view) } else { Either::Right(view) }
        })
    };
    view! { <Transition fallback=|| view! { <div class="loading" role="status" aria-label="Loading"></div> }>{content}</Transition> }
        .into_any()
}
