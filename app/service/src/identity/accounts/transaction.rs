//! The write path for an account: lock it, change it, record the event, commit.

use sea_orm::{
    ActiveModelTrait, ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait,
};
use uuid::Uuid;
use wardroom_domain::{Problem, Timestamp};

use crate::{
    Error, Result, Wardroom,
    identity::throttle::Throttle,
    kernel::{
        outbox::{self, Message},
        principal::check_verified,
        transaction::bookkeeping,
    },
    storage::{
        connection::Writer,
        tables::{
            Identity, account, account_event, insert, is_open, member, new_id, operator, organization,
            sign_in,
        },
    },
};

pub(crate) struct AccountTransaction {
    pub app: Wardroom,
    pub db: Writer,
    /// Callers edit this row in place, and [`Self::finish`] stores it.
    pub row: account::Model,
    pub now: Timestamp,
}

impl AccountTransaction {
    pub async fn begin(app: &Wardroom, identity: Identity) -> Result<Self> {
        Self::within(app, app.database().begin().await?, identity).await
    }

    /// Refused if the credentials have changed since `identity` was established.
    pub async fn within(app: &Wardroom, db: Writer, identity: Identity) -> Result<Self> {
        let row = account::Entity::find_by_id(identity.account.0).lock_exclusive().one(&db).await?;
        let row = row.filter(|row| row.identity() == identity).ok_or_else(Problem::signed_out)?;
        Ok(Self { app: app.clone(), db, row, now: app.now() })
    }

    /// Ends every sign-in, and invalidates every link that was mailed for the account.
    pub async fn end_sign_ins(&mut self) -> Result<()> {
        self.row.credentials_version += 1;
        sign_in::Entity::delete_many()
            .filter(sign_in::Column::AccountId.eq(self.row.id))
            .exec(&self.db)
            .await?;
        Ok(())
    }

    pub async fn set_password(&mut self, hash: String) -> Result<()> {
        self.row.password_hash = Some(hash);
        self.end_sign_ins().await
    }

    pub async fn queue_mail(&self, recipient: &str, message: Message) -> Result<()> {
        outbox::queue(&self.db, None, self.now, vec![(recipient.to_owned(), message)]).await
    }

    /// Mails the account's owner about a change, in case someone else made it.
    pub async fn alert(&self, what_happened: &str) -> Result<()> {
        alert(&self.app, &self.db, &self.row, what_happened).await
    }

    /// The account's memberships, in the order in which their organizations must be locked.
    /// Refused while one is being imported, since a change to the account could not reach that.
    pub async fn memberships(&self) -> Result<Vec<member::Model>> {
        let theirs = member::Entity::find().filter(member::Column::AccountId.eq(self.row.id));
        let importing = (organization::Entity::find().select_only().column(organization::Column::Id))
            .filter(organization::Column::ClosedAt.is_not_null())
            .filter(organization::Column::ImportingUntil.gt(0_i64));
        let arriving =
            theirs.clone().filter(member::Column::OrganizationId.in_subquery(importing.into_query()));
        if arriving.one(&self.db).await?.is_some() {
            return Err(Error::busy("An organization that you belong to is being imported."));
        }
        let theirs = theirs.filter(is_open(member::Column::OrganizationId));
        Ok(theirs.order_by_asc(member::Column::OrganizationId).all(&self.db).await?)
    }

    /// One that the person has not accepted does not count: any directory can add anyone, and it stays with the address.
    pub async fn holds_imported_membership(&self) -> Result<bool> {
        Ok(self.memberships().await?.iter().any(|member| member.imported && !member.unclaimed))
    }

    /// Stores the account and the event, and returns the database transaction uncommitted.
    pub async fn finish(mut self, kind: &str, summary: &str) -> Result<(Writer, account::Model)> {
        account::Entity::update(self.row.clone().into_active_model().reset_all()).exec(&self.db).await?;
        bookkeeping::note_second_factor(&self.db, &self.row).await?;
        if !self.row.has_second_factor {
            operator::Entity::delete_by_id(self.row.id).exec(&self.db).await?;
        }
        record(&self.db, self.row.id, self.now, kind, summary).await?;
        self.db.topics.push(self.row.id.to_string());
        Ok((self.db, self.row))
    }

    /// Returns the account's current identity, with which the person can stay signed in.
    pub async fn commit(self, kind: &str, summary: &str) -> Result<Identity> {
        let app = self.app.clone();
        let (db, row) = self.finish(kind, summary).await?;
        app.commit(db).await?;
        Ok(row.identity())
    }
}

pub(crate) async fn record(
    db: &Writer,
    account_id: Uuid,
    now: Timestamp,
    kind: &str,
    summary: &str,
) -> Result<()> {
    let (kind, summary) = (kind.to_owned(), summary.to_owned());
    insert(db, &[account_event::Model { id: new_id(), account_id, at: now.0, kind, summary }]).await
}

/// An address that is not confirmed may be a stranger's, so it gets few of these.
pub(crate) async fn alert(
    app: &Wardroom,
    db: &Writer,
    row: &account::Model,
    what_happened: &str,
) -> Result<()> {
    let throttle = Throttle::new(&format!("alerts for {}", row.email), 5, 24 * 60);
    if check_verified(app, row, "").is_err() && throttle.count(db, app.now(), 1).await?.is_some() {
        return Ok(());
    }
    let message = Message::Alert { what_happened: what_happened.to_owned() };
    outbox::queue(db, None, app.now(), vec![(row.email.clone(), message)]).await
}
