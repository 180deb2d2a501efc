//! Understanding access: why, who can, and viewing as someone else.

pub mod appointing;
pub mod inspector;
mod moment;
pub mod questions;
mod timeline;
mod view_as;

pub use appointing::MissingRights;
pub use inspector::find_nodes;
pub use timeline::{TimelineCard, load_timeline};
pub use view_as::{ViewAsButton, view_as_banner};

use crate::prelude::*;

/// The heading and tabs that the inspector, the questions and the reviews share.
pub fn section_header(url: &PageUrl, actions: AnyView) -> AnyView {
    let tabs =
        section_tabs(url, &[("Inspector", "access"), ("Questions", "questions"), ("Reviews", "reviews")]);
    view! {
        <PageHeader title="Access" about="Who can do what, and why.">
            {actions}
        </PageHeader>
        {tabs}
    }
    .into_any()
}
