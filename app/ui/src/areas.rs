//! The wasm is split by area, and a browser fetches an area when it first shows one of its pages. Each page
//! is a type here, which routes name as `lazy::<Type>()`. On the server it is a plain call.

use leptos::wasm_split::{SplitLoaderError, wasm_split};
use leptos_router::{Lazy, LazyRoute};

use crate::{
    access, accounts, api_tokens, audit, boards, change_sets, data_model, groups, invitations, items, mail,
    members, organizations, plans, prelude::*, reviews, roles, scim, servicenow, shapes, sharing, sso, tasks,
    teamspaces, uploads,
};

macro_rules! areas {
    ($($area:ident { $($page:ident $view:path,)* })*) => {
        $(
            mod $area {
                use super::*;

                #[allow(clippy::enum_variant_names, reason = "they are the names of the pages' types")]
                pub enum Page { $($page,)* }

                #[wasm_split($area, wasm_split_path = ::leptos::wasm_split, preload(fetch), fallible)]
                pub fn show(page: Page) -> Result<AnyView, SplitLoaderError> {
                    Ok(match page { $(Page::$page => $view(),)* })
                }
            }

            $(
                pub struct $page;

                impl LazyRoute for $page {
                    fn data() -> Self {
                        Self
                    }

                    async fn view(_: Self) -> AnyView {
                        marked(stringify!($area), $area::show($area::Page::$page).await)
                    }

                    async fn preload() {
                        let _ = $area::fetch().await;
                    }
                }
            )*
        )*

        /// Fetches the area of the page that the server rendered, which hydrating cannot wait for.
        pub async fn fetch_present_area() -> Result<(), SplitLoaderError> {
            let marker = document().query_selector("[data-area]").ok().flatten();
            match marker.and_then(|marker| marker.get_attribute("data-area")).as_deref() {
                $(Some(stringify!($area)) => $area::fetch().await,)*
                _ => Ok(()),
            }
        }
    };
}

pub fn lazy<Page: LazyRoute>() -> Lazy<Page> {
    Lazy::new()
}

fn marked(area: &'static str, shown: Result<AnyView, SplitLoaderError>) -> AnyView {
    match shown {
        Ok(page) => view! { <span hidden data-area=area></span> {page} }.into_any(),
        // After an upgrade, the files of the version that this tab runs are gone.
        Err(_) => {
            let message =
                "This page could not be fetched: the connection failed, or Wardroom has been updated. ";
            view! { <Callout tone=Tone::Warning>{message} <a href="" rel="external">"Load it again"</a></Callout> }.into_any()
        }
    }
}

// Each combination of areas that shares code gets a file of its own, so there should be few of them.
areas! {
    entry {
        StartPage accounts::start_page,
        SignUpPage accounts::sign_up_page,
        SignInPage accounts::sign_in_page,
        SecondStepPage accounts::second_step_page,
        FindProviderPage sso::find_provider_page,
        ForgottenPage accounts::forgotten_page,
        LinkPage accounts::link_page,
        WelcomePage invitations::welcome_page,
        AccountPage accounts::account_page,
        SecurityPage accounts::security_page,
    }
    everyday {
        HomePage organizations::home_page,
        TasksPage tasks::tasks_page,
        TeamspacesPage teamspaces::list_page,
        TrashPage teamspaces::trash_page,
        MovePage teamspaces::move_page,
        NodePage teamspaces::node_page,
        SharingPage sharing::sharing_page,
        ProfilePage members::profile_page,
        MembersPage members::list_page,
        MemberPage members::member_page,
        InvitationsPage invitations::pending_page,
        GroupsPage groups::list_page,
        GroupPage groups::group_page,
    }
    administration {
        RolesPage roles::list_page,
        RolePage roles::editor_page,
        MatrixPage roles::matrix_page,
        PrivilegesPage roles::privileges_page,
        DataModelPage data_model::data_model_page,
        InspectorPage access::inspector_page,
        WhyPage access::why_page,
        ReviewsPage reviews::list_page,
        ReviewPage reviews::review_page,
        OrganizationPage organizations::data_page,
        SettingsPage organizations::settings_page,
        PlanPage plans::plan_page,
        StatementPage plans::statement_page,
        AuditPage audit::log_page,
        MailPage mail::mail_page,
        ServiceNowPage servicenow::settings_page,
        OwnAccountPage servicenow::own_account_page,
        TokensPage api_tokens::tokens_page,
        ScimPage scim::scim_page,
        SsoPage sso::settings_page,
    }
    library {
        ItemsPage items::list_page,
        ItemPage items::item_page,
        ItemFormPage items::form_page,
        HistoryPage items::history_page,
        CatalogPage items::catalog_page,
        ExportsPage items::exports_page,
        ShapesPage shapes::list_page,
        ShapePage shapes::shape_page,
        UploadItemsPage items::upload_page,
        UploadPage uploads::upload_page,
        ChangesPage change_sets::overview_page,
        ChangeSetPage change_sets::set_page,
        SubmissionPage change_sets::submission_page,
        CommitsPage change_sets::commits_page,
        CommitPage change_sets::commit_page,
    }
    canvas {
        BoardPage boards::board_page,
    }
}
