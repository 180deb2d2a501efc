//! Following a board while its tab is visible: by server-sent events or, where those do not get through, by requests that
//! the server answers once there is news.

use std::{cell::Cell, rc::Rc};

use leptos::{
    server_fn::request::browser::Request,
    wasm_bindgen::{JsCast, closure::Closure},
};
use wardroom_domain::{Problem, boards::News};
use web_sys::{AbortController, EventSource, MessageEvent, js_sys::Date};

use super::{
    Live,
    sending::may_pass,
    timing::{back_off, pause, unless},
};
use crate::{prelude::*, reply::unreachable_server};

/// In milliseconds: how often it is looked whether to go on; how long a stream's first event may take; and how long a
/// connection may be silent, which is twice what the server lets pass.
const TICK: i32 = 200;
const FIRST_EVENT: f64 = 5_000.0;
const SILENCE: f64 = 45_000.0;
/// Streams are given up after this many that brought nothing, while the server did answer.
const STRIKES: u32 = 2;
const TROUBLE: usize = 1;

struct Feed {
    live: Live,
    opening: u64,
}

enum Stream {
    Spoke,
    Failed,
    /// Something holds its events back.
    Mute,
}

pub async fn follow(live: Live, opening: u64) {
    let (feed, mut strikes, mut failures) = (Rc::new(Feed { live, opening }), 0, 0);
    while feed.is_current() {
        if !feed.is_wanted() {
            pause(TICK).await;
            continue;
        }
        let streams = strikes < STRIKES;
        let stream = if streams && failures == 0 { feed.clone().listen().await } else { Stream::Spoke };
        // Only a plain request tells why a stream has ended.
        match feed.ask(!streams && failures == 0).await {
            Some(Ok(news)) => {
                failures = 0;
                strikes = match stream {
                    Stream::Spoke if streams => 0,
                    Stream::Failed => strikes + 1,
                    _ => STRIKES,
                };
                feed.take(news);
                pause(if streams { 1_000 } else { 100 }).await;
            }
            Some(Err(problem)) if may_pass(&problem) => {
                failures += 1;
                feed.live.set_trouble(TROUBLE, Some(problem));
                back_off(failures).await;
            }
            Some(Err(_)) => feed.live.reopen(),
            None => {}
        }
    }
}

impl Feed {
    fn is_current(&self) -> bool {
        self.live.state.with_value(|state| state.is_open && state.opening == self.opening)
    }

    /// A browser has only a few connections to one site, so a hidden tab gives up its own.
    fn is_wanted(&self) -> bool {
        self.is_current() && !document().hidden()
    }

    fn url(&self, waits: bool) -> String {
        let Live { slug, board, scene, around, state, tab_state, .. } = &self.live;
        let [tab, version] = [state.get_value().tab.to_string(), scene.read_untracked().version.to_string()];
        let (tag, wait) = (around.read_untracked().tag.clone(), if waits { "1" } else { "" });
        let query = [
            ("tab", &*tab),
            ("version", &version),
            ("tag", &tag),
            ("as", &tab_state.signed_in_as),
            ("wait", wait),
        ];
        PageUrl::link(&paths::section(slug, &format!("boards/{board}/live")), query)
    }

    fn take(&self, news: News) {
        if self.is_current() {
            self.live.set_trouble(TROUBLE, None);
            self.live.take(news);
        }
    }

    async fn listen(self: Rc<Self>) -> Stream {
        let Ok(source) = EventSource::new(&self.url(false)) else { return Stream::Failed };
        let (began, heard) = (Date::now(), Rc::new(Cell::new(None)));
        let (feed, last, own) = (self.clone(), heard.clone(), source.clone());
        let on_message = Closure::<dyn Fn(MessageEvent)>::new(move |event: MessageEvent| {
            match serde_json::from_str(&event.data().as_string().unwrap_or_default()) {
                Ok(news) => {
                    last.set(Some(Date::now()));
                    feed.take(news)
                }
                // The next event would build on this one.
                Err(_) => own.close(),
            }
        });
        // Left alone, it would connect again from the version that it began with.
        let own = source.clone();
        let on_error = Closure::<dyn Fn()>::new(move || own.close());
        source.set_onmessage(Some(on_message.as_ref().unchecked_ref()));
        source.set_onerror(Some(on_error.as_ref().unchecked_ref()));
        let deadline = || heard.get().map_or(began + FIRST_EVENT, |at| at + SILENCE);
        while self.is_wanted() && source.ready_state() != EventSource::CLOSED && Date::now() < deadline() {
            pause(TICK).await;
        }
        let has_failed = source.ready_state() == EventSource::CLOSED;
        source.close();
        match heard.get() {
            Some(_) => Stream::Spoke,
            None if has_failed => Stream::Failed,
            None => Stream::Mute,
        }
    }

    /// `None` if the answer is no longer wanted.
    async fn ask(&self, waits: bool) -> Option<Result<News, Problem>> {
        let (controller, began) = (AbortController::new().ok().filter(|_| self.is_wanted()), Date::now());
        let signal = controller.as_ref()?.signal();
        let request = async {
            let response = Request::get(&self.url(waits)).abort_signal(Some(&signal)).send().await.ok()?;
            let text = response.text().await.ok()?;
            match response.ok() {
                true => serde_json::from_str(&text).ok().map(Ok),
                false => serde_json::from_str(&text).ok().map(|Failure(problem)| Err(problem)),
            }
        };
        let patience = async {
            while self.is_wanted() && Date::now() < began + SILENCE {
                pause(TICK).await;
            }
        };
        let answer = unless(patience, request).await.flatten();
        controller?.abort();
        self.is_wanted().then(|| answer.unwrap_or_else(|| Err(unreachable_server())))
    }
}
