//! What an invitation carries besides the membership.

use sea_orm::{ColumnTrait, Condition, QueryFilter};
use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{
    MemberId, Problem, Timestamp, guards,
    privileges::PrivilegeSet,
    roles::{EDITOR, RoleBook},
    sharing::{Grantee, Level, Share},
    text,
};

use super::LIFETIME;
use crate::{
    Actor, Result,
    kernel::{access::NodePath, load, tenant::Tenant, transaction::LockedTenant},
    organization::{
        groups::Catalogue,
        memberships::{Intention, TimedRole},
    },
    storage::tables::invitation,
};

/// The most shares on one invitation.
const SHARE_LIMIT: usize = 100;

/// Stored as JSON: anything added later must be optional.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Terms {
    /// The person's name from a directory. It prefills their sign-up form.
    pub name: String,
    /// They join with the lesser ones of the intended roles, and never hold `editor`.
    pub limited: bool,
    /// When the membership is to end.
    pub ends: Option<Timestamp>,
    /// When the `editor` role is to end.
    pub editor_ends: Option<Timestamp>,
    pub intention: Intention,
    pub shares: Vec<PromisedShare>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct PromisedShare {
    pub node: Uuid,
    pub level: Level,
    pub ends: Option<Timestamp>,
    /// The member who promised the share, and whose own access limits it.
    pub giver: Uuid,
}

impl PromisedShare {
    /// Applies the same guard as for any share. The caller must have checked that the actor may share `path`.
    pub fn new(
        actor: &Actor,
        path: &NodePath,
        level: Level,
        ends: Option<Timestamp>,
    ) -> Result<Self, Problem> {
        let share = Share { grantee: Grantee::Member(MemberId(Uuid::max())), level, ends };
        let ends = guards::share_end(&actor.subject, &path.facts, &share, actor.now)?;
        Ok(Self { node: path.row.id, level, ends, giver: actor.member.id })
    }
}

impl Terms {
    /// `limited` takes effect only if one of the roles is a lesser one, and `editor` is not among them.
    pub fn with_roles(mut roles: Vec<TimedRole>, limited: bool, book: &RoleBook) -> Self {
        let editor = roles.iter().position(|role| role.key == EDITOR).map(|place| roles.remove(place));
        let has_lesser = roles.iter().any(|role| book.is_lesser(&role.key));
        Self {
            limited: limited && has_lesser && editor.is_none(),
            editor_ends: editor.as_ref().and_then(|role| role.ends),
            intention: Intention { keeps_editor: has_lesser && editor.is_some(), roles, groups: Vec::new() },
            ..Self::default()
        }
    }

    /// The terms for the role chosen on a form. `limited` is `None` for the organization's default.
    pub fn for_role(tenant: &Tenant, role: &str, limited: Option<bool>) -> Result<Self, Problem> {
        let role = tenant.book().named("role", if role.is_empty() { EDITOR } else { role })?;
        if limited == Some(true) && !tenant.book().is_lesser(&role.key) {
            let editor = tenant.book().reference(EDITOR).name;
            let message = format!(
                "An invitation can be limited only to a role that gives less than {editor}. Choose one, or untick the limit."
            );
            return Err(Problem::invalid("role", message));
        }
        let limited = limited.unwrap_or(tenant.organization.limit_invitations);
        Ok(Self::with_roles(vec![TimedRole::permanent(&role.key)], limited, tenant.book()))
    }

    pub fn of(row: &invitation::Model) -> Result<Self> {
        Ok(match row.terms.as_str() {
            "" => Self { intention: Intention::of_role(row.intended_role.as_deref()), ..Self::default() },
            stored => serde_json::from_str(stored)?,
        })
    }

    /// The invitation with these terms. Its link does not outlast the membership that it is for.
    pub fn onto(&self, row: invitation::Model) -> Result<invitation::Model> {
        let lifetime = row.created_at + LIFETIME;
        let expires_at = self.ends.map_or(lifetime, |ends| ends.0.min(lifetime));
        let mut row = invitation::Model {
            intended_role: self.intention.first_role(),
            terms: String::new(),
            expires_at,
            ..row
        };
        if Self::of(&row)? != *self {
            row.terms = serde_json::to_string(self)?;
        }
        Ok(row)
    }

    /// The roles that the person joins with, and those that then wait in Tasks. A role that has since been edited to
    /// give more than `editor` no longer counts as a lesser one.
    pub fn roles(&self, book: &RoleBook) -> (Vec<TimedRole>, Vec<TimedRole>) {
        let intended = self.intention.roles.iter().filter(|role| book.get(&role.key).is_some()).cloned();
        if self.limited {
            return intended.partition(|role| book.is_lesser(&role.key));
        }
        let editor = TimedRole { key: EDITOR.to_owned(), ends: self.editor_ends };
        (vec![editor], intended.filter(|role| role.key != EDITOR).collect())
    }

