//! GET forms, which change nothing. Their fields go into the URL, so an answer can be linked to.

use leptos::{context::Provider, ev::SubmitEvent, prelude::*, wasm_bindgen::JsCast};
use leptos_router::NavigateOptions;
use wardroom_domain::Problem;
use web_sys::{FormData, HtmlFormElement, UrlSearchParams};

use super::form_state::FormState;
use crate::page::PageUrl;

/// A GET form whose fields show the URL's values. `problem` appears beside the field that it is about.
#[component]
pub fn Question(problem: Option<Problem>, children: Children) -> impl IntoView {
    let url = PageUrl::current();
    let (state, go) =
        (FormState::new("question", Some(url.query.clone()), problem), query_navigator("question", false));
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        go();
    };
    view! {
        <form id="question" class="form" method="get" action=url.path on:submit=submit>
            <Provider value=state>{children()}</Provider>
        </form>
    }
    .into_any()
}

/// Returns a function that puts the fields of the form `id` into this page's URL. It reads the
/// form that is on the page by then, which may be a newer one than was typed in.
pub(super) fn query_navigator(id: &'static str, replace: bool) -> impl Fn() + Clone + 'static {
    let (path, navigate) =
        (PageUrl::current().path, cfg!(feature = "hydrate").then(leptos_router::hooks::use_navigate));
    move || {
        let form = document().get_element_by_id(id).and_then(|form| form.dyn_into::<HtmlFormElement>().ok());
        let fields = form.and_then(|form| FormData::new_with_form(&form).ok());
        let query = fields.and_then(|fields| UrlSearchParams::new_with_str_sequence_sequence(&fields).ok());
        if let (Some(query), Some(navigate)) = (query, &navigate)
            && location_pathname().as_ref() == Some(&path)
        {
            let query = String::from(query.to_string());
            let pairs: Vec<_> = form_urlencoded::parse(query.as_bytes()).collect();
            let target = PageUrl::link(&path, pairs.iter().map(|(name, value)| (&**name, &**value)));
            navigate(&target, NavigateOptions { replace, scroll: false, ..Default::default() });
        }
    }
}
