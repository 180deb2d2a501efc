//! The root of the application.

use leptos_meta::provide_meta_context;
use leptos_router::{
    SsrMode,
    components::{ParentRoute, Router, Routes},
    path,
};
use wardroom_domain::Problem;

use crate::{
    accounts::RecoveryCodes,
    api_tokens::NewToken,
    organizations,
    page::{self, TabState},
    prelude::*,
    routes::{Base, PageRoutes},
};

#[component]
pub fn App() -> impl IntoView {
    provide_meta_context();
    let tab_state = TabState::open();
    page::guard_leaving(&tab_state.unsaved);
    if clock::tell_server() && !tab_state.signed_in_as.is_empty() {
        let tab_state = tab_state.clone();
        request_animation_frame(move || tab_state.announce_change());
    }
    provide_context(tab_state);
    let not_found = || page::refusal(&PageUrl::default(), Problem::not_found());

    view! {
        <Router>
            <Routes fallback=not_found>
                <PageRoutes base=Base::Site />
                <ParentRoute path=path!("o/:slug") view=organizations::shell ssr=SsrMode::Async>
                    <PageRoutes base=Base::Organization />
                </ParentRoute>
            </Routes>
            <Toast />
            <RecoveryCodes />
            <NewToken />
        </Router>
    }
    .into_any()
}
