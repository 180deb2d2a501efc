//! An instance's copy of a board that is open, and what has lately changed in it.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    sync::{Arc, OnceLock},
    time::Duration,
};

use tokio::{
    sync::{MappedMutexGuard, Mutex, MutexGuard, OwnedSemaphorePermit, Semaphore},
    time::Instant,
};
use uuid::Uuid;
use wardroom_domain::{
    ItemId, NodeId, Problem, ProblemKind,
    boards::{Patch, Scene, Update},
    items::Dependency,
    shapes::ShapeBook,
};

use super::{
    super::{
        journal::{self, Touched},
        notices,
        reading::{self, Head},
        storage, topic,
    },
    company::Company,
};
use crate::{
    Actor, Error, Result,
    kernel::{index::Index, tenant::Tenant, visibility},
    storage::{
        keyed::Keyed,
        signals::Topic,
        tables::{BATCH, board_notice},
    },
};

/// How long a room is believed without a signal.
const TRUSTED: Duration = Duration::from_secs(10);
/// How many changes, and how many ids in them, are remembered for those who are behind.
const STRETCHES: usize = 500;
const IDS: usize = 20_000;
/// For one organization on one instance: how many watch at a time, how many hundred elements their boards have, counting a
/// hundred more for each, and how many boards are read at a time.
const WATCHERS: usize = 2_000;
const HUNDREDS: usize = 5_000;
const READS: usize = 2;

#[derive(Default)]
pub(crate) struct Rooms {
    by_topic: Keyed<String, Room>,
    allowances: Keyed<Uuid, Allowance>,
}

struct Allowance {
    watchers: Arc<Semaphore>,
    hundreds: Arc<Semaphore>,
    reads: Semaphore,
}

pub(super) struct Room {
    pub board: NodeId,
    /// Signalled for this board, for its organization, and for anything.
    pub topics: [Arc<Topic>; 3],
    pub company: Company,
    allowance: Arc<Allowance>,
    weight: OnceLock<OwnedSemaphorePermit>,
    state: Mutex<Option<State>>,
}

pub(super) struct State {
    /// As an editor has it.
    pub scene: Scene,
    /// The rights as they were when the scene was read.
    pub index: Arc<Index>,
    pub notices: Vec<board_notice::Model>,
    viewers_book: ShapeBook,
    log: VecDeque<Stretch>,
    /// When the reading began, and how many signals there had been.
    read: (Instant, u64),
}

/// What differs between one version that the room had and the next.
#[derive(Default)]
struct Stretch {
    from: i64,
    /// It also has all that was changed and changed back, so it serves a version in between too.
    is_exact: bool,
    ids: BTreeSet<Uuid>,
    links: BTreeSet<Dependency>,
    indicators: bool,
    book: bool,
}

impl Room {
    pub fn enter(actor: &Actor, board: NodeId) -> Result<Arc<Self>> {
        let (rooms, signals, name) =
            (actor.app.extension::<Rooms>()?, actor.app.signals(), topic(actor, board));
        let allowance = rooms.allowances.get_or(actor.id(), || Allowance {
            watchers: Arc::new(Semaphore::new(WATCHERS)),
            hundreds: Arc::new(Semaphore::new(HUNDREDS)),
            reads: Semaphore::new(READS),
        });
        Ok(rooms.by_topic.get_or(name.clone(), || Self {
            board,
            company: Company::new(actor, board),
            topics: [signals.topic(name), signals.topic(actor.id().to_string()), signals.everything()],
            allowance,
            weight: OnceLock::new(),
            state: Mutex::default(),
        }))
    }

    /// A place for one more who watches.
    pub fn seat(&self, scene: &Scene) -> Result<OwnedSemaphorePermit, Problem> {
        let full = |_| {
            Problem::new(
                ProblemKind::Throttled,
                "Your organization has too many boards open to follow this one.",
            )
        };
        if self.weight.get().is_none() {
            let hundreds = 1 + scene.layout.elements.len() as u32 / 100;
            let _ = self
                .weight
                .set(self.allowance.hundreds.clone().try_acquire_many_owned(hundreds).map_err(full)?);
        }
        self.allowance.watchers.clone().try_acquire_owned().map_err(full)
    }

    /// Reads what has changed, unless someone has since the last signal, and since `not_before`.
    pub async fn current(
        &self,
        actor: &Actor,
        not_before: Option<Instant>,
    ) -> Result<MappedMutexGuard<'_, State>> {
        let signals = || self.topics.iter().map(|topic| *topic.count.borrow()).sum::<u64>();
        let (wanted, mut state) = (signals(), self.state.lock().await);
        let is_fresh = |&State { read: (at, signals), .. }: &State| {
            signals >= wanted && at.elapsed() < TRUSTED && not_before.is_none_or(|moment| at >= moment)
        };
        if !state.as_ref().is_some_and(is_fresh) {
            let read = (Instant::now(), signals());
            let path = visibility::visible_node(actor, self.board).await?;
            let _turn = self.allowance.reads.acquire().await.map_err(Error::failed)?;
            let tenant = actor.snapshot().await?;
            Box::pin(refresh(&mut state, &tenant, &Head::of(&tenant, path).await?, read)).await?;
        }
        MutexGuard::try_map(state, Option::as_mut).map_err(|_| Error::failed("a board was not read"))
    }
}

