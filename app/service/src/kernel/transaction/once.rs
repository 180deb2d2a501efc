//! A form counts once, however often it is sent. Its first audited change stores a mark in the same transaction, so the
//! mark is there exactly if the change is. The answer is added afterwards.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use wardroom_domain::{Problem, ProblemKind, Timestamp};

use crate::{
    Error, Result, Wardroom,
    storage::{
        connection::Writer,
        crypto,
        tables::{form_answer, insert_new, new_id},
    },
};

/// How long a repeat waits for the answer of a request that is still under way.
const PAUSES: usize = 20;
const PAUSE: Duration = Duration::from_millis(250);
const NO_ANSWER: &str = "An earlier try has been saved, at least in part, but its answer was lost. \
    Check in another tab before you send this again.";

tokio::task_local! {
    static MARK: Arc<Mark>;
}

struct Mark {
    key_hash: String,
    is_stored: AtomicBool,
}

pub enum Answer<T> {
    New(T),
    /// What was kept of the first answer.
    Repeated(String),
}

/// A random text for one showing of a form.
pub fn new_nonce() -> String {
    new_id().simple().to_string()
}

/// Runs `request` unless one with the same `key` has changed something. The key must hold a nonce, and all that was sent.
pub async fn run<T>(
    app: &Wardroom,
    key: &str,
    request: impl Future<Output = Result<T, Problem>>,
    to_keep: impl FnOnce(&T) -> String,
) -> Result<Answer<T>> {
    let mark = Arc::new(Mark { key_hash: crypto::sha256_hex(key), is_stored: AtomicBool::new(false) });
    if let Some(answer) = mark.earlier_answer(app).await? {
        return Ok(Answer::Repeated(answer));
    }
    let outcome = MARK.scope(mark.clone(), request).await;
    match (outcome, mark.is_stored.load(Ordering::Relaxed)) {
        (Ok(answer), true) => {
            if let Err(cause) = mark.keep(app, to_keep(&answer)).await {
                tracing::warn!(%cause, "the answer to a form is not kept");
            }
            Ok(Answer::New(answer))
        }
        (Ok(answer), false) => Ok(Answer::New(answer)),
        // The mark stays, and tells the next try whether the commit went through.
        (Err(problem), _) if problem.kind == ProblemKind::Unavailable => Err(problem.into()),
        (Err(problem), true) => mark.remove(app).await.and(Err(problem.into())),
        // The refusal may come from a twin that was quicker.
        (Err(problem), false) => mark.earlier_answer(app).await?.map(Answer::Repeated).ok_or(problem.into()),
    }
}

/// Called by the write path before it commits an audited change.
pub(super) async fn store_mark(db: &Writer, now: Timestamp) -> Result<()> {
    let Some(mark) = MARK.try_with(Arc::clone).ok().filter(|it| !it.is_stored.load(Ordering::Relaxed)) else {
        return Ok(());
    };
    let row = form_answer::Model {
        key_hash: mark.key_hash.clone(),
        answer: None,
        expires_at: now.plus(Timestamp::DAY).0,
    };
    if insert_new(db, &[row], &[form_answer::Column::KeyHash]).await? == 0 {
        return Err(Problem::conflict("This has been sent already.").into());
    }
    mark.is_stored.store(true, Ordering::Relaxed);
    Ok(())
}

impl Mark {
    /// If the earlier request left no answer, says so once. After that the person may send it again.
    async fn earlier_answer(&self, app: &Wardroom) -> Result<Option<String>> {
        for _ in 0..PAUSES {
            match form_answer::Entity::find_by_id(&self.key_hash).one(&app.database().read()).await? {
                Some(form_answer::Model { answer: None, .. }) => tokio::time::sleep(PAUSE).await,
                row => return Ok(row.and_then(|row| row.answer)),
            }
        }
        self.remove(app).await?;
        Err(Error::from(Problem::conflict(NO_ANSWER)))
    }

    async fn keep(&self, app: &Wardroom, answer: String) -> Result<()> {
        (form_answer::Entity::update_many().filter(form_answer::Column::KeyHash.eq(&self.key_hash)))
            .col_expr(form_answer::Column::Answer, Expr::val(answer))
            .exec(&app.database().write())
            .await?;
        Ok(())
    }

    async fn remove(&self, app: &Wardroom) -> Result<()> {
        form_answer::Entity::delete_by_id(&self.key_hash).exec(&app.database().write()).await?;
        Ok(())
    }
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let over = form_answer::Entity::delete_many().filter(form_answer::Column::ExpiresAt.lte(app.now().0));
    over.exec(&app.database().write()).await?;
    Ok(())
}
