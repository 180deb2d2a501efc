//! The routes.

use leptos_meta::provide_meta_context;
use leptos_router::{
    MatchNestedRoutes, SsrMode,
    any_nested_route::IntoAnyNestedRoute,
    components::{ParentRoute, Route, Router, Routes},
    path,
};
use wardroom_domain::Problem;

use crate::{
    access,
    accounts::{self, RecoveryCodes},
    audit, boards, changes, connections, groups, invitations, items, members, organizations,
    page::{self, Session},
    plans,
    prelude::*,
    reviews, roles, shapes, sharing, tasks, teamspaces, uploads,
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
                <Route path=path!("account/security") view=accounts::security_page ssr=SsrMode::Async />
                <Route path=path!("login/second-step") view=accounts::second_step_page ssr=SsrMode::Async />
                <Route path=path!("login/sso") view=accounts::find_provider_page ssr=SsrMode::Async />
                <Route path=path!("forgot-password") view=accounts::forgotten_page ssr=SsrMode::Async />
                <Route path=path!("confirm/:id") view=accounts::link_page ssr=SsrMode::Async />
                <Route path=path!("invite/:id") view=invitations::welcome_page ssr=SsrMode::Async />
                <ParentRoute path=path!("o/:slug") view=organizations::shell ssr=SsrMode::Async>
                    <EverydayRoutes />
                    <AdministrationRoutes />
                    <TeamspaceRoutes />
                    <AccessRoutes />
                    <ItemRoutes />
                    <ConnectionRoutes />
                </ParentRoute>
            </Routes>
            <Toast />
            <RecoveryCodes />
            <connections::NewToken />
        </Router>
    }
    .into_any()
}

#[component(transparent)]
fn EverydayRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("") view=organizations::home_page />
        <Route path=path!("me") view=members::profile_page />
        <Route path=path!("tasks") view=tasks::tasks_page />
        <Route path=path!("organization") view=organizations::data_page />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn AdministrationRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("members") view=members::list_page />
        <Route path=path!("members/:id") view=members::member_page />
        <Route path=path!("invitations") view=invitations::pending_page />
        <Route path=path!("groups") view=groups::list_page />
        <Route path=path!("groups/:id") view=groups::group_page />
        <Route path=path!("uploads/:id") view=uploads::upload_page />
        <Route path=path!("roles") view=roles::list_page />
        <Route path=path!("roles/:id") view=roles::editor_page />
        <Route path=path!("matrix") view=roles::matrix_page />
        <Route path=path!("privileges") view=roles::privileges_page />
        <Route path=path!("data-model") view=roles::data_model_page />
        <Route path=path!("plan") view=plans::plan_page />
        <Route path=path!("statements/:id") view=plans::statement_page />
        <Route path=path!("settings") view=organizations::settings_page />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn TeamspaceRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("teamspaces") view=teamspaces::list_page />
        <Route path=path!("trash") view=teamspaces::trash_page />
        <Route path=path!("move/:id") view=teamspaces::move_page />
        <Route path=path!("teamspaces/:id") view=teamspaces::node_page />
        <Route path=path!("folders/:id") view=teamspaces::node_page />
        <Route path=path!("boards/:id") view=boards::board_page />
        <Route path=path!("boards/:id/details") view=teamspaces::node_page />
        <Route path=path!("teamspaces/:id/sharing") view=sharing::sharing_page />
        <Route path=path!("folders/:id/sharing") view=sharing::sharing_page />
        <Route path=path!("boards/:id/sharing") view=sharing::sharing_page />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn AccessRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("access") view=access::explorer_page />
        <Route path=path!("me/why") view=access::why_page />
        <Route path=path!("reviews") view=reviews::list_page />
        <Route path=path!("reviews/:id") view=reviews::review_page />
        <Route path=path!("audit") view=audit::log_page />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn ItemRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("shapes") view=shapes::list_page />
        <Route path=path!("shapes/:id") view=shapes::shape_page />
        <Route path=path!("items") view=items::list_page />
        <Route path=path!("items/new") view=items::form_page />
        <Route path=path!("items/:id") view=items::item_page />
        <Route path=path!("items/:id/edit") view=items::form_page />
        <Route path=path!("items/:id/history") view=items::history_page />
        <Route path=path!("catalog") view=items::catalog_page />
        <Route path=path!("upload") view=items::upload_page />
        <Route path=path!("exports") view=items::exports_page />
        <Route path=path!("changes") view=changes::overview_page />
        <Route path=path!("changes/:id") view=changes::set_page />
        <Route path=path!("submissions/:id") view=changes::submission_page />
        <Route path=path!("commits") view=changes::commits_page />
        <Route path=path!("commits/:id") view=changes::commit_page />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn ConnectionRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("connections") view=connections::servicenow_page />
        <Route path=path!("tokens") view=connections::tokens_page />
        <Route path=path!("scim") view=connections::scim_page />
        <Route path=path!("sso") view=connections::sso_page />
        <Route path=path!("me/servicenow") view=connections::own_account_page />
    }
    .into_inner()
    .into_any_nested_route()
}
