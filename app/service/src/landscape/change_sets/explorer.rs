//! The Explorer's page, and the list of change sets.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use wardroom_domain::{
    ChangeSetId, Timestamp,
    change_sets::{ChangeSetPage, ChangeSetRow, Overview},
    paging::{Listing, Page},
    privileges::Privilege,
};

use super::{
    ChangeSet,
    approvers::{self, may_submit},
    committing::require_commit,
    diff::diff,
    may_propose, repository_of,
    set::{may_work_on, workable_set},
    submissions,
};
use crate::kernel::access::Members;
use crate::{
    Actor, Error, Result,
    kernel::{
        access::{self, NodePath},
        visibility,
    },
    storage::{
        names::Search,
        tables::{COPY, change_set, commit, member, new_id},
    },
};

const APPROVERS_SHOWN: usize = 12;

pub async fn page(actor: &Actor, id: ChangeSetId, listing: &Listing) -> Result<ChangeSetPage> {
    let set = workable_set(actor, id).await?;
    let can_submit = set.size() > 0 && set.frozen().is_none() && may_submit(actor, &set);
    let approvers = if can_submit {
        approvers::eligible(
            actor,
            &set,
            &set.authors(actor).await?,
            Members::all(actor).await?,
            APPROVERS_SHOWN + 1,
        )
    } else {
        Vec::new()
    };
    let commits = actor.find(commit::Entity).filter(commit::Column::SetId.eq(id.0));
    let repository = repository_of(actor).await?;
    let no_commit = match require_commit(actor, &set).await {
        Err(Error::Refused(problem)) => Some(problem),
        other => other.map(|()| None)?,
    };
    let advice =
        if can_submit && approvers.is_empty() { Some(approvers::advice(actor, &set).await?) } else { None };
    let (no_approver, approver_remedy) = advice.unzip();
    Ok(ChangeSetPage {
        id,
        title: if id.0 == actor.member.id { "Your draft".to_owned() } else { set.title() },
        board: set.board.as_ref().map(NodePath::reference),
        revision: set.row.revision,
        shown_at: new_id(),
        diff: diff(actor, &set, listing, false).await?,
        frozen: set.frozen(),
        submissions: submissions::of_set(actor, id).await?,
        last_commit: commits
            .order_by_desc(commit::Column::Revision)
            .one(&actor.db)
            .await?
            .map(commit::Model::read)
            .transpose()?,
        destination: repository.destination(actor).await?,
        takes_credentials: repository.takes_credentials(),
        commit_remedy: no_commit.as_ref().and_then(|problem| problem.remedy.as_deref().cloned()),
        no_commit: no_commit.map(|problem| problem.message),
        can_submit,
        no_approver,
        approver_remedy: approver_remedy.flatten(),
        more_approvers: approvers.len() > APPROVERS_SHOWN,
        approvers: approvers.iter().take(APPROVERS_SHOWN).map(member::Model::person).collect(),
    })
}

pub async fn overview(actor: &Actor, listing: &Listing) -> Result<Overview> {
    if !may_propose(actor) && !actor.may(Privilege::ApproveBoards, &[]) {
        actor.require(Privilege::EditBoards).await?;
    }
    let with_changes = actor.find(change_set::Entity).filter(change_set::Column::Size.gt(0));
    let rows = with_changes.filter(change_set::Column::Kind.ne(COPY)).all(&actor.db).await?;
    let boards = access::paths_by_id(
        actor,
        rows.iter().filter_map(|row| row.board_id).collect(),
        visibility::own_shares(actor),
    )
    .await?;
    let mut boards: std::collections::HashMap<_, _> =
        boards.into_iter().map(|board| (board.row.id, board)).collect();
    let search = Search::new(&listing.search)?;
    let mut sets: Vec<ChangeSet> =
        (rows.into_iter().map(|row| ChangeSet { board: boards.remove(&row.id), row }))
            .filter(|set| set.board.is_some() == set.row.board_id.is_some() && may_work_on(actor, set))
            .filter(|set| search.finds(&set.title()))
            .collect();
    sets.sort_by_key(|set| (set.row.id != actor.member.id, -set.row.updated_at, set.row.id));
    let row = |set: ChangeSet| ChangeSetRow {
        id: set.id(),
        title: if set.row.id == actor.member.id { "Your draft".to_owned() } else { set.title() },
        location: set
            .board
            .as_ref()
            .map_or_else(|| "Item library".to_owned(), |board| visibility::location(actor, board)),
        size: set.size(),
        frozen: set.frozen().is_some(),
        updated: Timestamp(set.row.updated_at),
    };
    Ok(Overview {
        sets: Page::cut(sets, listing).map(row),
        submissions: submissions::involving(actor).await?,
    })
}
