//! Asking before a step removes what its sender has not seen, and telling those whose text is gone.

use std::collections::{BTreeMap, BTreeSet};

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use uuid::Uuid;
use wardroom_domain::{NodeId, text};

use super::{
    journal, topic,
    work::{Loss, Writers},
};
use crate::{
    Actor, Result,
    kernel::{tenant::Tenant, transaction::Transaction, visibility},
    storage::tables::{
        board_notice::{self, Column},
        insert, new_id,
    },
};

/// How many notices a board keeps, for all its members together.
const KEPT: u64 = 500;
/// How many texts one question or notice quotes.
const QUOTED: usize = 10;

/// Each loss with the other members who wrote its text, by id and name.
pub(super) struct Losses(Vec<(Loss, BTreeMap<Uuid, String>)>);

impl Losses {
    pub async fn attributed(tx: &Transaction, board: Uuid, losses: Vec<Loss>) -> Result<Self> {
        let mut of_element = BTreeMap::<Uuid, BTreeSet<Uuid>>::new();
        if losses.iter().any(|loss| matches!(loss.writers, Writers::Of(_))) {
            for (member, touched) in journal::after(tx, board, 0).await? {
                touched
                    .written
                    .into_iter()
                    .for_each(|id| _ = of_element.entry(id).or_default().insert(member));
            }
        }
        let index = tx.index().await?;
        let with_writers = |loss: Loss| {
            let ids = match &loss.writers {
                Writers::Of(element) => of_element.get(element).cloned().unwrap_or_default(),
                Writers::Authors(authors) => authors.iter().map(|author| author.member).collect(),
            };
            let others = ids
                .into_iter()
                .filter(|&id| id != tx.member.id)
                .filter_map(|id| index.people.members.with_id(id));
            let named = others.map(|member| (member.row.id, member.row.name.clone())).collect();
            (loss, named)
        };
        Ok(Self(losses.into_iter().map(with_writers).collect()))
    }

    /// `None` if nothing is removed.
    pub fn question(&self) -> Option<String> {
        let removed: Vec<_> = self.0.iter().filter(|(loss, _)| loss.replaced_by.is_none()).collect();
        removed.first()?;
        let who = names(removed.iter().flat_map(|(_, writers)| writers.values()));
        let texts = removed.iter().map(|(loss, _)| format!("{} in {}", text::quoted(&loss.text), loss.place));
        Some(format!(
            "This would also remove work by {who}: {}.",
            text::some_of(&Vec::from_iter(texts), 3, "and")
        ))
    }

    /// The writers are told of each loss, and the actor of each text that theirs has replaced.
    pub async fn tell(&self, tx: &Transaction, board: Uuid) -> Result<()> {
        let (name, mut told) = (&tx.member.name, BTreeMap::<Uuid, Vec<String>>::new());
        for (Loss { place, text, replaced_by, .. }, writers) in &self.0 {
            let theirs = match replaced_by {
                Some(new) => {
                    format!("{name} replaced “{text}” with “{new}” in {place}, without having seen it.")
                }
                None => format!("{name} removed “{text}” in {place}."),
            };
            writers.keys().for_each(|&writer| told.entry(writer).or_default().push(theirs.clone()));
            if let Some(new) = replaced_by {
                let own = format!(
                    "Your “{new}” replaced “{text}”, which {} had put in {place}.",
                    names(writers.values())
                );
                told.entry(tx.member.id).or_default().push(own);
            }
        }
        let joined = |(member, mut sentences): (Uuid, Vec<String>)| {
            let more = sentences.split_off(QUOTED.min(sentences.len())).len();
            sentences.extend(
                (more > 0).then(|| format!("So it went with {more} more. Versions has the board as it was.")),
            );
            (member, sentences.join("\n"))
        };
        add(tx, board, told.into_iter().map(joined).collect()).await
    }
}

fn names<'a>(all: impl Iterator<Item = &'a String>) -> String {
    let names = Vec::from_iter(all.cloned().collect::<BTreeSet<_>>());
    if names.is_empty() { "someone".to_owned() } else { text::some_of(&names, 3, "or") }
}

fn of_board(tenant: &Tenant, board: Uuid) -> Select<board_notice::Entity> {
    tenant.find(board_notice::Entity).filter(Column::BoardId.eq(board))
}

/// The oldest first.
pub(super) async fn ids(tenant: &Tenant, board: Uuid) -> Result<Vec<Uuid>> {
    Ok(of_board(tenant, board)
        .select_only()
        .column(Column::Id)
        .order_by_asc(Column::Id)
        .into_tuple()
        .all(&tenant.db)
        .await?)
}

pub(super) async fn all(tenant: &Tenant, board: Uuid) -> Result<Vec<board_notice::Model>> {
    Ok(of_board(tenant, board).order_by_asc(Column::Id).all(&tenant.db).await?)
}

/// Each text is for one member.
pub(super) async fn add(tx: &Transaction, board: Uuid, texts: Vec<(Uuid, String)>) -> Result<()> {
    if texts.is_empty() {
        return Ok(());
    }
    let row = |(member_id, text)| board_notice::Model {
        organization_id: tx.id(),
        board_id: board,
        id: new_id(),
        member_id,
        text,
    };
    insert(tx.writer(), &Vec::from_iter(texts.into_iter().map(row))).await?;
    if let Some(&last_too_old) = ids(tx, board).await?.iter().rev().nth(KEPT as usize) {
        let old = tx
            .delete(board_notice::Entity)
            .filter(Column::BoardId.eq(board))
            .filter(Column::Id.lte(last_too_old));
        old.exec(tx.writer()).await?;
    }
    Ok(())
}

pub async fn dismiss_notice(actor: &Actor, board: NodeId, notice: Uuid) -> Result<()> {
    let (tx, _) =
        Transaction::begin_if(actor, async |actor| visibility::visible_node(actor, board).await).await?;
    let tx = tx.concerning_only(topic(actor, board));
    let own = tx
        .delete(board_notice::Entity)
        .filter(Column::BoardId.eq(board.0))
        .filter(Column::MemberId.eq(tx.member.id));
    own.filter(Column::Id.eq(notice)).exec(tx.writer()).await?;
    tx.commit_without_event().await
}
