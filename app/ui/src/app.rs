//! The routes.

use leptos_meta::provide_meta_context;
use leptos_router::{
    SsrMode,
    components::{ParentRoute, Route, Router, Routes},
    path,
};
use wardroom_domain::Problem;

use crate::{
    accounts, invitations, members, organizations,
    page::{self, Session},
    plans,
    prelude::*,
    roles, sharing, teamspaces,
};

#[component]
pub fn App() -> impl IntoView {
    provide_meta_context();
    provide_context(Session::open());
    let not_found = || page::refusal(&Place::default(), Problem::not_found());

    view! {
        <Router>
            <Routes fallback=not_found>
                <Route path=path!("") view=accounts::start_page ssr=SsrMode::Async />
                <Route path=path!("signup") view=accounts::sign_up_page ssr=SsrMode::Async />
                <Route path=path!("login") view=accounts::sign_in_page ssr=SsrMode::Async />
                <Route path=path!("account") view=accounts::account_page ssr=SsrMode::Async />
                <Route path=path!("invite/:id") view=invitations::welcome_page ssr=SsrMode::Async />
                <ParentRoute path=path!("o/:slug") view=organizations::shell ssr=SsrMode::Async>
                    <Route path=path!("") view=organizations::home_page />
                    <Route path=path!("me") view=members::profile_page />
                    <Route path=path!("members") view=members::list_page />
                    <Route path=path!("members/:id") view=members::member_page />
                    <Route path=path!("invitations") view=invitations::pending_page />
                    <Route path=path!("roles") view=roles::list_page />
                    <Route path=path!("roles/:id") view=roles::editor_page />
                    <Route path=path!("plan") view=plans::plan_page />
                    <Route path=path!("teamspaces") view=teamspaces::list_page />
                    <Route path=path!("teamspaces/:id") view=teamspaces::node_page />
                    <Route path=path!("folders/:id") view=teamspaces::node_page />
                    <Route path=path!("boards/:id") view=teamspaces::node_page />
                    <Route path=path!("teamspaces/:id/sharing") view=sharing::sharing_page />
                    <Route path=path!("folders/:id/sharing") view=sharing::sharing_page />
                    <Route path=path!("boards/:id/sharing") view=sharing::sharing_page />
                </ParentRoute>
            </Routes>
            <Toast />
        </Router>
    }
    .into_any()
}
