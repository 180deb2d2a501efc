//! Sharing with an address that is not a member's, which invites the person with that share. If the sharer may not
//! invite, it becomes a request to those who may.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use serde::{Deserialize, Serialize};
use serde_json::json;
use wardroom_domain::{
    InvitationId, MemberId, NodeId, Problem, RequestId, Timestamp,
    access::Action,
    accounts::Email,
    guards,
    privileges::Privilege,
    roles::{EDITOR, VIEWER},
    sharing::{Grantee, InvitedShare, Level},
    tasks::{REQUEST_LIFETIME, RequestState},
};

use crate::{
    Actor, Result,
    identity::throttle::Throttle,
    kernel::{
        access::{self, Members, NodePath},
        audit::{Event, EventKind},
        index::{Member, MemberOrder},
        load,
        transaction::Transaction,
    },
    organization::{
        invitations::{self, Allowance, Invited, PromisedShare, Terms},
        notices::{self, TOLD_OF_A_REQUEST},
        plans,
    },
    storage::tables::{access_request, insert, invitation},
};

/// The most open requests to invite someone that one member can have.
const REQUEST_LIMIT: u64 = 50;
/// A member's further requests reach Tasks without mail.
const MAILED_A_DAY: u32 = 20;

/// How someone joins if sharing invites them.
#[derive(Clone, Copy, Default)]
pub struct Newcomer<'a> {
    /// `editor` or a lesser role. Empty for the organization's default.
    pub role: &'a str,
    /// Their membership ends with the share.
    pub leaves: bool,
}

/// A proposed invitation. Stored as JSON with an access request.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ProposedInvitation {
    pub email: String,
    terms: Terms,
}

pub(crate) fn may_invite(actor: &Actor) -> bool {
    actor.may(Privilege::ViewUserManagement, &[])
        && guards::may_hand_out(&actor.subject, actor.book(), EDITOR, actor.now).is_ok()
}

/// The caller must have checked that the actor may share `path`. Returns what was done, in words, and a warning if
/// the newcomer's role will give them less than the share.
pub(super) async fn share(
    tx: Transaction,
    path: &NodePath,
    email: &Email,
    (level, ends): (Level, Option<Timestamp>),
    newcomer: Newcomer<'_>,
) -> Result<(String, Option<String>)> {
    let share = PromisedShare::new(&tx, path, level, ends)?;
    let mut terms = match newcomer.role {
        "" if level == Level::Viewer && tx.organization.limit_invitations && tx.book().is_lesser(VIEWER) => {
            Terms::for_role(&tx, VIEWER, Some(true))?
        }
        "" | EDITOR => Terms::default(),
        lesser => Terms::for_role(&tx, lesser, Some(true))?,
    };
    terms.ends = share.ends.filter(|_| newcomer.leaves);
    terms.add_share(share)?;
    let proposed = ProposedInvitation { email: email.to_string(), terms };
    let is_invited = invitations::terms_for(&tx, &proposed.email).await?.is_some();
    let (summary, event, terms) = if is_invited || may_invite(&tx) {
        proposed.carry_out(&tx, NodeId(path.row.id), &path.in_words(), None).await?
    } else {
        proposed.request(&tx, path).await?
    };
    let needed = if level == Level::Viewer { Privilege::ViewBoards } else { Privilege::EditBoards };
    let has_enough =
        terms.roles(tx.book()).0.iter().any(|role| tx.book().privileges(&role.key).contains(needed));
    tx.commit(event).await?;
    Ok((
        summary,
        (!has_enough).then(|| format!("Their role will leave them with less than {} access.", level.label())),
    ))
}

impl ProposedInvitation {
    /// Whether none of the proposed shares has expired.
    pub fn is_current(&self, now: Timestamp) -> bool {
        self.terms.shares.iter().all(|share| now.is_before(share.ends))
    }

    pub fn in_words(&self, actor: &Actor, place: &str) -> String {
        format!("{} {}", self.share_in_words(place), self.terms_in_words(actor, &self.terms))
    }

