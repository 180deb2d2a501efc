//! Writing an imported organization in small transactions. It is closed until the last of them, and is erased if
//! that is never reached.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use sea_orm::{EntityName, ModelTrait};
use tokio::task::JoinSet;
use uuid::Uuid;
use wardroom_domain::Problem;

use crate::{
    Result, Wardroom,
    kernel::{
        tenant::Tenant,
        transaction::{
            Transaction, erasing,
            steps::{Pace, STEP},
        },
    },
    storage::{
        connection::Writer,
        tables::{insert_new, organization},
    },
};

/// Seconds without a sign of life after which an import counts as cut off.
const LEASE: i64 = 60;
const HEARTBEAT: Duration = Duration::from_secs(5);

/// Is told which table is being written, how many of its rows are done, and how many it has.
pub type Progress = fn(&str, usize, usize);

pub(super) struct Steps {
    pub progress: Progress,
    app: Wardroom,
    id: Uuid,
    /// Also the time of creation of the accounts that it makes, by which they are found if it fails.
    pub began: i64,
    heartbeat: JoinSet<()>,
}

impl Steps {
    /// Inserts the organization, closed. What a failed import has left under its slug is erased first.
    pub async fn reserve(app: &Wardroom, row: organization::Model, progress: Progress) -> Result<Self> {
        let (id, began) = (row.id, app.now().0);
        let holder = organization::Entity::find().filter(organization::Column::Slug.eq(&row.slug));
        if let Some(holder) = holder.one(&app.database().read()).await?
            && !erasing::erase_abandoned(app, &holder).await?
            && holder.closed_at.is_some()
        {
            let message =
                format!("“{}” is being imported. If that was stopped, try again in a minute.", row.slug);
            return Err(Problem::conflict(message).into());
        }
        let rows = [organization::Model {
            closed_at: Some(began),
            importing_until: Some(app.now().0 + LEASE),
            ..row
        }];
        if insert_new(&app.database().write(), &rows, &[organization::Column::Slug]).await? == 0 {
            let message = format!(
                "An organization with the slug “{}” exists. Give the file another slug.",
                rows[0].slug
            );
            return Err(Problem::conflict(message).into());
        }
        let (mut heartbeat, beating) = (JoinSet::new(), app.clone());
        heartbeat.spawn(async move {
            loop {
                tokio::time::sleep(HEARTBEAT).await;
                let _ = set_lease(&beating, id, beating.now().0 + LEASE).await;
            }
        });
        Ok(Self { progress, app: app.clone(), id, began, heartbeat })
    }

    pub async fn begin(&self) -> Result<Transaction<Tenant>> {
        Transaction::begin_import_step(&self.app, self.id).await
    }

    /// Runs `write` on a few of the rows at a time, each in a transaction.
    pub async fn write<T: ModelTrait>(
        &self,
        rows: &[T],
        write: impl AsyncFn(&Transaction<Tenant>, &[T]) -> Result<()>,
    ) -> Result<()> {
        let table = [T::Entity::default().table_name()];
        let mut pace = Pace::filling(&self.app, &table);
        for (done, some) in rows.chunks(STEP).enumerate() {
            (self.progress)(table[0], done * STEP, rows.len());
            let tx = self.begin().await?;
            write(&tx, some).await?;
            tx.commit_import_step().await?;
            pace.rest().await;
        }
        Ok(())
    }

    /// The organization as far as it has been written, for reading.
    pub async fn tenant(&self) -> Result<Tenant> {
        Tenant::by_id(&self.app, self.id).await
    }

    /// Each of its statements is a transaction. It is for tables that the access index does not hold.
    pub fn writer(&self) -> Writer {
        self.app.database().write()
    }

    /// Erases what has been written. If that fails too, a worker does it.
    pub async fn abandon(mut self) {
        self.heartbeat.shutdown().await;
        if set_lease(&self.app, self.id, 0).await.is_ok() {
            let _ = erasing::erase(&self.app, self.id).await;
        }
    }
}

/// A lease that has been set to 0 stays so.
async fn set_lease(app: &Wardroom, id: Uuid, until: i64) -> Result<()> {
    use organization::Column::{Id, ImportingUntil};
    let running = organization::Entity::update_many().filter(Id.eq(id)).filter(ImportingUntil.gt(0_i64));
    running.col_expr(ImportingUntil, Expr::val(until)).exec(&app.database().write()).await?;
    Ok(())
}
