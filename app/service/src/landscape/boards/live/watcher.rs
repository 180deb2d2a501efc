//! One tab that follows a board.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    sync::Arc,
    time::Duration,
};

use tokio::{
    runtime::Handle,
    sync::{OwnedSemaphorePermit, watch::Receiver},
    time::{Instant, sleep, sleep_until},
};
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem,
    access::{Action, decide},
    boards::{Around, BoardNotice, News},
};

use super::{
    company::{Seat, Word},
    room::{Room, State},
};
use crate::{
    Actor, Result, Wardroom,
    identity::accounts::sign_ins,
    kernel::{index::SharesOf, visibility},
    storage::{signals::Topic, tables::new_id},
};

/// A watcher's sign-in is checked after every write to their organization or account, but at most this often while nothing
/// is to be told; and without a cause once in a heartbeat.
const RECHECK_PAUSE: Duration = Duration::from_secs(1);
const HEARTBEAT: Duration = Duration::from_secs(20);
/// The least time between two reports of who is here.
const COMPANY_PAUSE: Duration = Duration::from_millis(200);
/// After a request has ended: until the others are told, and until the room is given up. A tab that polls is back sooner.
const MISSED: Duration = Duration::from_secs(3);
const LINGERING: Duration = Duration::from_secs(20);

/// What a tab has of a board.
#[derive(Clone, Debug, Default)]
pub struct Viewpoint {
    /// Random, and the same in each of the tab's requests.
    pub tab: Uuid,
    pub version: i64,
    /// That of the last [`Around`].
    pub tag: String,
    /// The id in the session's cookie.
    pub sign_in: String,
}

/// Why [`Watcher::wait`] has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wake {
    /// There may be news.
    News,
    /// There may be news, and the sign-in may have ended. Ask for them with an actor who has entered anew.
    Recheck,
    /// The instance is stopping.
    Stop,
}

pub struct Watcher {
    app: Wardroom,
    room: Arc<Room>,
    at: Viewpoint,
    /// `None` for a manager who views as someone, and is not shown to the others.
    seat: Option<Seat>,
    visit: Uuid,
    board: Receiver<u64>,
    company: Receiver<u64>,
    /// The organization, anything, the account and the sign-in.
    standing: [(Arc<Topic>, Receiver<u64>); 4],
    ended: Receiver<bool>,
    checked: Instant,
    told: Instant,
    /// When it last said that it is here, and how often that had been asked.
    announced: Option<(Instant, u64)>,
    _permit: OwnedSemaphorePermit,
}

impl Watcher {
    pub async fn open(actor: &Actor, board: NodeId, at: Viewpoint) -> Result<Self> {
        visibility::visible_node(actor, board).await?;
        let (room, signals, now) = (Room::enter(actor, board)?, actor.app.signals(), Instant::now());
        let [of_board, organization, anything] = room.topics.clone();
        let [account, sign_in] =
            [actor.member.account_id.to_string(), sign_ins::topic(&at.sign_in)].map(|it| signals.topic(it));
        let standing =
            [organization, anything, account, sign_in].map(|topic| (topic.clone(), topic.count.subscribe()));
        let (board, company) = (of_board.count.subscribe(), room.company.topic.count.subscribe());
        let permit = room.seat(&room.current(actor, Some(now)).await?.scene)?;
        Ok(Self {
            app: actor.app.clone(),
            seat: actor.impersonator.is_none().then_some((actor.member.id, at.tab)),
            visit: new_id(),
            ended: signals.ended.subscribe(),
            checked: now,
            told: now,
            announced: None,
            _permit: permit,
            room,
            at,
            board,
            company,
            standing,
        })
    }

