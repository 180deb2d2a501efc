//! The record of a board's recent steps. Undo works from it, and so do the updates of open boards.

use std::collections::BTreeSet;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp,
    boards::{Element, Indicator, Layout, StepId},
    change_sets::ChangeKind,
};

use super::work::Work;
use crate::{
    Result, Wardroom,
    kernel::{tenant::Tenant, transaction::Transaction},
    landscape::change_sets::Entry,
    storage::tables::{
        board_step::{self, Column},
        insert,
    },
};

/// What is kept of a board's steps: how many, how many bytes, and for how many seconds.
const STEPS_KEPT: usize = 2_000;
const BYTES_KEPT: i64 = 32 << 20;
const KEPT: i64 = 30 * Timestamp::DAY;
/// A board's steps are counted after one that is larger than this, and otherwise after about one in `TRIMMED_EVERY`.
const LARGE: i64 = 20_000;
const TRIMMED_EVERY: i64 = 64;

/// One thing before and after a step.
#[derive(Serialize, Deserialize)]
pub(super) struct Turn<T> {
    pub id: Uuid,
    pub before: Option<T>,
    pub after: Option<T>,
}

/// All that a step changed.
#[derive(Serialize, Deserialize)]
pub(super) struct Trace {
    pub elements: Vec<Turn<Element>>,
    pub entries: Vec<Turn<Entry>>,
    pub indicators: Option<[Vec<Indicator>; 2]>,
}

/// The outline of a [`Trace`].
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Touched {
    /// Of elements and items.
    pub ids: BTreeSet<Uuid>,
    /// Of the elements that it removed.
    pub removed: BTreeSet<Uuid>,
    /// Of the elements whose text it wrote, and the indicators that it defined.
    pub written: Vec<Uuid>,
    /// Whether other dependencies may show after it.
    pub links: bool,
    pub indicators: bool,
}

impl Trace {
    pub fn of(before: &Layout, work: &Work) -> Self {
        let (was, is) = (&before.elements, &work.layout.elements);
        let changed = is
            .keys()
            .filter(|id| was.get(id) != is.get(id))
            .chain(was.keys().filter(|id| !is.contains_key(id)));
        let indicators = [&before.indicators, &work.layout.indicators];
        Self {
            elements: changed
                .map(|&id| Turn { id, before: was.get(&id).cloned(), after: is.get(&id).cloned() })
                .collect(),
            entries: (work.batch.changes().filter(|(_, before, after)| before != after))
                .map(|(id, before, after)| Turn { id, before: before.cloned(), after: after.cloned() })
                .collect(),
            indicators: (indicators[0] != indicators[1]).then(|| indicators.map(Vec::clone)),
        }
    }

    fn touched(&self) -> Touched {
        let mut touched = Touched { indicators: self.indicators.is_some(), ..Touched::default() };
        for Turn { id, before, after } in &self.elements {
            let [was, is] = [before, after].map(|it| it.as_ref().map(|it| &it.text));
            touched.ids.insert(*id);
            touched.removed.extend(is.is_none().then_some(*id));
            touched.written.extend((is.is_some_and(|is| !is.is_empty()) && was != is).then_some(*id));
            touched.links |=
                was.is_some() != is.is_some() && before.iter().chain(after).any(|it| it.item().is_some());
        }
        if let Some([before, after]) = &self.indicators {
            touched.written.extend(after.iter().filter(|it| !before.contains(it)).map(|it| it.id));
        }
        for Turn { id, before, after } in &self.entries {
            let is_link = before.iter().chain(after).any(|entry| entry.dependency.is_some());
            let is_new = |entry: &Option<Entry>| {
                entry.as_ref().is_some_and(|it| it.proposal.kind == ChangeKind::Create)
            };
            touched.ids.extend((!is_link).then_some(*id));
            touched.links |= is_link || is_new(before) != is_new(after);
        }
        touched
    }
}

fn of_board(tenant: &Tenant, board: Uuid) -> Select<board_step::Entity> {
    tenant.find(board_step::Entity).filter(Column::BoardId.eq(board))
}

/// Whether this step of its editor's, or a later one, has been saved.
pub(super) async fn has(tenant: &Tenant, board: Uuid, (editor, number): StepId) -> Result<bool> {
    let later = of_board(tenant, board)
        .filter(Column::Editor.eq(editor))
        .filter(Column::Number.gte(number.cast_signed()));
    Ok(later.select_only().column(Column::Number).into_tuple::<i64>().one(&tenant.db).await?.is_some())
}

