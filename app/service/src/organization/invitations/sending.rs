//! Inviting people: checking the form, writing the invitations and queueing their mail.

use std::collections::{HashMap, HashSet};

use serde_json::json;
use wardroom_domain::{
    InvitationId, Problem, ProblemKind, Timestamp,
    access::Action,
    accounts::Email,
    invitations::{ADDRESS_LIMIT, InvitationForm, Invited, Outcome, PASTE_LIMIT, split_addresses},
    privileges::Privilege,
    sharing::Level,
    text,
};

use super::{Allowance, PromisedShare, Terms, allowance, unanswered_with_id};
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        outbox::{self, Message},
        sight,
        transaction::Transaction,
        visibility,
    },
    organization::{groups::Catalogue, memberships, plans},
    storage::tables::{PENDING, REPLACED, invitation, member, new_id},
};

/// The most invitations to one address from one organization in 24 hours, so that resending cannot be used to pester
/// someone.
const MAILS_PER_ADDRESS: usize = 20;

pub(crate) struct Invitee {
    pub email: String,
    pub terms: Terms,
}

/// The invitation form, besides the addresses. Any text may be empty.
#[derive(Clone, Copy, Default)]
pub struct Offer<'a> {
    pub role: &'a str,
    /// Whether they join with a lesser `role` at once. `None` is the organization's default.
    pub limited: Option<bool>,
    /// Names or keys, as in an upload.
    pub groups: &'a str,
    /// The last day of the membership, and of the share.
    pub ends: &'a str,
    /// A teamspace, folder or board to share with them, by name or key.
    pub place: &'a str,
    pub level: &'a str,
}

impl Offer<'_> {
    async fn terms(&self, actor: &Actor, groups: &Catalogue) -> Result<Terms> {
        let mut terms = Terms::for_role(actor, self.role, self.limited)?;
        terms.ends = Timestamp::from_end_date("ends", self.ends, actor.now)?;
        let named = text::long("groups", "list of groups", self.groups, text::DESCRIPTION_LIMIT)?;
        terms.intention.groups = groups.lookup().list(&named).map_err(|problem| problem.at("groups"))?;
        if !self.place.trim().is_empty() {
            let node = sight::choose_node(actor, "place", self.place).await?.reference().id;
            let level = if self.level.is_empty() { Level::Viewer } else { Level::parse(self.level)? };
            terms.add_share(PromisedShare::new(
                actor,
                &visibility::node_for(actor, node, Action::share).await?,
                level,
                terms.ends,
            )?)?;
        }
        terms.check(actor, groups)?;
        Ok(terms)
    }
}

pub(crate) async fn form(actor: &Actor) -> Result<InvitationForm> {
    Ok(InvitationForm {
        seats: plans::seats(actor).await?,
        roles: memberships::roles_to_hand_out(actor).iter().map(|key| actor.book().reference(key)).collect(),
        obstacle: Allowance::obstacle(actor).await?,
        is_limited: actor.organization.limit_invitations,
    })
}

/// Invites everyone in `pasted` who can be invited, and returns a result for each. If there are
/// too few seats, or nobody to invite, nothing is sent.
pub async fn invite(actor: &Actor, pasted: &str, role: &str) -> Result<Vec<Invited>> {
    invite_with(actor, pasted, Offer { role, ..Offer::default() }).await
}

/// [`invite`], with all that an invitation can carry.
pub async fn invite_with(actor: &Actor, pasted: &str, offer: Offer<'_>) -> Result<Vec<Invited>> {
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    Allowance::of(&tx).await?.check()?;
    let groups = Catalogue::load(&tx).await?;
    let terms = offer.terms(&tx, &groups).await?;
    let pieces = pieces(pasted)?;

    let parsed: Vec<Result<Email, Problem>> =
        pieces.iter().map(|piece| Email::parse("emails", piece)).collect();
    let addresses: Vec<String> = parsed.iter().flatten().map(Email::to_string).collect();
    let members = tx.find_among(member::Entity, member::Column::Email, addresses).await?;
    let suspended: HashMap<&str, bool> =
        members.iter().map(|member| (&*member.email, member.is_suspended(tx.now))).collect();

    let mut results = Vec::new();
    let mut seen = HashSet::new();
    for (piece, email) in pieces.iter().zip(parsed) {
        let (address, outcome) = match email {
            Err(problem) => ((*piece).to_owned(), Outcome::Skipped(problem.message)),
            Ok(email) if !seen.insert(email.clone()) => continue,
            Ok(email) => match suspended.get(email.as_str()) {
                Some(true) => {
                    (email.to_string(), Outcome::Skipped(format!("{email} is a suspended member.")))
                }
                Some(false) => (email.to_string(), Outcome::Skipped(format!("{email} is already a member."))),
                None => (email.to_string(), Outcome::Sent),
            },
        };
        results.push(Invited { address, outcome });
    }

    let invited: Vec<String> = results
        .iter()
        .filter(|result| result.outcome == Outcome::Sent)
        .map(|result| result.address.clone())
        .collect();
    if invited.is_empty() {
        let reasons: Vec<&str> =
            results.iter().filter_map(|result| result.outcome.skipped()).take(5).collect();
        return Err(Problem::invalid("emails", reasons.join(" ")).into());
    }
    let mut earlier = tx.find_among(invitation::Entity, invitation::Column::Email, invited.clone()).await?;
    earlier.retain(|row| row.state == PENDING);
    let (mut invitees, mut carried_over) = (Vec::new(), serde_json::Map::new());
    for Invited { address, outcome } in results.iter_mut().filter(|result| result.outcome == Outcome::Sent) {
        let mut own = terms.clone();
        if let Some(row) = earlier.iter().find(|row| row.email == *address) {
            own = own.after(Terms::of(row)?, tx.now);
            // The actor must also be allowed to give what is carried over from the earlier invitation.
            own.check(&tx, &groups)?;
            *outcome = Outcome::SentAgain;
            if (&own.intention, &own.shares, own.ends) != (&terms.intention, &terms.shares, terms.ends) {
                let words = own.in_words(tx.book(), &groups);
                carried_over.insert(address.clone(), json!(words));
                *outcome = Outcome::CarriedOver(words);
            }
        }
        invitees.push(Invitee { email: address.clone(), terms: own });
    }
    let invitations = send(&tx, &invitees).await?;
    let who = if let [only] = &*invited { only.clone() } else { format!("{} people", invited.len()) };
    let event = Event::new(EventKind::InvitationsSent { invitations }, format!("Invited {who}"));
    let words = terms.in_words(tx.book(), &groups);
    tx
        .commit(event.after(
            json!({ "addresses": invited, "intended_role": terms.intention.first_role(), "terms": words, "carried_over": carried_over }),
        ))
        .await?;
    Ok(results)
}

