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
    accounts::RecoveryCodes,
    api_tokens,
    areas::*,
    organizations,
    page::{self, TabState},
    prelude::*,
};

#[component]
pub fn App() -> impl IntoView {
    provide_meta_context();
    provide_context(TabState::open());
    let not_found = || page::refusal(&PageUrl::default(), Problem::not_found());

    view! {
        <Router>
            <Routes fallback=not_found>
                <Route path=path!("") view={lazy::<StartPage>()} ssr=SsrMode::Async />
                <Route path=path!("signup") view={lazy::<SignUpPage>()} ssr=SsrMode::Async />
                <Route path=path!("login") view={lazy::<SignInPage>()} ssr=SsrMode::Async />
                <Route path=path!("account") view={lazy::<AccountPage>()} ssr=SsrMode::Async />
                <Route path=path!("account/security") view={lazy::<SecurityPage>()} ssr=SsrMode::Async />
                <Route path=path!("login/second-step") view={lazy::<SecondStepPage>()} ssr=SsrMode::Async />
                <Route path=path!("login/sso") view={lazy::<FindProviderPage>()} ssr=SsrMode::Async />
                <Route path=path!("forgot-password") view={lazy::<ForgottenPage>()} ssr=SsrMode::Async />
                <Route path=path!("confirm/:id") view={lazy::<LinkPage>()} ssr=SsrMode::Async />
                <Route path=path!("invite/:id") view={lazy::<WelcomePage>()} ssr=SsrMode::Async />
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
            <api_tokens::NewToken />
        </Router>
    }
    .into_any()
}

#[component(transparent)]
fn EverydayRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("") view={lazy::<HomePage>()} />
        <Route path=path!("me") view={lazy::<ProfilePage>()} />
        <Route path=path!("tasks") view={lazy::<TasksPage>()} />
        <Route path=path!("organization") view={lazy::<OrganizationPage>()} />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn AdministrationRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("members") view={lazy::<MembersPage>()} />
        <Route path=path!("members/:id") view={lazy::<MemberPage>()} />
        <Route path=path!("invitations") view={lazy::<InvitationsPage>()} />
        <Route path=path!("groups") view={lazy::<GroupsPage>()} />
        <Route path=path!("groups/:id") view={lazy::<GroupPage>()} />
        <Route path=path!("uploads/:id") view={lazy::<UploadPage>()} />
        <Route path=path!("roles") view={lazy::<RolesPage>()} />
        <Route path=path!("roles/:id") view={lazy::<RolePage>()} />
        <Route path=path!("matrix") view={lazy::<MatrixPage>()} />
        <Route path=path!("privileges") view={lazy::<PrivilegesPage>()} />
        <Route path=path!("data-model") view={lazy::<DataModelPage>()} />
        <Route path=path!("plan") view={lazy::<PlanPage>()} />
        <Route path=path!("statements/:id") view={lazy::<StatementPage>()} />
        <Route path=path!("settings") view={lazy::<SettingsPage>()} />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn TeamspaceRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("teamspaces") view={lazy::<TeamspacesPage>()} />
        <Route path=path!("trash") view={lazy::<TrashPage>()} />
        <Route path=path!("move/:id") view={lazy::<MovePage>()} />
        <Route path=path!("teamspaces/:id") view={lazy::<NodePage>()} />
        <Route path=path!("folders/:id") view={lazy::<NodePage>()} />
        <Route path=path!("boards/:id") view={lazy::<BoardPage>()} />
        <Route path=path!("boards/:id/details") view={lazy::<NodePage>()} />
        <Route path=path!("teamspaces/:id/sharing") view={lazy::<SharingPage>()} />
        <Route path=path!("folders/:id/sharing") view={lazy::<SharingPage>()} />
        <Route path=path!("boards/:id/sharing") view={lazy::<SharingPage>()} />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn AccessRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("access") view={lazy::<InspectorPage>()} />
        <Route path=path!("me/why") view={lazy::<WhyPage>()} />
        <Route path=path!("reviews") view={lazy::<ReviewsPage>()} />
        <Route path=path!("reviews/:id") view={lazy::<ReviewPage>()} />
        <Route path=path!("mail") view={lazy::<MailPage>()} />
        <Route path=path!("audit") view={lazy::<AuditPage>()} />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn ItemRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("shapes") view={lazy::<ShapesPage>()} />
        <Route path=path!("shapes/:id") view={lazy::<ShapePage>()} />
        <Route path=path!("items") view={lazy::<ItemsPage>()} />
        <Route path=path!("items/new") view={lazy::<ItemFormPage>()} />
        <Route path=path!("items/:id") view={lazy::<ItemPage>()} />
        <Route path=path!("items/:id/edit") view={lazy::<ItemFormPage>()} />
        <Route path=path!("items/:id/history") view={lazy::<HistoryPage>()} />
        <Route path=path!("catalog") view={lazy::<CatalogPage>()} />
        <Route path=path!("upload") view={lazy::<UploadItemsPage>()} />
        <Route path=path!("exports") view={lazy::<ExportsPage>()} />
        <Route path=path!("changes") view={lazy::<ChangesPage>()} />
        <Route path=path!("changes/:id") view={lazy::<ChangeSetPage>()} />
        <Route path=path!("submissions/:id") view={lazy::<SubmissionPage>()} />
        <Route path=path!("commits") view={lazy::<CommitsPage>()} />
        <Route path=path!("commits/:id") view={lazy::<CommitPage>()} />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component(transparent)]
fn ConnectionRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("connections") view={lazy::<ServiceNowPage>()} />
        <Route path=path!("tokens") view={lazy::<TokensPage>()} />
        <Route path=path!("scim") view={lazy::<ScimPage>()} />
        <Route path=path!("sso") view={lazy::<SsoPage>()} />
        <Route path=path!("me/servicenow") view={lazy::<OwnAccountPage>()} />
    }
    .into_inner()
    .into_any_nested_route()
}
