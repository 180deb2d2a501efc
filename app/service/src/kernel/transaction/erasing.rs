//! Erasing an organization: one transaction closes it, and many small ones remove what it held.

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter, QueryOrder,
    QuerySelect, QueryTrait,
    sea_query::{Expr, ExprTrait},
};
use uuid::Uuid;
use wardroom_domain::sharing::NodeKind;

use super::{
    Author, Transaction,
    steps::{Pace, STEP},
};
use crate::{
    Result, Wardroom,
    kernel::rounds,
    storage::{
        connection::Writer,
        finishing::to_the_end,
        tables::{self, account, member, node, organization},
    },
};

impl<A: Author> Transaction<A> {
    /// Closes the organization and frees its slug. Call [`erase`] once the returned transaction has been committed.
    pub async fn close(self) -> Result<Writer> {
        let tenant = self.tenant();
        (organization::Entity::update_many().filter(organization::Column::Id.eq(tenant.id())))
            .col_expr(organization::Column::ClosedAt, Expr::val(tenant.now.0))
            .col_expr(organization::Column::Slug, Expr::val(format!("~{}", tenant.id())))
            .exec(self.writer())
            .await?;
        self.into_writer()
    }
}

/// Removes at once what refers to the account in organizations that are being erased, so that it can be deleted.
pub(crate) async fn release_account(db: &Writer, account: Uuid) -> Result<()> {
    let theirs = member::Entity::find().filter(member::Column::AccountId.eq(account));
    let closed = theirs.filter(tables::is_open(member::Column::OrganizationId).not());
    for row in closed.order_by_asc(member::Column::OrganizationId).all(db).await? {
        lock(db, row.organization_id).await?;
        let owned =
            node::Column::OrganizationId.eq(row.organization_id).and(node::Column::OwnerId.eq(row.id));
        node::Entity::delete_many().filter(owned).exec(db).await?;
        member::Entity::delete_by_id((row.organization_id, row.id)).exec(db).await?;
    }
    Ok(())
}

/// Erases the organizations whose deletion or import was cut off.
pub(crate) async fn resume(app: &Wardroom) -> Result<()> {
    let closed = organization::Entity::find().filter(organization::Column::ClosedAt.is_not_null());
    let closed = closed.all(&app.database().read()).await?;
    rounds::for_each(closed, async |row| erase_abandoned(app, &row).await.map(drop)).await
}

/// Erases the organization if it is closed and nobody is importing it. Returns whether it did.
pub(crate) async fn erase_abandoned(app: &Wardroom, row: &organization::Model) -> Result<bool> {
    use organization::Column::{ClosedAt, Id, ImportingUntil};
    if row.closed_at.is_none() || row.importing_until.is_some_and(|until| until > app.now().0) {
        return Ok(false);
    }
    if let Some(until) = row.importing_until {
        let unchanged = Id.eq(row.id).and(ClosedAt.is_not_null()).and(ImportingUntil.eq(until));
        let stop =
            organization::Entity::update_many().filter(unchanged).col_expr(ImportingUntil, Expr::val(0_i64));
        if stop.exec(&app.database().write()).await?.rows_affected == 0 {
            return Ok(false);
        }
    }
    erase(app, row.id).await.map(|()| true)
}

/// Does nothing to an organization that is open. Several instances may do this at once.
pub(crate) async fn erase(app: &Wardroom, id: Uuid) -> Result<()> {
    let row = organization::Entity::find_by_id(id).one(&app.database().read()).await?;
    let Some(organization::Model { closed_at: Some(closed_at), importing_until, .. }) = row else {
        return Ok(());
    };
    macro_rules! empty {
        ($($table:ident),*) => {$(
            delete_in_steps::<tables::$table::Entity>(app, id, tables::$table::Column::OrganizationId.eq(id), STEP).await?;
        )*};
    }
    // The tables that can be large, each before those whose deletion would cascade to it.
    empty!(
        mail,
        invitation_link,
        invitation,
        access_change,
        audit_event,
        audit_feature,
        seat_entry,
        access_request,
        review_item,
        board_step,
        board_version,
        board_element,
        board_visit,
        former_member,
        proposal,
        submission_comment,
        submission,
        change_set,
        commit_step,
        commit,
        item_event,
        item_alias,
        dependency,
        item,
        servicenow_record,
        share,
        group_member,
        group
    );
    delete_in_steps::<tables::upload::Entity>(app, id, tables::upload::Column::OrganizationId.eq(id), 1)
        .await?;
    let boards = node::Column::OrganizationId.eq(id).and(node::Column::Kind.eq(NodeKind::Board.key()));
    delete_in_steps::<node::Entity>(app, id, boards, STEP).await?;
    empty!(node, member, storage_usage);
    if importing_until.is_some() {
        delete_in_steps::<account::Entity>(app, id, unused_accounts(closed_at), STEP).await?;
    }
    organization::Entity::delete_by_id(id).exec(&app.database().write()).await?;
    Ok(())
}

/// The accounts that an import begun at this moment has made, and that nobody has taken up.
fn unused_accounts(created_at: i64) -> Expr {
    let memberships = (member::Entity::find().select_only().column(member::Column::Id)).filter(
        Expr::col((member::Entity, member::Column::AccountId)).equals((account::Entity, account::Column::Id)),
    );
    (account::Column::CreatedAt.eq(created_at))
        .and(account::Column::PasswordHash.is_null())
        .and(account::Column::VerifiedAt.is_null())
        .and(Expr::exists(memberships.into_query()).not())
}

async fn delete_in_steps<E: EntityTrait>(
    app: &Wardroom,
    organization: Uuid,
    which: Expr,
    step: usize,
) -> Result<()> {
    let mut pace = Pace::new(app);
    let keys = || E::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column);
    let last_of_step =
        keys().fold(E::find().filter(which.clone()), QueryOrder::order_by_asc).offset(step as u64 - 1);
    loop {
        let last = last_of_step.clone().one(&app.database().read()).await?;
        let up_to = last.as_ref().map(|last| {
            Expr::tuple(keys().map(Expr::col)).lte(Expr::tuple(keys().map(|key| Expr::val(last.get(key)))))
        });
        let these = Condition::all().add(which.clone()).add_option(up_to);
        let turn = app.database().write_turn(organization).await?;
        let db = app.database().begin().await?.during(turn);
        lock(&db, organization).await?;
        E::delete_many().filter(these).exec(&db).await?;
        to_the_end(db.commit()).await?;
        if last.is_none() {
            return Ok(());
        }
        pace.rest().await;
    }
}

/// All who remove an organization's rows queue here. PostgreSQL would otherwise let two of them lock the same rows in
/// different orders, and end one as a deadlock.
async fn lock(db: &Writer, id: Uuid) -> Result<()> {
    organization::Entity::find_by_id(id).lock_exclusive().one(db).await?;
    Ok(())
}
