//! Form fields. They set attributes, never properties, so hydration leaves alone whatever was
//! typed before the wasm arrived. Limits are checked on the server, whose message names them:
//! `maxlength` would cut pasted text short without a word.

use leptos::prelude::*;

use super::{form::problem_text, form_state::FormState};

/// The label, hint and error around a control, and the attributes that tie them together.
pub(super) struct Frame {
    pub state: FormState,
    pub id: String,
    name: String,
    baseline: Option<AnyView>,
}

impl Frame {
    pub fn new(name: &str) -> Self {
        let state = FormState::current();
        Self { id: state.register(name), state, name: name.to_owned(), baseline: None }
    }

    /// The value for the control to start with. `initial` is the stored one.
    pub fn start_with(&mut self, initial: String) -> String {
        self.baseline = self.state.baseline(&self.name, &initial);
        self.state.value(&self.name, initial)
    }

    pub fn invalid(&self) -> impl Fn() -> Option<&'static str> + Send + use<> {
        let (state, name) = (self.state.clone(), self.name.clone());
        move || state.problem_at(&name).map(|_| "true")
    }

    pub fn notes_id(&self) -> String {
        format!("{}-notes", self.id)
    }

    pub fn around(self, label: String, hint: String, control: AnyView) -> AnyView {
        let notes = self.notes_id();
        let Self { state, id, name, baseline } = self;
        let error = move || {
            state.problem_at(&name).map(|problem| {
                view! {
                    <p class="error" role="alert">
                        {problem_text(problem)}
                    </p>
                }
            })
        };
        view! {
            <div class="field">
                <label for=id>{label}</label>
                {control}
                {baseline}
                <div id=notes>{error} {(!hint.is_empty()).then(|| view! { <p class="hint">{hint}</p> })}</div>
            </div>
        }
        .into_any()
    }
}

#[component]
pub fn Field(
    #[prop(into)] name: String,
    #[prop(into)] label: String,
    #[prop(default = "text")] kind: &'static str,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: String,
    #[prop(default = "off")] autocomplete: &'static str,
    #[prop(optional)] optional: bool,
    #[prop(optional)] autofocus: bool,
    /// The `act` of the button that Enter presses in this field, in a form that has several.
    #[prop(optional)]
    act: Option<&'static str>,
) -> impl IntoView {
    let mut frame = Frame::new(&name);
    let value = if kind == "password" { frame.state.value(&name, value) } else { frame.start_with(value) };
    let input = view! {
        <input
            id=frame.id.clone()
            type=kind
            name=name
            value=value
            autocomplete=autocomplete
            required=!optional
            autofocus=autofocus
            data-button=act.map(|act| frame.state.button_id(act))
            aria-invalid=frame.invalid()
            aria-describedby=frame.notes_id()
        />
    };
    frame.around(label, hint, input.into_any())
}

#[component]
pub fn TextArea(
    #[prop(into)] name: String,
    #[prop(into)] label: String,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: String,
    #[prop(optional)] placeholder: &'static str,
    #[prop(optional)] optional: bool,
    /// A signal that is kept equal to the field's text.
    #[prop(optional)]
    mirror: Option<ArcRwSignal<String>>,
) -> impl IntoView {
    let mut frame = Frame::new(&name);
    let value = frame.start_with(value);
    // On the server, Leptos writes the children of a textarea without escaping them.
    let escaped = html_escape::encode_text(&value).into_owned();
    let mirror = mirror.unwrap_or_default();
    mirror.set(value);
    let area = view! {
        <textarea
            id=frame.id.clone()
            name=name
            rows="2"
            placeholder=placeholder
            required=!optional
            aria-invalid=frame.invalid()
            aria-describedby=frame.notes_id()
            on:input=move |event| mirror.set(event_target_value(&event))
            inner_html=escaped
        ></textarea>
    };
    frame.around(label, hint, area.into_any())
}

