//! Getting an organization’s lock, without holding up other organizations.

use sea_orm::{EntityTrait, QuerySelect};
use tracing::Instrument;
use uuid::Uuid;
use wardroom_domain::Problem;

use crate::{
    Error, Result, Wardroom,
    kernel::{
        gate::{self, COMMIT_TIMEOUT},
        tenant::Tenant,
    },
    storage::{connection::Writer, tables::organization},
};

/// The state in which a transaction expects its organization. In any other, the organization is not found.
#[derive(Clone, Copy)]
pub(super) enum State {
    Open,
    Importing,
}

/// Locks the organization's row. Its transactions queue here, so each sees everything that the previous one wrote.
pub(super) async fn lock(app: &Wardroom, writer: &Writer, id: Uuid, state: State) -> Result<Tenant> {
    let db = writer.reader();
    let organization = organization::Entity::find_by_id(id).lock_exclusive().one(&db).await?;
    let organization = organization.filter(|row| match state {
        State::Open => row.closed_at.is_none(),
        State::Importing => row.importing_until.is_some_and(|until| until > 0),
    });
    Tenant::load(app, db, organization.ok_or_else(Problem::not_found)?).await
}

/// Begins a database transaction that holds the organization's lock, once nothing is half written.
pub(super) async fn begin_locked(app: &Wardroom, id: Uuid) -> Result<(Writer, Tenant)> {
    loop {
        let (writer, tenant) = begin_in_turn(app, id, State::Open).await?;
        if gate::is_settled(&tenant.organization) {
            return Ok((writer, tenant));
        }
        drop((writer, tenant));
        let finished = tokio::time::timeout(COMMIT_TIMEOUT, gate::finish_writing(app, id)).await;
        finished.map_err(|_| Error::busy("A large commit or change is being written."))??;
    }
}

pub(super) async fn begin_in_turn(app: &Wardroom, id: Uuid, state: State) -> Result<(Writer, Tenant)> {
    let (turn, app) = (app.database().write_turn(id).await?, app.clone());
    // A connection that waits for another instance's lock goes on waiting when its client has gone. In a task of its own,
    // it keeps the turn for that long, and the organization's next client does not take a second connection.
    let locking = async move {
        let writer = app.database().begin().await?.during(turn);
        let tenant = lock(&app, &writer, id, state).await?;
        Ok((writer, tenant))
    };
    tokio::spawn(locking.in_current_span()).await.map_err(Error::failed)?
}