    pub async fn wait(&mut self) -> Wake {
        // Waiting on copies leaves the signals unseen if something else comes first.
        let [mut a, mut b, mut c, mut d] = self.standing.each_ref().map(|(_, signals)| signals.clone());
        let (mut company, checked, told) = (self.company.clone(), self.checked, self.told);
        let standing = async {
            let _ = tokio::select! { it = a.changed() => it, it = b.changed() => it, it = c.changed() => it, it = d.changed() => it };
            sleep_until(checked + RECHECK_PAUSE).await;
        };
        let company = async {
            let _ = company.changed().await;
            sleep_until(told + COMPANY_PAUSE).await;
        };
        tokio::select! {
            biased;
            _ = self.ended.wait_for(|&ended| ended) => return Wake::Stop,
            _ = self.board.changed() => {}
            () = standing => {}
            () = company => {}
            () = sleep_until(checked + HEARTBEAT) => {}
        }
        let is_in_doubt = self.standing.iter().any(|(_, signals)| signals.has_changed().unwrap_or(true));
        if !is_in_doubt && self.seat.is_some() && checked.elapsed() < HEARTBEAT {
            return Wake::News;
        }
        self.standing.iter_mut().for_each(|(_, signals)| signals.mark_unchanged());
        self.checked = Instant::now();
        Wake::Recheck
    }

    /// What has changed since the last call. Refused once the member may no longer see the board.
    pub async fn news(&mut self, actor: &Actor) -> Result<News> {
        self.board.mark_unchanged();
        self.company.mark_unchanged();
        let room = self.room.clone();
        let (update, can_edit, notices) = {
            let state = room.current(actor, None).await?;
            let can_edit = can_edit(actor, &state, room.board)?;
            let own = state
                .notices
                .iter()
                .filter(|notice| self.seat.is_some_and(|(member, _)| member == notice.member_id));
            let notices =
                own.map(|notice| BoardNotice { id: notice.id, text: notice.text.clone() }).collect();
            (
                state.update(actor, std::mem::replace(&mut self.at.version, state.scene.version), can_edit),
                can_edit,
                notices,
            )
        };
        let is_due =
            |(at, calls): (Instant, u64)| at.elapsed() >= HEARTBEAT / 2 || calls != room.company.calls();
        if let Some(seat) = self.seat.filter(|_| self.announced.is_none_or(is_due)) {
            room.company.say_here(&self.app, seat, self.visit, actor.member.name.clone()).await;
            self.announced = Some((Instant::now(), room.company.calls()));
        }
        let (visitors, more) = room.company.besides(actor.member.id);
        let (mut around, mut hasher) =
            (Around { tag: String::new(), can_edit, visitors, more, notices }, DefaultHasher::new());
        around.hash(&mut hasher);
        (around.tag, self.told) = (format!("{:x}", hasher.finish()), Instant::now());
        let is_new = std::mem::replace(&mut self.at.tag, around.tag.clone()) != around.tag;
        Ok(News { update, around: is_new.then_some(around) })
    }
}

/// By the rights as they were when the scene was read, and the time as it is now.
fn can_edit(actor: &Actor, State { index, .. }: &State, board: NodeId) -> Result<bool, Problem> {
    let member = index
        .people
        .members
        .with_id(actor.member.id)
        .filter(|it| it.row.sign_ins_ended == actor.member.sign_ins_ended);
    let (member, node) = member.zip(index.tree.live_with_id(board.0)).ok_or_else(Problem::not_found)?;
    let own = index.subject(member);
    let may = |action| {
        let mut subjects = std::iter::once(&own).chain(&actor.impersonator);
        subjects.all(|it| {
            decide(it, action, &index.tree.path(node, SharesOf::Member(it)), actor.app.now()).is_allowed()
        })
    };
    if may(Action::View) {
        Ok(may(Action::BoardEdit) && actor.impersonator.is_none())
    } else {
        Err(Problem::not_found())
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let (app, room, gone) = (
            self.app.clone(),
            self.room.clone(),
            self.seat.map(|seat| Word::Gone { seat, visit: self.visit }),
        );
        let leaving = async move {
            sleep(MISSED).await;
            if let Some(gone) = gone {
                room.company.say(&app, &gone).await;
            }
            drop(app);
            sleep(LINGERING).await;
            drop(room);
        };
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(leaving);
        }
    }
}
