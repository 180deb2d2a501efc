//! Methods on rows that need no query.

use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{
    AccountId, CommitId, GroupId, ItemId, MemberId, Problem, Timestamp,
    access::GroupRef,
    accounts::Email,
    change_sets::{CommitRow, CommitState},
    items::{Dependency, Item, Values},
    members::Person,
    plans::PaymentTrouble,
    roles::defaults,
    shapes::NAME,
    sharing::{Grantee, Level, Share},
    tasks::RequestState,
    teamspaces::{Enforcement, Guidelines},
};

use super::organizations::access_request;
use crate::{
    Result,
    storage::tables::{account, commit, dependency, group, item, member, new_id, node, readable, share},
};

impl account::Model {
    pub fn new(email: &Email, name: &str, now: Timestamp) -> Self {
        Self {
            id: new_id(),
            email: email.to_string(),
            name: name.to_owned(),
            password_hash: None,
            credentials_version: 0,
            verified_at: None,
            has_second_factor: false,
            created_at: now.0,
        }
    }

    pub fn identity(&self) -> Identity {
        Identity { account: AccountId(self.id), credentials_version: self.credentials_version }
    }

    pub fn has_address(&self, address: &str) -> bool {
        self.email == address || Email::parse("email", &self.email).is_ok_and(|own| own.as_str() == address)
    }
}

/// What a sign-in stores about its account. Changing the account's credentials invalidates it, even if the sign-in
/// was being written at that very moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub account: AccountId,
    pub(crate) credentials_version: i64,
}

impl member::Model {
    /// A row that is never stored, and has no account behind it.
    pub fn blank(organization_id: Uuid, id: Uuid, name: String) -> Self {
        Self {
            organization_id,
            id,
            account_id: id,
            name,
            email: String::new(),
            search_text: String::new(),
            ends_at: None,
            sort_key: Vec::new(),
            suspended: false,
            intended_role: None,
            intention: String::new(),
            imported: false,
            unclaimed: false,
            has_second_factor: false,
            joined_at: 0,
            last_active_at: 0,
            sign_ins_ended: None,
        }
    }

    /// A member also counts as suspended after their last day.
    pub fn is_suspended(&self, now: Timestamp) -> bool {
        self.suspended || !now.is_before(self.ends_at.map(Timestamp))
    }

    /// `Ann Lee (ann@acme.example)`: how history names a member.
    pub fn in_words(&self) -> String {
        format!("{} ({})", self.name, self.email)
    }

    pub fn person(&self) -> Person {
        Person { id: MemberId(self.id), name: self.name.clone(), email: self.email.clone() }
    }
}

impl group::Model {
    pub fn reference(&self) -> GroupRef {
        GroupRef { id: GroupId(self.id), name: self.name.clone() }
    }

    /// Organization files rely on the default groups existing.
    pub fn is_default(&self) -> bool {
        defaults::GROUPS.iter().any(|(key, ..)| *key == self.key)
    }
}

impl share::Model {
    pub fn facts(&self) -> Result<Share> {
        let grantee = self.member_id.map(|id| Grantee::Member(MemberId(id)));
        let grantee =
            grantee.or(self.group_id.map(|id| Grantee::Group(GroupId(id)))).ok_or_else(Problem::not_found)?;
        Ok(Share { grantee, level: Level::parse(&self.level)?, ends: self.ends_at.map(Timestamp) })
    }
}

impl node::Model {
    pub fn enforcement(&self) -> Enforcement {
        Enforcement { only_admins_share: self.only_admins_share, approval_required: self.approval_required }
    }

    pub fn read_guidelines(&self) -> Guidelines {
        let forbidden_words = self.forbidden_words.lines().map(str::to_owned).collect();
        Guidelines { text: self.guidelines.clone(), forbidden_words, enforcement: self.enforcement() }
    }

    pub fn with_guidelines(self, guidelines: Guidelines) -> Self {
        Self {
            guidelines: guidelines.text,
            forbidden_words: guidelines.forbidden_words.join("\n"),
            only_admins_share: guidelines.enforcement.only_admins_share,
            approval_required: guidelines.enforcement.approval_required,
            ..self
        }
    }
}

/// What shows in place of fields that cannot be read.
pub(crate) fn damaged(name: &str) -> Values {
    Values::from([(NAME.to_owned(), format!("{name} (its fields cannot be read)"))])
}

impl item::Model {
    pub fn read(self) -> Result<Item> {
        let values =
            readable("items.fields", self.id, &self.fields).unwrap_or_else(|| damaged(&self.sort_name));
        Ok(Item { id: ItemId(self.id), values, shape: self.shape })
    }
}

impl dependency::Model {
    pub fn read(self) -> Dependency {
        Dependency { source: ItemId(self.source_id), kind: self.kind, target: ItemId(self.target_id) }
    }
}

impl commit::Model {
    pub fn read(self) -> Result<CommitRow> {
        Ok(CommitRow {
            id: CommitId(self.id),
            title: self.title,
            at: Timestamp(self.at),
            state: CommitState::parse("state", &self.state)?,
            proposed_by: self.proposed_by,
            approved_by: self.approved_by,
            committed_by: self.committed_by,
            total: self.total.cast_unsigned(),
            applied: self.applied.cast_unsigned(),
            refused: self.refused.cast_unsigned(),
            trouble: self.trouble,
        })
    }
}

impl access_request::Model {
    /// A new request that does not say yet what is asked for.
    pub fn by(member: &member::Model, node_id: Option<Uuid>, now: Timestamp) -> Self {
        Self {
            organization_id: member.organization_id,
            id: new_id(),
            member_id: member.id,
            node_id,
            wanted: String::new(),
            invitee: String::new(),
            message: String::new(),
            state: RequestState::Open.key().to_owned(),
            answer: String::new(),
            created_at: now.0,
        }
    }
}

pub(crate) fn member_ids(members: &[member::Model]) -> Vec<MemberId> {
    members.iter().map(|member| MemberId(member.id)).collect()
}

impl super::organization::Model {
    /// A new organization, with every setting at its default.
    pub fn new(slug: String, name: String, plan: String, now: Timestamp) -> Self {
        Self {
            id: super::new_id(),
            slug,
            name,
            plan,
            description: String::new(),
            contact: String::new(),
            strict_separation: false,
            require_second_factor: false,
            require_sso: false,
            limit_invitations: false,
            starting_role: wardroom_domain::roles::EDITOR.to_owned(),
            revision: 0,
            sequence: 0,
            applying_commit: None,
            staged_commits: 0,
            has_unwritten_edits: false,
            closed_at: None,
            importing_until: None,
            suspended_at: None,
            suspension_reason: String::new(),
            deleted_at: None,
            former_slug: None,
            reopened_at: 0,
            payment_trouble: String::new(),
            created_at: now.0,
        }
    }

    /// Suspended, or deleted and not yet erased.
    pub fn is_shut(&self) -> bool {
        self.suspended_at.is_some() || self.deleted_at.is_some()
    }

    pub fn trouble(&self) -> Option<PaymentTrouble> {
        PaymentTrouble::from_key(&self.payment_trouble)
    }

    pub fn set_trouble(&mut self, trouble: Option<PaymentTrouble>) {
        trouble.map_or("", PaymentTrouble::key).clone_into(&mut self.payment_trouble);
    }

    /// The slug that people know it by, which a deleted one no longer holds.
    pub fn known_slug(&self) -> &str {
        self.former_slug.as_deref().unwrap_or(&self.slug)
    }
}
