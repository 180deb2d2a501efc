//! Names that earlier releases had, kept so that programs written against them still compile. Nothing in this
//! repository uses them. A module that has such names re-exports its part of this file.

use crate::{Timestamp, access::Subject, impact, sharing::NodeFacts};

#[doc(hidden)]
impl impact::Difference {
    pub fn of_privileges(before: &Subject, after: Option<&Subject>, now: Timestamp) -> Self {
        impact::of_privileges(before, after, now)
    }

    pub fn of_level(
        before: (&Subject, &[NodeFacts]),
        after: Option<(&Subject, &[NodeFacts])>,
        now: Timestamp,
    ) -> Self {
        impact::of_level(before, after, now)
    }
}

#[doc(hidden)]
pub use crate::change_sets as changes;

#[doc(hidden)]
pub mod connections {
    pub use crate::{api_tokens as tokens, outbound as addresses, outbound::SETTING_LIMIT, servicenow};

    pub mod directory {
        pub use crate::{scim::ScimPage, sso::*};
    }
}

pub(crate) mod roles {
    #[doc(hidden)]
    pub use crate::data_model::DataModelPage;
}
