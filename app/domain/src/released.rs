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
        pub use crate::{
            scim::ScimPage,
            sso::{SIGN_IN_HOURS as PASS_HOURS, *},
        };
    }
}

pub(crate) mod roles {
    #[doc(hidden)]
    pub use crate::data_model::DataModelPage;
}

pub(crate) mod access {
    #[doc(hidden)]
    pub use crate::access::Inspection as Explorer;
}

pub(crate) mod boards {
    #[doc(hidden)]
    pub use crate::boards::BoardStep as Step;
}

pub(crate) mod change_sets {
    #[doc(hidden)]
    pub use crate::change_sets::planned_item as foresee;
}

pub(crate) mod invitations {
    #[doc(hidden)]
    pub use crate::invitations::JoinMethod as WayIn;
}

pub(crate) mod organizations {
    #[doc(hidden)]
    pub use crate::organizations::SetupStep as Step;
}

pub(crate) mod text {
    #[doc(hidden)]
    pub use crate::text::sanitized as tamed;
}
