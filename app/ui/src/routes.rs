//! Every page, with its path. Listing it here is all that it takes to register one.
//!
//! The wasm is split by area, and a browser fetches an area when it first shows one of its pages. On the server
//! an area is a plain call.

use std::sync::Arc;

use leptos::{
    tachys::view::iterators::StaticVec,
    wasm_split::{SplitLoaderError, wasm_split},
};
use leptos_router::{ChooseView, MatchNestedRoutes, NestedRoute, PossibleRouteMatch, SsrMode, path};

use crate::prelude::*;

/// What a page's path starts from: `/`, or `/o/:slug/` inside the organization's shell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Base {
    Site,
    Organization,
}

/// One type for all paths, so that the router is compiled once.
type Segments = Arc<dyn PossibleRouteMatch + Send + Sync>;

macro_rules! pages {
    ($($area:ident in $base:ident { $($path:tt => $($view:ident)::+,)* })*) => {
        $(
            mod $area {
                use super::*;

                #[wasm_split($area, wasm_split_path = ::leptos::wasm_split, preload(fetch), fallible)]
                pub fn show(path: &'static str) -> Result<AnyView, SplitLoaderError> {
                    Ok(match path {
                        $($path => crate::$($view)::+(),)*
                        _ => ().into_any(),
                    })
                }
            }
        )*

        fn pages(base: Base) -> Vec<(Segments, Page)> {
            let mut pages: Vec<(Segments, Page)> = Vec::new();
            $(
                if base == Base::$base {
                    $(pages.push((Arc::new(path!($path)), Page { area: stringify!($area), path: $path }));)*
                }
            )*
            pages
        }

        async fn show(page: Page) -> Result<AnyView, SplitLoaderError> {
            match page.area {
                $(stringify!($area) => $area::show(page.path).await,)*
                _ => Ok(().into_any()),
            }
        }

        async fn fetch(area: &str) -> Result<(), SplitLoaderError> {
            match area {
                $(stringify!($area) => $area::fetch().await,)*
                _ => Ok(()),
            }
        }
    };
}

// The first path that matches wins. Each combination of areas that shares code gets a file of its own, so there
// should be few areas.
pages! {
    entry in Site {
        "" => accounts::entry::start_page,
        "signup" => accounts::entry::sign_up_page,
        "login" => accounts::entry::sign_in_page,
        "login/second-step" => accounts::entry::second_step_page,
        "login/sso" => sso::signing_in::find_provider_page,
        "forgot-password" => accounts::links::forgotten_page,
        "confirm/:id" => accounts::links::link_page,
        "invite/:id" => invitations::welcome::welcome_page,
        "join/:id" => accounts::joining::join_page,
        "account" => accounts::account::account_page,
        "account/security" => accounts::security::security_page,
    }
    console in Site {
        "operator" => operating::tenants::tenants_page,
        "operator/statements" => operating::statements::statements_page,
    }
    home in Organization {
        "" => organizations::home::home_page,
    }
    everyday in Organization {
        "search" => search::search_page,
        "tasks" => tasks::tasks_page,
        "teamspaces" => teamspaces::list::list_page,
        "trash" => teamspaces::trash::trash_page,
        "move/:id" => teamspaces::moving::move_page,
        "teamspaces/:id" => teamspaces::node::node_page,
        "folders/:id" => teamspaces::node::node_page,
        "boards/:id/details" => teamspaces::node::node_page,
        "teamspaces/:id/sharing" => sharing::sharing_page,
        "folders/:id/sharing" => sharing::sharing_page,
        "boards/:id/sharing" => sharing::sharing_page,
        "me" => members::profile::profile_page,
        "me/requests" => tasks::own_requests::own_requests_page,
        "me/mail" => members::mail_choices::mail_choices_page,
    }
    administration in Organization {
        "members" => members::list::list_page,
        "members/:id" => members::member::member_page,
        "invitations" => invitations::pending::pending_page,
        "groups" => groups::list::list_page,
        "groups/:id" => groups::group::group_page,
        "roles" => roles::list::list_page,
        "roles/:id" => roles::editor::editor_page,
        "matrix" => roles::matrix::matrix_page,
        "privileges" => roles::privileges::privileges_page,
        "data-model" => data_model::data_model_page,
        "access" => access::inspector::inspector_page,
        "questions" => access::questions::questions_page,
        "me/why" => access::inspector::why_page,
        "rights/:id" => access::appointing::right_page,
        "reviews" => reviews::list::list_page,
        "reviews/:id" => reviews::review::review_page,
        "organization" => organizations::settings::data_page,
        "settings" => organizations::settings::settings_page,
        "plan" => plans::plan::plan_page,
        "statements/:id" => plans::statements::statement_page,
        "audit" => audit::log_page,
        "mail" => mail::mail_page,
        "connections" => servicenow::settings::settings_page,
        "me/servicenow" => servicenow::own_account::own_account_page,
        "tokens" => api_tokens::tokens_page,
        "scim" => scim::scim_page,
        "sso" => sso::settings::settings_page,
    }
    library in Organization {
        "items" => items::list::list_page,
        "items/new" => items::form::form_page,
        "items/:id" => items::item::item_page,
        "items/:id/edit" => items::form::form_page,
        "items/:id/history" => items::history::history_page,
        "catalog" => items::catalog::catalog_page,
        "exports" => items::exports::exports_page,
        "shapes" => shapes::list::list_page,
        "shapes/:id" => shapes::shape::shape_page,
        "upload" => items::upload::upload_page,
        "uploads/:id" => uploads::upload_page,
        "changes" => change_sets::overview::overview_page,
        "changes/:id" => change_sets::set::set_page,
        "submissions/:id" => change_sets::submission::submission_page,
        "commits" => change_sets::commits::commits_page,
        "commits/:id" => change_sets::commit::commit_page,
    }
    canvas in Organization {
        "boards/:id" => boards::board_page,
    }
}

#[derive(Clone, Copy)]
struct Page {
    area: &'static str,
    path: &'static str,
}

impl ChooseView for Page {
    async fn choose(self) -> AnyView {
        match show(self).await {
            Ok(page) => view! {
                <span hidden data-area=self.area></span>
                {page}
            }
            .into_any(),
            Err(_) => view! { <FetchFailed /> }.into_any(),
        }
    }

    async fn preload(&self) {
        let _ = fetch(self.area).await;
    }
}

#[component(transparent)]
pub fn PageRoutes(base: Base) -> impl MatchNestedRoutes + Clone {
    let route = |(segments, page)| NestedRoute::new(segments, page).ssr_mode(SsrMode::Async);
    StaticVec::from(pages(base).into_iter().map(route).collect::<Vec<_>>())
}

/// Fetches the area of the page that the server rendered, which hydrating cannot wait for.
pub async fn fetch_present_area() -> Result<(), SplitLoaderError> {
    let marker = document().query_selector("[data-area]").ok().flatten();
    fetch(&marker.and_then(|marker| marker.get_attribute("data-area")).unwrap_or_default()).await
}

/// Shown when an area cannot be fetched, as after an upgrade, which removes the files of this tab's version.
#[component]
fn FetchFailed() -> impl IntoView {
    view! {
        <Callout tone=Tone::Warning>
            "This page could not be fetched: the connection failed, or Wardroom has been updated. "
            <a href="" rel="external">
                "Load it again"
            </a>
        </Callout>
    }
}
