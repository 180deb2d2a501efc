use leptos::prelude::*;
use leptos_router::hooks::use_location;

use super::Icon;
use crate::{page::TabState, prelude::icons, reply::Notice};

/// Confirms what a form did. The stylesheet fades it out, so that it also leaves without JavaScript.
#[component]
pub fn Toast() -> impl IntoView {
    let tab_state = TabState::current();
    let (notice, location) = (tab_state.notice.clone(), use_location());
    Effect::watch(
        move || (location.pathname.get(), location.search.get()),
        move |_, _, _| tab_state.forget_returned(),
        false,
    );

    // Keyed by a count, so that each notice is a new element and its fading starts anew.
    let (shown, latest) = (ArcStoredValue::new(0_u64), notice.clone());
    let current = move || {
        shown.update_value(|count| *count += 1);
        latest.get().map(|notice| (shown.get_value(), notice))
    };
    let toast = move |(_, content): (u64, Notice)| view! { <ToastMessage content current=notice.clone() /> };
    view! {
        <div class="toasts" role="status">
            <For each=current key=|(count, _)| *count children=toast />
        </div>
    }
    .into_any()
}

/// One toast. Dismissing it clears `current`.
#[component]
fn ToastMessage(content: Notice, current: ArcRwSignal<Option<Notice>>) -> impl IntoView {
    let Notice { message, details, is_problem } = content;
    let stays = is_problem || !details.is_empty();
    view! {
        <div class="toast" class:stays=stays class:danger=is_problem>
            <Icon icon=if is_problem { icons::LuTriangleAlert } else { icons::LuCircleCheck } />
            <div>
                <p>{message}</p>
                <ul>{details.into_iter().map(|line| view! { <li>{line}</li> }).collect_view()}</ul>
            </div>
            {stays
                .then(|| {
                    view! {
                        <label class="dismiss">
                            <input
                                type="checkbox"
                                class="unseen"
                                aria-label="Dismiss"
                                on:change=move |_| current.set(None)
                            />
                            <Icon icon=icons::LuX />
                        </label>
                    }
                })}
        </div>
    }
    .into_any()
}