/// The field `file`, for a form with `has_file`.
#[component]
pub fn FileField(accept: &'static str, #[prop(into)] hint: String) -> impl IntoView {
    let frame = Frame::new("file");
    let input = view! {
        <input
            id=frame.id.clone()
            type="file"
            name="file"
            accept=accept
            required
            aria-invalid=frame.invalid()
            aria-describedby=frame.notes_id()
        />
    };
    frame.around("File".to_owned(), hint, input.into_any())
}

/// A collapsed section of rarely needed fields. It opens if one of `fields` was sent back filled in, or has an error.
#[component]
pub fn More(summary: &'static str, fields: &'static [&'static str], children: Children) -> impl IntoView {
    let state = FormState::current();
    let is_filled = fields.iter().any(|name| !state.value(name, String::new()).is_empty());
    let at_fault = move || fields.iter().any(|name| state.problem_at(name).is_some());
    // This only ever opens the section, so that it cannot close while someone is typing in it.
    let has_opened = Memo::new(move |was: Option<&bool>| was.copied().unwrap_or(is_filled) || at_fault());
    view! {
        <details class="more" open=move || has_opened.try_get().unwrap_or_default()>
            <summary>{summary}</summary>
            <div class="form">{children()}</div>
        </details>
    }
    .into_any()
}

/// Fixed choices, as value and label.
pub fn options(choices: &[(&str, &str)]) -> Vec<(String, String)> {
    choices.iter().map(|&(value, label)| (value.to_owned(), label.to_owned())).collect()
}

/// `options` are value and label.
#[component]
pub fn Select(
    #[prop(into)] name: String,
    #[prop(into)] label: String,
    options: Vec<(String, String)>,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: String,
    /// Rarely needed options, which stand last under their heading.
    #[prop(optional)]
    rare: (&'static str, Vec<(String, String)>),
) -> impl IntoView {
    let mut frame = Frame::new(&name);
    let chosen = frame.start_with(value);
    let (heading, rare) = rare;
    let rare =
        (!rare.is_empty()).then(|| view! { <optgroup label=heading>{option_list(rare, &chosen)}</optgroup> });
    let select = view! {
        <select id=frame.id.clone() name=name aria-invalid=frame.invalid() aria-describedby=frame.notes_id()>
            {option_list(options, &chosen)}
            {rare}
        </select>
    };
    frame.around(label, hint, select.into_any())
}

pub(super) fn option_list(options: Vec<(String, String)>, chosen: &str) -> AnyView {
    let option = |(value, label): (String, String)| {
        let selected = value == chosen;
        view! {
            <option value=value selected=selected>
                {label}
            </option>
        }
    };
    options.into_iter().map(option).collect_view().into_any()
}

/// Whether a [`Check`] of the present form starts out ticked.
pub fn is_ticked(name: &str, value: &str, stored: bool) -> bool {
    FormState::current().is_checked(name, value, stored)
}

/// A checkbox, or with `radio` a radio button, whose children describe it. Name a list `roles[]`.
#[component]
pub fn Check(
    name: &'static str,
    #[prop(into)] value: String,
    #[prop(optional)] checked: bool,
    #[prop(optional)] disabled: bool,
    #[prop(optional)] radio: bool,
    children: Children,
) -> impl IntoView {
    let state = FormState::current();
    let baseline = (!name.ends_with("[]")).then(|| state.baseline(name, &checked.to_string()));
    let checked = state.is_checked(name, &value, checked);
    // Browsers leave disabled controls out of a submission, which would read as unticking them.
    let stand_in = (disabled && checked).then(|| view! { <super::Hidden name value=value.clone() /> });
    view! {
        <label class="check">
            <input
                type=if radio { "radio" } else { "checkbox" }
                name=name
                value=value
                checked=checked
                disabled=disabled
            />
            <span class="lines">{children()}</span>
        </label>
        {stand_in}
        {baseline}
    }
    .into_any()
}
