//! The news of an open board: as server-sent events or, where a proxy holds those back, one answer at a time.

use std::{sync::Arc, time::Duration};

use axum::{
    Extension, Json,
    extract::{Path, State},
    http::{HeaderMap, Uri, header::ACCEPT},
    response::{
        IntoResponse, Response,
        sse::{Event, Sse},
    },
    routing::get,
};
use futures_util::{StreamExt, stream};
use tokio::time::{Instant, timeout_at};
use tower_sessions::{Session, session::Id};
use wardroom_domain::{Problem, boards::News};
use wardroom_service::{
    Actor,
    boards::{Viewpoint, Wake, Watcher},
};
use wardroom_ui::{reply::Failure, request::RequestContext};

use super::{Route, Site, downloads, functions, sign_ins};

/// After this long without news, an empty one is sent, which keeps proxies from closing the connection.
const SILENCE: Duration = Duration::from_secs(20);

pub fn routes() -> Vec<Route> {
    vec![("/o/{slug}/boards/{id}/live".to_owned(), get(live))]
}

/// The query has the fields of a [`Viewpoint`], whom the page was opened `as`, and whether to `wait` for news.
async fn live(
    State(site): State<Arc<Site>>,
    Extension(context): Extension<Arc<RequestContext>>,
    session: Session,
    Path((slug, id)): Path<(String, String)>,
    uri: Uri,
    headers: HeaderMap,
) -> Response {
    let query = downloads::listing(&uri);
    let option = |name| query.option(name).unwrap_or_default();
    let answer = async {
        context.act_only_as(option("as").to_owned());
        let actor = context.actor(&slug).await?;
        let at = Viewpoint {
            tab: option("tab").parse().unwrap_or_default(),
            version: option("version").parse().unwrap_or(-1),
            tag: option("tag").to_owned(),
            sign_in: session.id().map(|id| id.to_string()).unwrap_or_default(),
        };
        let mut watcher = Watcher::open(&actor, id.parse()?, at).await?;
        let first = watcher.news(&actor).await?;
        let mut feed = Feed { site, client: context.client, sign_in: session.id(), actor, watcher };
        if headers.get(ACCEPT).is_some_and(|accepted| accepted == "text/event-stream") {
            return Ok(streamed(first, feed));
        }
        let waits = !option("wait").is_empty() && first == News::default();
        Ok(Json(if waits { feed.next().await? } else { first }).into_response())
    };
    answer.await.unwrap_or_else(|Failure(problem)| {
        (functions::status(&problem), Json(Failure(problem))).into_response()
    })
}

/// A stream just ends when it is refused. The browser then asks once, and gets the reason.
fn streamed(first: News, feed: Feed) -> Response {
    let later = stream::unfold(feed, async |mut feed| Some((feed.next().await.ok()?, feed)));
    let event = |news: News| serde_json::to_string(&news).map(|json| Event::default().data(json));
    ([("x-accel-buffering", "no")], Sse::new(stream::iter([first]).chain(later).map(event))).into_response()
}

struct Feed {
    site: Arc<Site>,
    client: std::net::IpAddr,
    sign_in: Option<Id>,
    actor: Arc<Actor>,
    watcher: Watcher,
}

impl Feed {
    async fn next(&mut self) -> Result<News, Failure> {
        let deadline = Instant::now() + SILENCE;
        while let Ok(wake) = timeout_at(deadline, self.watcher.wait()).await {
            match wake {
                Wake::Stop => return Err(Problem::unavailable().into()),
                Wake::Recheck => self.enter_anew().await?,
                Wake::News => {}
            }
            let news = self.watcher.news(&self.actor).await?;
            if news != News::default() {
                return Ok(news);
            }
        }
        Ok(News::default())
    }

    /// As a new request would, with the session as it is stored by now.
    async fn enter_anew(&mut self) -> Result<(), Failure> {
        let context = RequestContext::new(
            self.site.app.clone(),
            self.client,
            sign_ins::reopened(&self.site, self.sign_in),
        );
        let actor = context.actor(self.actor.slug()).await?;
        if actor.member_id() != self.actor.member_id() {
            return Err(Problem::not_found().into());
        }
        self.actor = actor;
        Ok(())
    }
}