    /// The roles that the person joins with, such as `Viewer`.
    pub fn role_in_words(&self, book: &RoleBook) -> String {
        match self.roles(book).0.iter().map(|role| role.in_words(book)).collect::<Vec<_>>() {
            none if none.is_empty() => "none".to_owned(),
            roles => text::list(&roles, "and"),
        }
    }

    /// The same guard holds for intending a role or a group as for giving it.
    pub fn check(&self, actor: &Actor, groups: &Catalogue) -> Result<(), Problem> {
        for role in &self.intention.roles {
            guards::may_hand_out(&actor.subject, actor.book(), &role.key, actor.now)
                .map_err(|problem| problem.at("role"))?;
        }
        groups.may_hand_out(actor, &self.intention.groups).map_err(|problem| problem.at("groups"))
    }

    /// Replaces any share on the same node.
    pub fn add_share(&mut self, share: PromisedShare) -> Result<(), Problem> {
        self.shares.retain(|other| other.node != share.node);
        self.shares.push(share);
        match self.shares.len() {
            ..=SHARE_LIMIT => Ok(()),
            _ => Err(Problem::conflict(format!("An invitation can carry up to {SHARE_LIMIT} shares."))),
        }
    }

    /// A new invitation keeps the name, groups, shares and last day of the one that it replaces, unless that
    /// day has passed.
    pub fn after(mut self, earlier: Self, now: Timestamp) -> Self {
        if !now.is_before(earlier.ends) {
            return self;
        }
        self.ends = self.ends.or(earlier.ends);
        if self.name.is_empty() {
            self.name = earlier.name;
        }
        let groups = earlier.intention.groups.into_iter().filter(|id| !self.intention.groups.contains(id));
        self.intention.groups.extend(groups.collect::<Vec<_>>());
        let shares =
            earlier.shares.into_iter().filter(|share| self.shares.iter().all(|new| new.node != share.node));
        self.shares.extend(shares.collect::<Vec<_>>());
        self
    }

    /// Describes what will happen when the person joins. It names no node, because the reader may not be allowed to
    /// see it.
    pub fn in_words(&self, book: &RoleBook, groups: &Catalogue) -> String {
        let (held, waiting) = self.roles(book);
        let privileges = privileges_of(&held, book);
        let (at_once, later): (Vec<Uuid>, Vec<Uuid>) =
            self.intention.groups.iter().partition(|&&id| groups.adds_nothing(id, &privileges, book));
        let mut words = format!("Joins as {}", self.role_in_words(book));
        if let at_once @ [_, ..] = groups.in_words(&at_once).as_slice() {
            words += &format!(", in {}", text::list(at_once, "and"));
        }
        if !self.shares.is_empty() {
            words += &format!(", with {}", text::count(self.shares.len() as u64, "share"));
        }
        words.push('.');
        match waiting.iter().map(|role| role.in_words(book)).collect::<Vec<_>>().as_slice() {
            [] => {}
            [only] => words += &format!(" {only} is the intended role."),
            roles => words += &format!(" {} are the intended roles.", text::list(roles, "and")),
        }
        if let later @ [_, ..] = groups.in_words(&later).as_slice() {
            words += &format!(" A user manager is to add them to {}.", text::list(later, "and"));
        }
        words + &self.ends.map(|ends| format!(" Last day: {ends}.")).unwrap_or_default()
    }
}

pub(super) fn privileges_of(roles: &[TimedRole], book: &RoleBook) -> PrivilegeSet {
    let mut all = PrivilegeSet::default();
    roles.iter().for_each(|role| all.add(&book.privileges(&role.key)));
    all
}

/// Points the invitations that intend `role` at another role, or at none.
pub(crate) async fn redirect_role(tenant: &LockedTenant, role: &str, to: Option<&str>) -> Result<()> {
    let could =
        Condition::any().add(invitation::Column::IntendedRole.eq(role)).add(invitation::Column::Terms.ne(""));
    let mut altered = Vec::new();
    for row in load::unanswered_invitations(tenant).filter(could).all(&tenant.db).await? {
        let mut terms = Terms::of(&row)?;
        terms.intention.redirect(role, to);
        altered.extend(Some(terms.onto(row.clone())?).filter(|new| *new != row));
    }
    tenant.store_invitations(&altered).await
}
