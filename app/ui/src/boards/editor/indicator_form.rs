//! Defining one indicator.

use wardroom_domain::{
    boards::{Edit, Effect, Indicator, Rule, TEXT, Test},
    shapes::{self, Colour, FieldKind, Symbol},
};

use super::state::Editor;
use crate::{
    boards::header::{action, tool},
    items::choices,
    prelude::*,
};

fn select(label: String, options: Vec<(String, String)>, chosen: &str, choose: Callback<String>) -> AnyView {
    let option = |(value, label): (String, String)| {
        view! {
            <option prop:selected={value == chosen} value=value.clone()>
                {label}
            </option>
        }
    };
    let options = options.into_iter().map(option).collect_view();
    view! {
        <select aria-label=label on:change=move |event| choose.run(event_target_value(&event))>
            {options}
        </select>
    }
    .into_any()
}

pub fn form(editor: Editor, start: Indicator, close: impl Fn() + Copy + Send + Sync + 'static) -> AnyView {
    let subjects = StoredValue::new(Indicator::subjects(&editor.scene.read().book));
    let (draft, error) = (RwSignal::new(start.clone()), RwSignal::new(None::<String>));
    leptos::prelude::Effect::new(move || {
        let typed = draft.get();
        editor
            .indicator
            .write()
            .iter_mut()
            .filter(|kept| kept.id == typed.id)
            .for_each(|kept| *kept = typed.clone());
    });
    let place_of = move |it: &Indicator| {
        subjects.read_value().iter().position(|field| (&field.key, field.kind) == (&it.field, it.kind))
    };
    let fields = subjects
        .read_value()
        .iter()
        .enumerate()
        .map(|(place, field)| (place.to_string(), field.label.clone()))
        .collect();
    let choose_field = Callback::new(move |place: String| {
        let field = place.parse().ok().and_then(|place: usize| subjects.read_value().get(place).cloned());
        let (Some(field), typed) = (field, draft.get_untracked()) else { return };
        // Only what is still as it was suggested follows the field.
        let was = place_of(&typed).map(|place| Indicator::suggested(typed.id, &subjects.read_value()[place]));
        let mut next = Indicator::suggested(typed.id, &field);
        if was.as_ref().is_none_or(|was| was.name != typed.name) {
            next.name = typed.name;
        }
        if was.as_ref().is_none_or(|was| was.effect != typed.effect) {
            next.effect = typed.effect;
        }
        if was.is_some_and(|was| was.rules != typed.rules)
            && typed.kind == field.kind
            && field.kind != FieldKind::Choice
        {
            next.rules = typed.rules;
        }
        draft.set(next);
    });
    let effect = Memo::new(move |_| draft.read().effect);
    let choose_effect = Callback::new(move |key: String| {
        draft.write().effect = Effect::parse("effect", &key).unwrap_or(Effect::Background)
    });
    // Typing a value does not change this memo, so the rows are not rebuilt while one has the focus.
    let structure = Memo::new(move |_| {
        draft.with(|it| (place_of(it), it.effect, it.rules.iter().map(|rule| rule.test).collect::<Vec<_>>()))
    });
    let rules = move || {
        let field = structure.get().0.and_then(|place| subjects.read_value().get(place).cloned())?;
        Some(
            draft
                .get_untracked()
                .rules
                .iter()
                .enumerate()
                .map(|(place, it)| rule(draft, &field, place, it))
                .collect_view(),
        )
    };
    let add = move || {
        let mut draft = draft.write();
        let colour = Colour::ALL[draft.rules.len() % Colour::ALL.len()];
        let rule =
            Rule { test: Test::fitting(draft.kind)[0], value: String::new(), colour, symbol: Symbol::Flag };
        draft.rules.push(rule);
    };
    let save = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let id = draft.read().id;
        match editor.attempt_typed(
            Edit::SetIndicator(draft.get()),
            (id, TEXT),
            editor.indicator_was.get_value(),
        ) {
            Ok(()) => close(),
            Err(problem) => error.set(Some(problem.message)),
        }
    };
    let field = select("Field".to_owned(), fields, &place_of(&start).unwrap_or(0).to_string(), choose_field);
    view! {
        <form class="stack" on:submit=save>
            <label class="field">
                <span class="name">"Field"</span>
                {field}
            </label>
            <label class="field">
                <span class="name">"Name"</span>
                <input
                    type="text"
                    prop:value=move || draft.get().name
                    on:input=move |event| draft.write().name = event_target_value(&event)
                />
            </label>
            <label class="field">
                <span class="name">"Shown as"</span>
                {move || select(
                    "Shown as".to_owned(),
                    options(Effect::OPTIONS),
                    effect.get().key(),
                    choose_effect,
                )}
            </label>
            <p class="hint">"The first rule that matches counts."</p>
            {rules}
            {move || {
                error
                    .get()
                    .map(|message| {
                        view! {
                            <p class="error" role="alert">
                                {message}
                            </p>
                        }
                    })
            }}
            <div class="actions">
                <button class="button accent">"Save indicator"</button>
                {action("Add a rule", add)}
                {action("Cancel", close)}
            </div>
        </form>
    }
    .into_any()
}

fn rule(draft: RwSignal<Indicator>, field: &shapes::Field, place: usize, rule: &Rule) -> AnyView {
    let edit = move |change: fn(&mut Rule, String)| {
        Callback::new(move |value: String| {
            draft.write().rules.get_mut(place).into_iter().for_each(|rule| change(rule, value.clone()))
        })
    };
    let label = |what: &str| format!("{what} of rule {}", place + 1);
    let tests = Test::fitting(field.kind)
        .iter()
        .map(|test| (test.key().to_owned(), test.wording(field.kind).to_owned()))
        .collect();
    let test = select(
        label("Test"),
        tests,
        rule.test.key(),
        edit(|rule, key| rule.test = Test::parse("test", &key).unwrap_or(rule.test)),
    );
    let set_value = edit(|rule, value| rule.value = value);
    let value = rule.test.takes_value().then(|| match choices(field, &rule.value) {
        Some(choices) => select(label("Value"), choices, &rule.value, set_value),
        None => {
            let kind = if field.kind == FieldKind::Date { "date" } else { "text" };
            view! {
                <input
                    type=kind
                    aria-label=label("Value")
                    prop:value=rule.value.clone()
                    on:input=move |event| set_value.run(event_target_value(&event))
                />
            }
            .into_any()
        }
    });
    let set_colour = edit(|rule, key| rule.colour = Colour::parse("colour", &key).unwrap_or(rule.colour));
    let symbol = (draft.read_untracked().effect == Effect::Symbol).then(|| {
        let set_symbol = edit(|rule, key| rule.symbol = Symbol::parse("symbol", &key).unwrap_or(rule.symbol));
        select(label("Symbol"), options(Symbol::OPTIONS), rule.symbol.key(), set_symbol)
    });
    let colour = select(label("Colour"), options(Colour::OPTIONS), rule.colour.key(), set_colour);
    let remove = tool(icons::LuX, &format!("Remove rule {}", place + 1), None, move || {
        drop(draft.write().rules.remove(place))
    });
    view! {
        <div class="rule">
            <div>{test} {value} {colour} {symbol}</div>
            {remove}
        </div>
    }
    .into_any()
}
