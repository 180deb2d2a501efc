//! How a page names a member.

use serde::{Deserialize, Serialize};

use crate::MemberId;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Person {
    pub id: MemberId,
    pub name: String,
    pub email: String,
}
