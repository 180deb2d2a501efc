//! What the columns of a list of people can be matched to.

use sea_orm::{QueryOrder, QuerySelect};
use wardroom_domain::uploads::Holds;

use crate::{
    Actor, Result,
    kernel::importer::{Evidence, Schema, Target, spellings},
    organization::memberships,
    storage::{names::KEY_PREFIX, tables::group},
};

pub(super) const EMAIL: &str = "email";
pub(super) const NAME: &str = "name";
pub(super) const FIRST_NAME: &str = "first_name";
pub(super) const LAST_NAME: &str = "last_name";
pub(super) const ROLES: &str = "roles";
pub(super) const GROUPS: &str = "groups";
pub(super) const DEPARTMENT: &str = "department";
pub(super) const ROLE_ENDS: &str = "role_ends";
pub(super) const LAST_DAY: &str = "last_day";
pub(super) const STATUS: &str = "status";
pub(super) const ENABLED: &str = "enabled";
pub(super) const DISABLED: &str = "disabled";
pub(super) const ACCOUNT_CONTROL: &str = "account_control";
pub(super) const KIND: &str = "kind";
pub(super) const CHECKSUM: &str = "checksum";

/// The most groups that the form offers for a value. Any other can be named on the command line, or in the file.
const GROUPS_OFFERED: u64 = 300;

pub(super) async fn load(actor: &Actor) -> Result<Schema> {
    let groups = actor
        .find(group::Entity)
        .order_by_asc(group::Column::SortKey)
        .limit(GROUPS_OFFERED)
        .all(&actor.db)
        .await?;
    let groups: Vec<_> =
        groups.into_iter().map(|group| (format!("{KEY_PREFIX}{}", group.key), group.name)).collect();
    let roles: Vec<_> = memberships::roles_to_hand_out(actor)
        .into_iter()
        .map(|key| (key.clone(), actor.book().reference(&key).name))
        .collect();
    let role_choices = roles.iter().map(|(key, name)| (format!("{KEY_PREFIX}{key}"), name.clone())).collect();
    let states = Evidence::Word(spellings::all("account state").map(|(form, _)| form.clone()).collect());
    let answers = Evidence::Word(
        ["true", "false", "yes", "no", "y", "n", "ja", "nein", "wahr", "falsch", "oui", "non", "0", "1"]
            .map(str::to_owned)
            .into(),
    );
    let of_state = |key, label, evidence| Target {
        is_many: true,
        evidence,
        choices: [("active", "An active account"), ("disabled", "A disabled account")]
            .map(|(key, label)| (key.to_owned(), label.to_owned()))
            .into(),
        ..Target::new(key, label)
    };
    let targets = vec![
        Target {
            is_key: true,
            is_many: true,
            is_strict: true,
            evidence: Evidence::Address,
            ..Target::new(EMAIL, "Email address")
        },
        Target::new(NAME, "Full name"),
        Target::new(FIRST_NAME, "First name"),
        Target::new(LAST_NAME, "Last name"),
        Target { is_strict: true, choices: role_choices, ..Target::new(ROLES, "Roles") },
        Target { is_strict: true, choices: groups.clone(), ..Target::new(GROUPS, "Groups") },
        Target { choices: groups, ..Target::new(DEPARTMENT, "Department (one group)") },
        Target { is_strict: true, ..Target::new(ROLE_ENDS, "Role ends") },
        Target { is_strict: true, ..Target::new(LAST_DAY, "Last day") },
        of_state(STATUS, "Status", states.clone()),
        of_state(ENABLED, "Enabled (yes or no)", answers),
        of_state(DISABLED, "Disabled (yes, or a date)", Evidence::Nothing),
        Target::new(ACCOUNT_CONTROL, "userAccountControl"),
        of_state(KIND, "Kind of account", states),
        Target::new(CHECKSUM, "Wardroom checksum"),
    ];
    Ok(Schema::new(Holds::Members, targets, roles))
}
