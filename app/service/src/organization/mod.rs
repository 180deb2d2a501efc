//! Who is in an organization, and what they may do there.

pub(crate) mod appointing;
pub(crate) mod deletion;
pub(crate) mod groups;
pub(crate) mod heirs;
pub(crate) mod intended_roles;
pub(crate) mod invitations;
pub(crate) mod mail_choices;
pub(crate) mod members;
pub(crate) mod memberships;
pub(crate) mod notices;
pub(crate) mod ownership;
pub(crate) mod picker;
pub(crate) mod plans;
pub(crate) mod reviews;
pub(crate) mod roles;
pub(crate) mod settings;
pub(crate) mod sharing;
pub(crate) mod suspension;
pub(crate) mod teamspaces;
