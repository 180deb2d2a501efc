//! What stands in for a page that cannot be shown.

use leptos_router::NavigateOptions;
use wardroom_domain::{Link, NodeId, Problem, ProblemKind};

use super::TabState;
use crate::{
    prelude::*,
    tasks::{RequestTarget, request_button},
};

pub fn refusal(url: &PageUrl, problem: Problem) -> AnyView {
    if let Some(link) = problem.remedy.as_ref().filter(|link| link.href == paths::join(&url.slug)) {
        return redirect(url.onward(&link.href));
    }
    let (title, icon) = match problem.kind {
        ProblemKind::SignedOut => {
            return redirect(PageUrl::link("/login", [("next", url.with(&[]).as_str())]));
        }
        _ if problem == Problem::membership_ended() => ("Your membership has ended", icons::LuDoorOpen),
        _ if problem == Problem::organization_deleted() => {
            ("This organization has been deleted", icons::LuTrash2)
        }
        _ if problem.is_suspension() => ("This organization is suspended", icons::LuCirclePause),
        _ if problem.remedy.as_ref().is_some_and(|link| link.href == "/account/security") => {
            ("You need a second factor", icons::LuKeyRound)
        }
        _ if problem.remedy.as_ref().is_some_and(|link| link.label == "Sign in again") => {
            ("Sign in again", icons::LuKeyRound)
        }
        ProblemKind::Forbidden => ("You do not have access", icons::LuLock),
        ProblemKind::NotFound => ("Nothing here", icons::LuCompass),
        _ => ("This page cannot be shown", icons::LuTriangleAlert),
    };
    respond(problem.kind.http_status(), None);
    let inside = !url.slug.is_empty();
    // Requesting access is offered for any link of this shape, so that the offer does not reveal what exists.
    let names_node = matches!(url.path.split('/').nth(3), Some("teamspaces" | "folders" | "boards"))
        && url.id.parse::<NodeId>().is_ok();
    let asking = problem.missing.map(RequestTarget::Privilege);
    let asking = asking.or_else(|| {
        (names_node && problem.kind == ProblemKind::NotFound).then(|| RequestTarget::Node(url.id.clone()))
    });
    let has_remedy = problem.remedy.is_some();
    let request = asking.filter(|_| !has_remedy).map(|asking| request_button(asking, Tone::Accent));
    let Link { label, href } = problem.remedy.map(|link| *link).unwrap_or_else(|| match problem.kind {
        ProblemKind::Invalid => Link { label: "Start again".to_owned(), href: url.path.clone() },
        _ if inside && url.path != paths::home(&url.slug) => {
            Link { label: "Go to Home".to_owned(), href: paths::home(&url.slug) }
        }
        _ => Link { label: "Go to the start".to_owned(), href: "/".to_owned() },
    });
    let href = url.remedy(href);
    let retry = (problem.kind == ProblemKind::Unavailable).then(|| retry_button(url));
    let rel = href.starts_with(&paths::sso("")).then_some("external");
    let body = view! {
        <Title text=title />
        <div class="empty refusal">
            <span class="empty-icon">
                <Icon icon />
            </span>
            <h1>{title}</h1>
            <p>{problem.message}</p>
            <div class="actions">
                {request} {retry}
                <a class=if has_remedy { "button accent" } else { "button" } href=href rel=rel>
                    {label}
                </a>
            </div>
        </div>
    };
    if inside { body.into_any() } else { view! { <Standalone>{body}</Standalone> }.into_any() }
}

/// With JavaScript it loads only the data again, which keeps what was typed. It does so by itself when the network is back.
fn retry_button(url: &PageUrl) -> AnyView {
    let (on_click, on_online) = (TabState::current(), TabState::current());
    Effect::new(move || {
        let tab_state = on_online.clone();
        let listener = window_event_listener(leptos::ev::online, move |_| tab_state.announce_change());
        on_cleanup(move || listener.remove());
    });
    let retry = move |event: leptos::ev::MouseEvent| {
        event.prevent_default();
        on_click.announce_change();
    };
    view! {
        <a class="button accent" href=url.with(&[]) on:click=retry>
            "Try again"
        </a>
    }
    .into_any()
}

/// Sends the visitor on, with or without JavaScript.
pub fn redirect(path: String) -> AnyView {
    respond(303, Some(&path));
    if cfg!(feature = "hydrate") {
        let navigate = leptos_router::hooks::use_navigate();
        Effect::new(move || navigate(&path, NavigateOptions { replace: true, ..Default::default() }));
    }
    ().into_any()
}

#[cfg(feature = "ssr")]
fn respond(status: u16, location: Option<&str>) {
    use axum::http::{HeaderValue, StatusCode, header::LOCATION};

    let Some(response) = use_context::<leptos_axum::ResponseOptions>() else { return };
    response.set_status(StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR));
    if let Some(location) = location {
        response.insert_header(
            LOCATION,
            HeaderValue::from_str(location).unwrap_or(HeaderValue::from_static("/")),
        );
    }
}

#[cfg(not(feature = "ssr"))]
fn respond(_status: u16, _location: Option<&str>) {}