/// It can be given up at any await, and leaves the state sound.
async fn refresh(
    state: &mut Option<State>,
    tenant: &Tenant,
    head: &Head,
    read: (Instant, u64),
) -> Result<()> {
    let (board, index) = (head.row.id, tenant.index().await?);
    let state = match state {
        Some(state) if state.scene.version <= head.version() => state,
        // The first reading, or an older database has been restored.
        _ => {
            let scene = reading::assemble(tenant, head).await?;
            let (viewers_book, notices) = (reading::viewers_book(&scene), notices::all(tenant, board).await?);
            *state = Some(State { scene, index, notices, viewers_book, log: VecDeque::new(), read });
            return Ok(());
        }
    };
    state.index = index;
    if state.scene.version < head.version() {
        let stretch = match journal::between(tenant, board, state.scene.version, head.version()).await? {
            Some(touched) if touched.ids.len() <= BATCH => {
                follow_steps(&mut state.scene, tenant, head, touched).await?
            }
            _ => replace(&mut state.scene, reading::assemble(tenant, head).await?),
        };
        state.remember(stretch);
    }
    if !notices::ids(tenant, board).await?.iter().eq(state.notices.iter().map(|notice| &notice.id)) {
        state.notices = notices::all(tenant, board).await?;
    }
    state.read = read;
    Ok(())
}

/// Reads only what the steps have touched.
async fn follow_steps(scene: &mut Scene, tenant: &Tenant, head: &Head, touched: Touched) -> Result<Stretch> {
    let mut part =
        storage::part_of_layout(tenant, &head.row, Some(touched.ids.iter().copied().collect())).await?;
    let items = reading::items_on(tenant, &head.set, &scene.book, &mut part).await?;
    let mut stretch = Stretch {
        from: scene.version,
        is_exact: !touched.links,
        indicators: touched.indicators,
        ..Stretch::default()
    };
    if touched.links {
        let staying = scene.items.keys().filter(|id| !touched.ids.contains(&id.0));
        let links =
            reading::links(tenant, &head.set, &staying.chain(items.keys()).copied().collect()).await?;
        let was = std::mem::replace(&mut scene.links, links);
        stretch.links = differing_links(&was, scene);
    }
    // Not even the id of an item that is not on the board is sent.
    for id in touched.ids {
        let was_shown = scene.layout.elements.remove(&id).is_some();
        stretch.ids.extend(
            (was_shown || part.elements.contains_key(&id) || touched.removed.contains(&id)).then_some(id),
        );
        scene.items.remove(&ItemId(id));
    }
    scene.layout.elements.extend(part.elements);
    scene.items.extend(items);
    (scene.layout.indicators, scene.version) = (part.indicators, head.version());
    (scene.revision, scene.changes) = (head.set.row.revision, head.set.size());
    Ok(stretch)
}

fn replace(scene: &mut Scene, new: Scene) -> Stretch {
    let was = std::mem::replace(scene, new);
    let items = differing(&was.items, &scene.items).map(|id| id.0);
    Stretch {
        from: was.version,
        is_exact: false,
        ids: differing(&was.layout.elements, &scene.layout.elements).chain(items).collect(),
        links: differing_links(&was.links, scene),
        indicators: was.layout.indicators != scene.layout.indicators,
        book: was.book != scene.book,
    }
}

fn differing<'a, K: Ord + Clone, V: PartialEq>(
    was: &'a BTreeMap<K, V>,
    is: &'a BTreeMap<K, V>,
) -> impl Iterator<Item = K> {
    was.keys().chain(is.keys()).filter(|key| was.get(key) != is.get(key)).cloned()
}

fn differing_links(was: &[wardroom_domain::boards::Link], scene: &Scene) -> BTreeSet<Dependency> {
    let [was, is] = [was, &scene.links]
        .map(|links| links.iter().map(|it| (&it.dependency, it.change)).collect::<BTreeMap<_, _>>());
    differing(&was, &is).cloned().collect()
}

impl State {
    fn remember(&mut self, mut stretch: Stretch) {
        if !stretch.is_exact {
            let book = reading::viewers_book(&self.scene);
            stretch.book |= std::mem::replace(&mut self.viewers_book, book) != self.viewers_book;
        }
        self.log.push_back(stretch);
        let ids = |log: &VecDeque<Stretch>| log.iter().map(|it| it.ids.len() + it.links.len()).sum::<usize>();
        while self.log.len() > STRETCHES || (self.log.len() > 1 && ids(&self.log) > IDS) {
            self.log.pop_front();
        }
    }

    /// What brings a reader from that version to this one.
    pub fn update(&self, tenant: &Tenant, version: i64, can_edit: bool) -> Option<Update> {
        let scene = &self.scene;
        if version == scene.version {
            return None;
        }
        let first = self.log.iter().rposition(|it| it.from <= version).filter(|_| version < scene.version);
        let Some(first) = first.filter(|&first| self.log[first].from == version || self.log[first].is_exact)
        else {
            return Some(Update::Whole(Box::new(reading::for_reader(tenant, scene.clone(), can_edit))));
        };
        let since = || self.log.range(first..);
        let element =
            |&id: &Uuid| (id, scene.layout.elements.get(&id).cloned(), scene.items.get(&ItemId(id)).cloned());
        let link = |dependency: &Dependency| {
            let found = scene.links.binary_search_by(|link| link.dependency.cmp(dependency));
            (dependency.clone(), found.ok().map(|place| scene.links[place].clone()))
        };
        Some(Update::Patch(Box::new(Patch {
            version: scene.version,
            elements: since()
                .flat_map(|it| &it.ids)
                .collect::<BTreeSet<_>>()
                .into_iter()
                .map(element)
                .collect(),
            links: since().flat_map(|it| &it.links).collect::<BTreeSet<_>>().into_iter().map(link).collect(),
            indicators: since().any(|it| it.indicators).then(|| scene.layout.indicators.clone()),
            book: since()
                .any(|it| it.book)
                .then(|| if can_edit { &scene.book } else { &self.viewers_book }.clone()),
            revision: scene.revision,
            changes: scene.changes,
            committed: scene.committed,
            frozen: scene.frozen.clone(),
        })))
    }
}
