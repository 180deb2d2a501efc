//! What is on the board, as a list: to find something, and to select without a pointer.

use uuid::Uuid;

use super::state::Editor;
use crate::prelude::*;

const SHOWN: usize = 50;

pub fn outline(editor: Editor) -> AnyView {
    let typed = RwSignal::new(String::new());
    let found = Memo::new(move |_| {
        let (scene, today, search) =
            (editor.scene.read(), editor.lens.read().today, text::unaccented(&typed.read()));
        let named = scene.elements(today).into_iter().map(|element| (scene.name(element, today), element.id));
        let fits = |name: &str| {
            let name = text::unaccented(name);
            search.split([' ', ',']).all(|word| name.contains(word))
        };
        let mut found: Vec<_> = named.filter(|(name, _)| search.is_empty() || fits(name)).collect();
        found.sort_by_cached_key(|&(name, id)| (text::rough_order(name), id));
        (
            found.len(),
            found.into_iter().take(SHOWN).map(|(name, id)| (name.to_owned(), id)).collect::<Vec<_>>(),
        )
    });
    let row = move |(name, id): (String, Uuid)| {
        let toggle = move |_| {
            editor.toggle(id);
            editor.reveal();
        };
        view! {
            <li>
                <label class="check">
                    <input
                        type="checkbox"
                        prop:checked=move || editor.selection.read().contains(&id)
                        on:change=toggle
                    />
                    {name}
                </label>
            </li>
        }
    };
    let more = move || {
        Some(found.read().0)
            .filter(|&count| count > SHOWN)
            .map(|count| format!("The first {SHOWN} of {count}."))
    };
    view! {
        <details class="outline hydrated">
            <summary>"On this board"</summary>
            <input
                type="search"
                placeholder="Find on this board"
                aria-label="Find on this board"
                on:input=move |event| typed.set(event_target_value(&event))
            />
            <ul>
                <For each=move || found.get().1 key=Clone::clone children=row />
            </ul>
            <p class="hint">{more}</p>
        </details>
    }
    .into_any()
}