/// Replaces an invitation with a fresh one; the old link stops working. Returns the address.
pub async fn resend(actor: &Actor, id: InvitationId) -> Result<String> {
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let old = unanswered_with_id(&tx, id).await?;
    Allowance::of(&tx).await?.check()?;
    let terms = Terms::of(&old)?;
    terms.check(&tx, &Catalogue::load(&tx).await?)?;
    let invitations = send(&tx, &[Invitee { email: old.email.clone(), terms }]).await?;
    tx.commit(Event::new(
        EventKind::InvitationsResent { invitations },
        format!("Invited {} again", old.email),
    ))
    .await?;
    Ok(old.email)
}

fn pieces(pasted: &str) -> Result<Vec<&str>, Problem> {
    let refuse = |message: String| Err(Problem::invalid("emails", message));
    if pasted.chars().count() > PASTE_LIMIT {
        return refuse(format!("This field takes up to {PASTE_LIMIT} characters."));
    }
    match split_addresses(pasted) {
        pieces if pieces.is_empty() => refuse("Enter at least one email address.".to_owned()),
        pieces if pieces.len() > ADDRESS_LIMIT => refuse(format!(
            "You can invite up to {ADDRESS_LIMIT} people at a time; this is {}.",
            text::count(pieces.len() as u64, "name")
        )),
        pieces => Ok(pieces),
    }
}

/// Writes the invitations and their mail. Each replaces any that its address had.
pub(crate) async fn send(tx: &Transaction, invitees: &[Invitee]) -> Result<Vec<InvitationId>> {
    allowance::spend(tx, invitees.len()).await?;
    let addresses: Vec<String> = invitees.iter().map(|invitee| invitee.email.clone()).collect();
    let mut earlier = tx.find_among(invitation::Entity, invitation::Column::Email, addresses).await?;
    let mut today: HashMap<&str, usize> = HashMap::new();
    for row in earlier.iter().filter(|row| row.created_at > tx.now.0 - Timestamp::DAY) {
        *today.entry(&row.email).or_default() += 1;
    }
    if let Some((email, _)) = today.into_iter().find(|(_, sent)| *sent >= MAILS_PER_ADDRESS) {
        let message =
            format!("{email} has had {MAILS_PER_ADDRESS} invitations in a day. Try again tomorrow.");
        return Err(Problem::new(ProblemKind::Throttled, message).into());
    }
    earlier.retain(|row| row.state == PENDING);
    tx.locked().set_invitation_state(&earlier.iter().map(|row| row.id).collect::<Vec<_>>(), REPLACED).await?;

    let (mut rows, mut messages) = (Vec::new(), Vec::new());
    for Invitee { email, terms } in invitees {
        if let Some(ends) = terms.ends.filter(|&ends| ends <= tx.now) {
            return Err(
                Problem::conflict(format!("The last day of {email} was {ends}. Invite them anew.")).into()
            );
        }
        let row = terms.onto(invitation::Model {
            organization_id: tx.id(),
            id: new_id(),
            email: email.clone(),
            intended_role: None,
            terms: String::new(),
            inviter_id: Some(tx.member.id),
            invited_by: tx.member.name.clone(),
            state: PENDING.to_owned(),
            created_at: tx.now.0,
            expires_at: 0,
        })?;
        let message = Message::Invitation {
            invitation: row.id,
            organization: tx.organization.name.clone(),
            inviter: tx.member.name.clone(),
            inviter_email: tx.member.email.clone(),
            role: terms.role_in_words(tx.book()),
            expires: Timestamp(row.expires_at),
            ends: terms.ends,
        };
        rows.push(row);
        messages.push((email.clone(), message));
    }
    tx.locked().store_invitations(&rows).await?;
    plans::check_seats(tx).await?;

    outbox::queue(tx.writer(), Some(tx.id()), tx.now, messages).await?;
    Ok(rows.iter().map(|row| InvitationId(row.id)).collect())
}
