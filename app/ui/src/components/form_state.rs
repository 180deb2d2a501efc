//! What a form shares with its fields.

use leptos::prelude::*;
use wardroom_domain::Problem;

use crate::reply::{CONFIRMED_ACT_FIELD, WAS_PREFIX};

#[derive(Clone, Default)]
pub(super) struct FormState {
    pub id: String,
    /// What was typed, if the server sent the form back.
    pub typed: Option<Vec<(String, String)>>,
    pub problem: ArcRwSignal<Option<Problem>>,
    pub pending: ArcRwSignal<bool>,
    /// The fields that show their own errors.
    pub fields: ArcStoredValue<Vec<String>>,
    pub is_edit: bool,
    /// That of the button that was pressed last.
    pub act: ArcStoredValue<String>,
}

impl FormState {
    pub fn new(id: &str, typed: Option<Vec<(String, String)>>, problem: Option<Problem>) -> Self {
        let state = Self { id: id.to_owned(), typed, problem: ArcRwSignal::new(problem), ..Self::default() };
        state.act.set_value(state.value("act", state.value(CONFIRMED_ACT_FIELD, String::new())));
        state
    }

    pub fn current() -> Self {
        let state = use_context();
        debug_assert!(
            state.is_some(),
            "build a field inside its Form, or it loses its errors and what was typed"
        );
        state.unwrap_or_default()
    }

    /// Takes charge of the errors for `name`, and returns the id for its element.
    pub fn register(&self, name: &str) -> String {
        self.fields.update_value(|fields| fields.push(name.to_owned()));
        format!("{}-{name}", self.id)
    }

    /// The id of the button that sends `act`.
    pub fn button_id(&self, act: &str) -> String {
        format!("{}-{act}", self.id)
    }

    pub fn value(&self, name: &str, initial: String) -> String {
        let typed = self.typed.iter().flatten().find(|(field, _)| field == name);
        typed.map_or(initial, |(_, value)| value.clone())
    }

    /// In a form that edits something, a hidden field with the value that `name` was opened with. Once a conflict has
    /// been shown it holds that, so that saving again replaces the value in it, and no later one.
    pub fn baseline(&self, name: &str, initial: &str) -> Option<AnyView> {
        if !self.is_edit {
            return None;
        }
        let (state, field, name) = (self.clone(), format!("{WAS_PREFIX}{name}"), name.to_owned());
        let value = match &self.typed {
            Some(typed) => typed.iter().find(|(sent, _)| *sent == field)?.1.clone(),
            None => initial.to_owned(),
        };
        let seen = ArcMemo::new(move |earlier: Option<&String>| {
            let conflict = state.problem_at(&name).filter(Problem::is_overtaken);
            conflict.map_or_else(|| earlier.unwrap_or(&value).clone(), |conflict| conflict.message)
        });
        Some(view! { <input type="hidden" name=field value=move || seen.get() /> }.into_any())
    }

    pub fn is_checked(&self, name: &str, value: &str, initial: bool) -> bool {
        self.typed
            .as_ref()
            .map_or(initial, |typed| typed.iter().any(|(field, sent)| field == name && sent == value))
    }

    pub fn problem_at(&self, name: &str) -> Option<Problem> {
        self.problem.get().filter(|problem| problem.field.as_deref() == Some(name))
    }

    pub fn problem_at_no_field(&self) -> Option<Problem> {
        let is_shown = |field: &String| self.fields.with_value(|fields| fields.contains(field));
        self.problem.get().filter(|problem| !problem.field.as_ref().is_some_and(is_shown))
    }
}
