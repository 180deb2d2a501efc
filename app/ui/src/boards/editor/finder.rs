//! The Repository tab: searching for items to place.

use leptos::{task::spawn_local, wasm_bindgen::JsCast};
use wardroom_domain::{Problem, items::PlannedItem, paging::Page};

use super::{
    palette::handle,
    state::{Editor, Stencil},
};
use crate::{boards::calls::search_items, prelude::*, shapes::name_with_look};

const FIELD: &str = "repository-search";

pub fn focus() {
    request_animation_frame(|| {
        let _ = document()
            .get_element_by_id(FIELD)
            .map(|field| field.unchecked_into::<web_sys::HtmlElement>().focus());
    });
}

pub fn finder(editor: Editor) -> AnyView {
    let (typed, found) =
        (RwSignal::new(String::new()), RwSignal::new(None::<Result<Page<PlannedItem>, Problem>>));
    Effect::new(move || {
        let (search, live) = (typed.get(), editor.live.get_value());
        spawn_local(async move {
            let answer = search_items(live.slug, live.board, Listing::searching(&search)).await;
            if typed.try_get_untracked() == Some(search) {
                found.set(Some(answer.map_err(|Failure(problem)| problem)));
            }
        });
    });
    let row = move |PlannedItem { item, .. }: PlannedItem| {
        let (id, book) = (item.id, editor.scene.read_untracked().book.clone());
        let (look, shape) =
            book.shape(&item.shape).map(|shape| (shape.look, shape.name.clone())).unwrap_or_default();
        let is_placed = move || editor.element(id.0).is_some();
        let face = view! {
            {name_with_look(look, item.name().to_owned(), None, shape)}
            <span class="badge" hidden=move || !is_placed()>
                "On the board"
            </span>
        };
        view! { <li>{handle(editor, Stencil::Existing(id), "Place ", face.into_any())}</li> }
    };
    let results = move || {
        Some(match found.get()? {
            Err(problem) => view! { <Callout tone=Tone::Danger>{problem.message}</Callout> }.into_any(),
            Ok(Page { rows, position }) => {
                let note = match (rows.len() as u64, position.total) {
                    (0, _) if typed.read_untracked().trim().is_empty() => {
                        "The repository has no items yet. Draw some, and commit them.".to_owned()
                    }
                    (0, _) => "Nothing matches. Try fewer or other words.".to_owned(),
                    (shown, all) if shown < all => {
                        format!("The first {shown} of {all}. Search to narrow them down.")
                    }
                    _ => "Drag an item onto the board, or press it.".to_owned(),
                };
                view! {
                    <p class="hint">{note}</p>
                    <ul class="found">{rows.into_iter().map(row).collect_view()}</ul>
                }
                .into_any()
            }
        })
    };
    view! {
        <input
            id=FIELD
            type="search"
            placeholder="Search the repository"
            aria-label="Search the repository"
            autocomplete="off"
            on:input=move |event| typed.set(event_target_value(&event))
        />
        {results}
    }
    .into_any()
}
