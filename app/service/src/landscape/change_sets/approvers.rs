//! Who can approve a change set.

use sea_orm::QuerySelect;
use wardroom_domain::{
    ChangeSetId, Link, MemberId, Problem,
    access::{Action, Permission, Subject, decide},
    guards, paths,
    privileges::Privilege,
    sharing::{Candidate, NodeFacts},
};

use super::{
    ChangeSet, Proposer,
    set::{PROPOSING, may_work_on, workable_set},
};
use crate::{
    Actor, Result,
    kernel::access::{self, Members},
    storage::{
        names::Search,
        tables::{member, proposal},
    },
};

impl ChangeSet {
    /// The permission needed to approve this change set, and the path to check it on.
    pub(super) fn approval(&self) -> (Permission<'static>, &[NodeFacts]) {
        match &self.board {
            Some(board) => (Action::BoardApprove.into(), &board.facts),
            None => (Privilege::ApproveBoards.into(), &[]),
        }
    }

    /// Whether any of `subjects` may submit this change set.
    pub(super) async fn may_be_submitted_by(&self, actor: &Actor, subjects: &[Subject]) -> Result<bool> {
        let (permissions, path): (Vec<Permission<'_>>, _) = match &self.board {
            Some(board) => (
                vec![Action::BoardSubmit.into()],
                access::with_all_shares(actor, board).await?.into_path().facts,
            ),
            None => (
                PROPOSING.iter().chain(&[Privilege::PublishItems]).map(|&it| it.into()).collect(),
                Vec::new(),
            ),
        };
        Ok(subjects
            .iter()
            .any(|who| permissions.iter().any(|&it| decide(who, it, &path, actor.now).is_allowed())))
    }

    pub(super) async fn authors(&self, actor: &Actor) -> Result<Vec<Proposer>> {
        let lists = self.proposals(actor).select_only().column(proposal::Column::Authors).distinct();
        let mut authors = Vec::new();
        for list in lists.into_tuple::<String>().all(&actor.db).await? {
            authors.extend(serde_json::from_str::<Vec<Proposer>>(&list)?);
        }
        authors.sort();
        authors.dedup();
        Ok(authors)
    }
}

pub(super) fn check_impartial(
    approver: &member::Model,
    submitter: &Proposer,
    authors: &[Proposer],
) -> Result<(), Problem> {
    let id = |author: &Proposer| MemberId(if author.is(approver) { approver.id } else { author.member });
    guards::may_approve(MemberId(approver.id), id(submitter), &authors.iter().map(id).collect::<Vec<_>>())
}

/// The members who could approve the change set if `actor` submitted it now: the first `most` by name, of those who
/// are `among` some.
pub(super) fn eligible(
    actor: &Actor,
    set: &ChangeSet,
    authors: &[Proposer],
    among: Members,
    most: usize,
) -> Vec<member::Model> {
    let (submitter, holders) =
        (Proposer::of(&actor.member), among.with_role_giving(Privilege::ApproveBoards));
    let able = holders.allowed(set.approval().0, set.board.as_ref().map(|board| board.row.id));
    let impartial = able
        .by_name()
        .map(|member| &member.row)
        .filter(|row| check_impartial(row, &submitter, authors).is_ok());
    impartial.take(most).cloned().collect()
}

/// The advice to show when nobody could approve the change set, and a link if the actor can appoint someone.
pub(super) async fn advice(actor: &Actor, set: &ChangeSet) -> Result<(String, Option<Link>)> {
    let key = Privilege::ApproveBoards.key();
    let reason = "Nobody can approve this yet: it takes an Approval User who can see these changes and had no hand in them.";
    if actor.may(Privilege::ViewUserManagement, &[])
        && (actor.subject.is_admin(actor.now) || actor.may(Privilege::ApproveBoards, &[]))
    {
        let board = set.board.as_ref().map(|board| format!("?board={}", board.row.id)).unwrap_or_default();
        let link =
            Link { label: "Appoint an approver".to_owned(), href: paths::right(actor.slug(), key) + &board };
        return Ok((reason.to_owned(), Some(link)));
    }
    let way = if set.board.is_some() { "Share the board with one, or have" } else { "Have" };
    let ask = actor.ask(access::some_admins(actor).await?);
    Ok((format!("{reason} {way} someone given that role.{ask}"), None))
}

pub async fn approver_candidates(actor: &Actor, id: ChangeSetId, typed: &str) -> Result<Vec<Candidate>> {
    let candidate = |member: member::Model| Candidate {
        value: member.email.clone(),
        name: member.name,
        detail: member.email,
        is_group: false,
    };
    let set = workable_set(actor, id).await?;
    let matching = Members::all(actor).await?.matching(&Search::new(typed)?);
    Ok(eligible(actor, &set, &set.authors(actor).await?, matching, 8).into_iter().map(candidate).collect())
}

pub(super) fn may_submit(actor: &Actor, set: &ChangeSet) -> bool {
    set.board
        .as_ref()
        .map_or_else(|| may_work_on(actor, set), |board| actor.may(Action::BoardSubmit, &board.facts))
}
