//! Icons, avatars and badges.

use leptos::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Accent,
    Good,
    Warning,
    Danger,
}

impl Tone {
    pub(super) fn class(self, base: &str) -> String {
        let tone = match self {
            Self::Plain => return base.to_owned(),
            Self::Accent => "accent",
            Self::Good => "good",
            Self::Warning => "warning",
            Self::Danger => "danger",
        };
        format!("{base} {tone}")
    }
}

/// Decoration only: the words beside it carry the meaning.
#[component]
pub fn Icon(icon: icondata_core::Icon) -> impl IntoView {
    view! { <svg class="icon" viewBox="0 0 24 24" aria-hidden="true" inner_html=icon.data></svg> }.into_any()
}

/// The number of the class `hue-N` that goes with a name.
pub fn hue(name: &str) -> u32 {
    name.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) % 6
}

#[component]
pub fn Avatar(#[prop(into)] name: String, #[prop(optional)] square: bool) -> impl IntoView {
    let mut letters = name.split_whitespace().filter_map(|word| word.chars().find(|c| c.is_alphanumeric()));
    let initials: String =
        letters.next().into_iter().chain(letters.next_back()).flat_map(char::to_uppercase).collect();
    let class = format!("avatar hue-{}{}", hue(&name), if square { " square" } else { "" });
    view! {
        <span class=class aria-hidden="true">
            {initials}
        </span>
    }
    .into_any()
}

#[component]
pub fn Badge(#[prop(into)] text: String, #[prop(optional)] tone: Tone) -> impl IntoView {
    view! { <span class=tone.class("badge")>{text}</span> }.into_any()
}

/// A person, group or organization: avatar, name, and a line below.
#[component]
pub fn Who(
    #[prop(into)] name: String,
    #[prop(into)] detail: String,
    #[prop(optional, into)] href: Option<String>,
    #[prop(optional)] square: bool,
) -> impl IntoView {
    let label = match href {
        Some(href) => view! {
            <a class="name" href=href>
                {name.clone()}
            </a>
        }
        .into_any(),
        None => view! { <span class="name">{name.clone()}</span> }.into_any(),
    };
    view! {
        <span class="who">
            <Avatar name square />
            <span class="lines">{label} <span class="detail">{detail}</span></span>
        </span>
    }
    .into_any()
}
