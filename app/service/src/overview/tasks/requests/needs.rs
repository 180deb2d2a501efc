//! What an asker lacks, and which part of that a member can give.

use wardroom_domain::{
    Timestamp,
    access::{Action, Permission, Subject, access, decide},
    guards,
    privileges::Privilege,
    roles::RoleRef,
    sharing::Level,
};

use crate::{
    kernel::index::{Index, SharesOf, Slot},
    organization::sharing::ProposedInvitation,
    storage::tables::access_request,
};

/// A request of an active member for themselves, for a privilege or for a level on a node that exists.
pub(super) struct Need<'a> {
    index: &'a Index,
    now: Timestamp,
    pub subject: Subject,
    pub target: Option<(Slot, Level)>,
    pub lacks_share: bool,
    /// The key of the privilege that none of their roles gives.
    pub lacks_privilege: Option<&'a str>,
}

/// What one member can do about a need.
pub(super) struct Offer {
    pub share: bool,
    /// The smallest first.
    pub roles: Vec<RoleRef>,
}

impl<'a> Need<'a> {
    pub fn of(index: &'a Index, row: &'a access_request::Model, now: Timestamp) -> Option<Self> {
        let asker = index.people.members.with_id(row.member_id);
        let asker = asker.filter(|asker| !asker.row.is_suspended(now) && row.invitee.is_empty())?;
        let subject = index.subject(asker);
        let target = match row.node_id {
            Some(node) => Some((index.tree.live_with_id(node)?, Level::parse(&row.wanted).ok()?)),
            None => None,
        };
        let lacks_share = target.is_some_and(|(node, level)| {
            let path = index.tree.path(node, SharesOf::Member(&subject));
            access(&subject, &path, now).is_none_or(|access| access.given < level)
        });
        let privilege = match target {
            Some((_, Level::Viewer)) => Privilege::ViewBoards.key(),
            Some(_) => Privilege::EditBoards.key(),
            None => &row.wanted,
        };
        let lacks_privilege =
            (!decide(&subject, Permission::from_key(privilege), &[], now).is_allowed()).then_some(privilege);
        Some(Self { index, now, subject, target, lacks_share, lacks_privilege })
    }

    pub fn is_met(&self) -> bool {
        !self.lacks_share && self.lacks_privilege.is_none()
    }

    /// `None` if the member can do nothing about it. An admin always hears of a missing privilege, since they can create a role
    /// for it, or decline.
    pub fn offer(&self, giver: &Subject) -> Option<Offer> {
        let (book, tree, now) = (&self.index.policy.roles, &self.index.tree, self.now);
        let share = self.lacks_share
            && self.target.is_some_and(|(node, _)| {
                let path = tree.path(node, SharesOf::Member(giver));
                path.last()
                    .is_some_and(|last| decide(giver, Action::share(last.kind), &path, now).is_allowed())
            });
        let manages = decide(giver, Privilege::ViewUserManagement, &[], now).is_allowed()
            && guards::may_touch_member(giver, &self.subject, "", now).is_ok();
        let is_withheld =
            |key| Privilege::from_key(key).is_some_and(|it| self.subject.is_separated_from(it, now));
        let privilege = self.lacks_privilege.filter(|&key| manages && !is_withheld(key));
        let mut roles = privilege.map(|key| book.giving(key)).unwrap_or_default();
        roles.retain(|role| guards::may_hand_out(giver, book, &role.key, now).is_ok());
        let is_theirs = share || !roles.is_empty() || (self.lacks_privilege.is_some() && giver.is_admin(now));
        (is_theirs && giver.id != self.subject.id).then_some(Offer { share, roles })
    }

    pub fn is_whole(&self, offer: &Offer) -> bool {
        offer.share == self.lacks_share && offer.roles.is_empty() == self.lacks_privilege.is_none()
    }
}

/// Whether the asker has what they asked for or, if that was an invitation, the person is a member and has the share.
pub(super) fn is_met(index: &Index, row: &access_request::Model, now: Timestamp) -> bool {
    let has_share = |proposed: ProposedInvitation| {
        let subject = index.subject(index.people.member_with_email(&proposed.email)?);
        let path = index.tree.path(index.tree.live_with_id(row.node_id?)?, SharesOf::Member(&subject));
        Some(access(&subject, &path, now)?.given >= proposed.level()?)
    };
    match serde_json::from_str(&row.invitee) {
        Ok(proposed) => has_share(proposed) == Some(true),
        Err(_) => Need::of(index, row, now).is_some_and(|need| need.is_met()),
    }
}

/// Who a request is described to, which decides whether its node is named.
#[derive(Clone, Copy)]
pub(super) enum Reader<'a> {
    Member(&'a Subject),
    Log,
}

/// `Editor access to the board Roadmap`. To a member who cannot see the node, it reads the same whether that exists or not.
pub(super) fn in_words(
    index: &Index,
    row: &access_request::Model,
    reader: Reader<'_>,
    now: Timestamp,
) -> String {
    let Some(node) = row.node_id else { return index.policy.roles.privilege_in_words(&row.wanted) };
    let is_seen = |&node: &Slot| match reader {
        Reader::Member(subject) => {
            decide(subject, Action::View, &index.tree.path(node, SharesOf::Member(subject)), now).is_allowed()
        }
        Reader::Log => true,
    };
    let node = index.tree.live_with_id(node).filter(is_seen).and_then(|node| index.tree.nodes.get(node));
    let place = node.map(|node| format!("the {} {}", node.kind, node.name));
    match (
        serde_json::from_str::<ProposedInvitation>(&row.invitee),
        Level::parse(&row.wanted).map_or("", Level::label),
        place,
    ) {
        (Ok(proposed), _, Some(place)) => format!("an invitation of {} to {place}", proposed.email),
        (Ok(proposed), _, None) => format!("an invitation of {}", proposed.email),
        (_, level, Some(place)) => format!("{level} access to {place}"),
        (_, level, None) => format!("{level} access through a link"),
    }
}
