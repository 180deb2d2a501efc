//! Understanding access: why, who can, and viewing as someone else.

pub mod appointing;
pub mod inspector;
mod view_as;

pub use appointing::MissingRights;
pub use inspector::find_nodes;
pub use view_as::{ViewAsButton, view_as_banner};

use crate::prelude::*;

/// The heading and tabs that the inspector and the reviews share.
pub fn section_header(url: &PageUrl, actions: AnyView) -> AnyView {
    let tabs = section_tabs(url, &[("Inspector", "access"), ("Reviews", "reviews")]);
    view! {
        <PageHeader title="Access" about="Who can do what, and why.">
            {actions}
        </PageHeader>
        {tabs}
    }
    .into_any()
}
