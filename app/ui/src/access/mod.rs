//! Understanding access: why, who can, and viewing as someone else.

mod explorer;
mod view_as;

pub use explorer::{explorer_page, find_nodes, why_page};
pub use view_as::{view_as_banner, view_as_button};

use crate::prelude::*;

/// The heading and tabs that the explorer and the reviews share.
pub fn section_header(place: &Place, actions: AnyView) -> AnyView {
    let tabs = section_tabs(place, &[("Explorer", "access"), ("Reviews", "reviews")]);
    view! { <PageHeader title="Access" about="Who can do what, and why.">{actions}</PageHeader> {tabs} }
        .into_any()
}