    fn share_in_words(&self, place: &str) -> String {
        let until =
            |share: &PromisedShare| share.ends.map(|ends| format!(" until {ends}")).unwrap_or_default();
        self.terms
            .shares
            .iter()
            .map(|share| format!("{} of {place}{}.", share.level.label(), until(share)))
            .collect()
    }

    fn terms_in_words(&self, actor: &Actor, terms: &Terms) -> String {
        let until = terms.ends.map(|ends| format!(", until {ends}")).unwrap_or_default();
        format!("They join as {}{until}.", terms.role_in_words(actor.book()))
    }

    /// Invites them or, if they have been invited or have joined meanwhile, adds the share. Returns what was
    /// done in words, its event, and the terms that they now have.
    pub async fn carry_out(
        &self,
        tx: &Transaction,
        node: NodeId,
        place: &str,
        request: Option<RequestId>,
    ) -> Result<(String, Event, Terms)> {
        let Self { email, terms } = self;
        if let Some(member) = load::member_by_spelling(tx, &Email::parse("who", email)?).await? {
            let (given, _) = invitations::give_shares(tx, member.id, &terms.shares).await?;
            let summary = match given.is_empty() {
                true => {
                    format!("{email} is a member by now, and the share that was asked for does not apply")
                }
                false => format!("Shared {place} with {}, on request", member.in_words()),
            };
            let kind = match given.is_empty() {
                true => EventKind::RequestDeclined { request },
                false => EventKind::ShareGiven { node, grantee: Grantee::Member(MemberId(member.id)) },
            };
            let event = Event::new(kind, &summary);
            return Ok((summary, event, terms.clone()));
        }
        let (outcome, terms) = invitations::invite_with_shares(tx, email, terms).await?;
        let (kind, done) = match outcome {
            Invited::Already(invitation) => (
                EventKind::InvitationChanged { invitation, node },
                format!("Added a share to the invitation that {email} already has"),
            ),
            Invited::Again(invitations) => (
                EventKind::InvitationsSent { invitations },
                format!("Invited {email} again, with what their expired invitation carried"),
            ),
            Invited::Newly(invitations) => {
                (EventKind::InvitationsSent { invitations }, format!("Invited {email}"))
            }
        };
        let summary = format!("{done}: {} {}", self.share_in_words(place), self.terms_in_words(tx, &terms));
        let summary = summary.trim_end_matches('.').to_owned();
        Ok((summary.clone(), Event::new(kind, summary).after(json!({ "addresses": [email] })), terms))
    }

    /// The level that the person is to get.
    pub fn level(&self) -> Option<Level> {
        self.terms.shares.first().map(|share| share.level)
    }

    async fn announce(&self, tx: &Transaction) -> Result<()> {
        let managers = Members::all(tx).await?.active().with_role_giving(Privilege::ViewUserManagement);
        let managers = managers.with_role_giving(Privilege::ViewTasks);
        let may = |member: &&Member| {
            guards::may_hand_out(&managers.index.subject(member), tx.book(), EDITOR, tx.now).is_ok()
        };
        let told = managers.sorted(MemberOrder::LastActive).filter(may).take(TOLD_OF_A_REQUEST);
        notices::announce_request(
            tx,
            told.map(|member| (&member.row, format!("to invite {}", self.email))).collect(),
            "",
        )
        .await
    }

