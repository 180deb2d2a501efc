//! The RTI Panel: the board's Realtime Indicators.

use wardroom_domain::boards::{Edit, Indicator};

use super::{indicator_form::form, state::Editor};
use crate::{
    boards::{
        header::{action, tool},
        live::new_id,
    },
    prelude::*,
};

pub fn panel(editor: Editor) -> AnyView {
    let all = Memo::new(move |_| editor.scene.read().layout.indicators.clone());
    let (open, draft) =
        (Memo::new(move |_| editor.indicator.read().as_ref().map(|it| it.id)), editor.indicator);
    let row = move |indicator: Indicator| {
        let (id, name) = (indicator.id, indicator.name.clone());
        let switch = move |_| editor.lens.update(|lens| _ = lens.off.remove(&id) || lens.off.insert(id));
        view! {
            <li class="spread">
                <label class="check">
                    <input
                        type="checkbox"
                        prop:checked=move || !editor.lens.read().off.contains(&id)
                        on:change=switch
                    />
                    <span class="lines">
                        <span class="name">{name.clone()}</span>
                        <span class="detail">{indicator.effect.label()}</span>
                    </span>
                </label>
                {tool(
                    icons::LuPencil,
                    &format!("Edit {name}"),
                    None,
                    move || {
                        editor.indicator_was.set_value(indicator.in_words());
                        draft.set(Some(indicator.clone()))
                    },
                )}
                {tool(
                    icons::LuTrash2,
                    &format!("Delete {name}"),
                    None,
                    move || _ = editor.perform(vec![Edit::RemoveIndicator(id)]),
                )}
            </li>
        }
    };
    let begin = move || match Indicator::subjects(&editor.scene.read().book).first() {
        Some(field) => draft.set(Some(Indicator::suggested(new_id(), field))),
        None => {
            editor.refuse("No shape shows a field in its Data Panel. A Shape Editor can add one.".to_owned())
        }
    };
    let content = move || {
        match open.get().and(draft.get_untracked()) {
        Some(indicator) => untrack(|| form(editor, indicator, move || draft.set(None))),
        None => view! {
            <p class="hint">
                "An indicator shows a field’s value on every item, and follows it as it changes. Switching one off is for you alone."
            </p>
            <ul>{move || all.get().into_iter().map(row).collect_view()}</ul>
            <div class="actions">{action("New indicator", begin)}</div>
        }
        .into_any(),
    }
    };
    view! {
        <section class="stack chosen" aria-label="RTI Panel">
            <h2>"Realtime Indicators"</h2>
            {content}
        </section>
    }
    .into_any()
}