pub(super) async fn append(
    tx: &Transaction,
    board: Uuid,
    (editor, number): StepId,
    [version_before, version]: [i64; 2],
    committed: i64,
    trace: &Trace,
) -> Result<()> {
    let (touched, trace) = (serde_json::to_string(&trace.touched())?, serde_json::to_string(trace)?);
    let (number, size) = (number.cast_signed(), trace.len() as i64);
    let row = board_step::Model {
        organization_id: tx.id(),
        board_id: board,
        editor,
        number,
        member_id: tx.member.id,
        at: tx.now.0,
        version_before,
        version,
        committed,
        size,
        touched,
        trace,
    };
    insert(tx.writer(), &[row]).await?;
    let is_due = version == version_before || version / TRIMMED_EVERY != version_before / TRIMMED_EVERY;
    if size > LARGE || is_due { trim(tx, board).await } else { Ok(()) }
}

async fn trim(tx: &Transaction, board: Uuid) -> Result<()> {
    let sizes = of_board(tx, board)
        .select_only()
        .columns([Column::Version, Column::Size])
        .order_by_desc(Column::Version);
    let (sizes, mut bytes): (Vec<(i64, i64)>, i64) = (sizes.into_tuple().all(&tx.db).await?, 0);
    let first_too_many = sizes.into_iter().enumerate().find(|&(place, (_, size))| {
        bytes += size;
        place >= STEPS_KEPT || (place > 0 && bytes > BYTES_KEPT)
    });
    if let Some((_, (version, _))) = first_too_many {
        let older = tx
            .delete(board_step::Entity)
            .filter(Column::BoardId.eq(board))
            .filter(Column::Version.lte(version));
        older.exec(tx.writer()).await?;
    }
    Ok(())
}

/// The trace of one of the member's own steps since the latest commit.
pub(super) async fn to_undo(
    tx: &Transaction,
    board: Uuid,
    (editor, number): StepId,
    committed: i64,
) -> Result<Trace> {
    let step =
        of_board(tx, board).filter(Column::Editor.eq(editor)).filter(Column::Number.eq(number.cast_signed()));
    match step.filter(Column::MemberId.eq(tx.member.id)).one(&tx.db).await? {
        Some(row) if row.committed == committed => Ok(serde_json::from_str(&row.trace)?),
        Some(_) => Err(Problem::conflict("Changes have been committed since, and undo ends there.").into()),
        None => {
            Err(Problem::conflict("That step is no longer on record. Versions has earlier states.").into())
        }
    }
}

/// What has changed between two versions, if steps alone lead from the one to the other.
pub(super) async fn between(tenant: &Tenant, board: Uuid, from: i64, to: i64) -> Result<Option<Touched>> {
    let steps = of_board(tenant, board).filter(Column::Version.gt(from)).filter(Column::Version.lte(to));
    let steps = steps.select_only().columns([Column::VersionBefore, Column::Version, Column::Touched]);
    let (mut all, mut covered) = (Touched::default(), 0);
    for (before, after, touched) in steps.into_tuple::<(i64, i64, String)>().all(&tenant.db).await? {
        let Touched { ids, removed, links, indicators, .. } = serde_json::from_str(&touched)?;
        all.ids.extend(ids);
        all.removed.extend(removed);
        (all.links, all.indicators, covered) =
            (all.links || links, all.indicators || indicators, covered + after - before);
    }
    Ok((covered == to - from).then_some(all))
}

/// Each step after a version, with its member.
pub(super) async fn after(tenant: &Tenant, board: Uuid, version: i64) -> Result<Vec<(Uuid, Touched)>> {
    let steps = of_board(tenant, board)
        .filter(Column::Version.gt(version))
        .select_only()
        .columns([Column::MemberId, Column::Touched]);
    let read = |(member, touched): (Uuid, String)| Ok((member, serde_json::from_str(&touched)?));
    steps.into_tuple().all(&tenant.db).await?.into_iter().map(read).collect()
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old = board_step::Entity::delete_many().filter(Column::At.lte(app.now().plus(-KEPT).0));
    old.exec(&app.database().write()).await?;
    Ok(())
}