    async fn request(&self, tx: &Transaction, path: &NodePath) -> Result<(String, Event, Terms)> {
        let theirs =
            tx.find(access_request::Entity).filter(access_request::Column::MemberId.eq(tx.member.id));
        let theirs = theirs.filter(access_request::Column::State.eq(RequestState::Open.key()));
        let theirs = theirs.filter(access_request::Column::CreatedAt.gt(tx.now.0 - REQUEST_LIFETIME));
        let theirs = theirs.filter(access_request::Column::Invitee.ne("")).all(&tx.db).await?;
        let is_same = |row: &&access_request::Model| {
            row.node_id == Some(path.row.id)
                && serde_json::from_str::<Self>(&row.invitee).is_ok_and(|other| other.email == self.email)
        };
        let same = theirs.iter().find(is_same).map(|row| row.id);
        if same.is_none() && theirs.len() as u64 >= REQUEST_LIMIT {
            return Err(Problem::conflict(format!(
                "You have asked for {REQUEST_LIMIT} invitations that nobody has decided on yet."
            ))
            .into());
        }
        // Replace the request under a new id, so that nobody approves terms other than those that they saw.
        tx.delete(access_request::Entity)
            .filter(access_request::Column::Id.is_in(same))
            .exec(tx.writer())
            .await?;
        let row = access_request::Model {
            invitee: serde_json::to_string(self)?,
            ..access_request::Model::by(&tx.member, Some(path.row.id), tx.now)
        };
        let request = RequestId(row.id);
        insert(tx.writer(), &[row]).await?;
        let mailings =
            Throttle::new(&format!("requests to invite by {}", tx.member.id), MAILED_A_DAY, 24 * 60);
        if same.is_none() && mailings.count(tx.writer(), tx.now, 1).await?.is_none() {
            self.announce(tx).await?;
        }
        let event = Event::new(
            EventKind::RequestMade { request, member: tx.member_id() },
            format!("Asked to invite {}, and to share {} with them", self.email, path.in_words()),
        )
        .about([path.row.id]);
        let summary = format!(
            "{} is not a member, and nothing is shared yet. Those who may invite have been asked to",
            self.email
        );
        Ok((summary, event, self.terms.clone()))
    }
}

/// The shares on this node that invitations carry.
pub(super) async fn invited(actor: &Actor, node: NodeId) -> Result<Vec<InvitedShare>> {
    let rows =
        load::unanswered_invitations(actor).filter(invitation::Column::Terms.contains(node.to_string()));
    let mut found = Vec::new();
    for row in rows.order_by_asc(invitation::Column::Email).all(&actor.db).await? {
        let share = Terms::of(&row)?.shares.into_iter().find(|share| share.node == node.0);
        found.extend(share.map(|PromisedShare { level, ends, .. }| InvitedShare {
            invitation: InvitationId(row.id),
            has_expired: row.expires_at <= actor.now.0,
            email: row.email,
            level,
            ends,
        }));
    }
    Ok(found)
}

/// For the form: what would happen, and the roles to choose from.
pub(super) async fn outlook(actor: &Actor) -> Result<(String, Vec<(String, String)>)> {
    let (book, editor) = (actor.book(), actor.book().reference(EDITOR).name);
    let about = match may_invite(actor) {
        true => match Allowance::obstacle(actor).await? {
            Some(obstacle) => obstacle.message,
            None => format!(
                "They are invited, and get the share when they join. {}",
                plans::seats(actor).await?.outlook(1)
            ),
        },
        false => "Those who may invite are asked to, and the share applies when the person joins.".to_owned(),
    };
    let mut roles = match actor.organization.limit_invitations && book.is_lesser(VIEWER) {
        true => vec![
            (String::new(), format!("{} if they only view, else {editor}", book.reference(VIEWER).name)),
            (EDITOR.to_owned(), editor),
        ],
        false => vec![(String::new(), editor)],
    };
    let lesser = access::role_keys(actor, |role| {
        book.gives_privilege(&role.key, Privilege::ViewBoards.key()) && book.is_lesser(&role.key)
    });
    roles.extend(lesser.into_iter().map(|key| (key.clone(), format!("{} only", book.reference(&key).name))));
    Ok((about, roles))
}

/// Takes a share out of an invitation, which itself stays. Returns the address.
pub async fn unshare_invited(actor: &Actor, node: NodeId, id: InvitationId) -> Result<String> {
    let (tx, path) = Transaction::begin_on_node(actor, node, Action::share).await?;
    let row = load::unanswered_invitations(&tx).filter(invitation::Column::Id.eq(id.0)).one(&tx.db).await?;
    let row = row.ok_or_else(Problem::not_found)?;
    let (mut terms, email) = (Terms::of(&row)?, row.email.clone());
    terms
        .shares
        .remove(terms.shares.iter().position(|share| share.node == node.0).ok_or_else(Problem::not_found)?);
    tx.locked().store_invitations(&[terms.onto(row)?]).await?;
    tx.commit(Event::new(
        EventKind::InvitationChanged { invitation: id, node },
        format!("Took the share on {} out of the invitation of {email}", path.in_words()),
    ))
    .await?;
    Ok(email)
}
