//! One type for each kind of id, so that they cannot be mixed up.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Problem;

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub Uuid);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        /// A malformed id gives the same error as an id that does not exist.
        impl FromStr for $name {
            type Err = Problem;

            fn from_str(text: &str) -> Result<Self, Problem> {
                text.parse().map(Self).map_err(|_| Problem::not_found())
            }
        }
    )*};
}

ids!(
    AccountId,
    ChangeSetId,
    ColumnSetId,
    CommitId,
    GroupId,
    InvitationId,
    ItemId,
    MemberId,
    NodeId,
    RequestId,
    ReviewId,
    ReviewItemId,
    ShareId,
    SubmissionId,
    TokenId,
    UploadId
);
