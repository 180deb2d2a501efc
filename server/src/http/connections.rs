//! Accepting connections, and closing those that send nothing.

use std::time::Duration;

use axum::{Router, body::Body, extract::ConnectInfo, http::Request, serve::Listener};
use hyper::{body::Incoming, server::conn::http1};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{net::TcpListener, sync::watch};
use tower::ServiceExt;
use tower_http::timeout::TimeoutBody;

/// How long a client has for the head of a request, and may stay silent between requests or within a body.
pub const SILENCE_LIMIT: Duration = Duration::from_secs(20);

/// Serves until `stop` completes, and then until the requests under way have been answered.
pub async fn serve(
    mut listener: TcpListener,
    router: Router,
    silence_limit: Duration,
    stop: impl Future<Output = ()>,
) {
    let (stopping, _) = watch::channel(());
    tokio::pin!(stop);
    loop {
        let (stream, peer) = tokio::select! {
            accepted = Listener::accept(&mut listener) => accepted,
            () = &mut stop => break,
        };
        let _ = stream.set_nodelay(true);
        let service = router.clone().map_request(move |mut request: Request<Incoming>| {
            request.extensions_mut().insert(ConnectInfo(peer));
            request.map(|body| Body::new(TimeoutBody::new(silence_limit, body)))
        });
        let mut told_to_stop = stopping.subscribe();
        tokio::spawn(async move {
            let mut http = http1::Builder::new();
            http.timer(TokioTimer::new()).header_read_timeout(silence_limit);
            let connection = http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(service));
            tokio::pin!(connection);
            tokio::select! {
                _ = &mut connection => return,
                _ = told_to_stop.changed() => connection.as_mut().graceful_shutdown(),
            }
            let _ = connection.await;
        });
    }
    drop(listener);
    stopping.send_replace(());
    stopping.closed().await;
}

#[cfg(test)]
mod tests {
    use axum::routing::post;
    use tokio::{
        io::{AsyncReadExt, AsyncWriteExt},
        net::TcpStream,
    };

    use super::*;

    #[tokio::test]
    async fn a_connection_that_falls_silent_is_closed_wherever_it_does() {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (address, router) =
            (listener.local_addr().unwrap(), Router::new().route("/", post(async |body: String| body)));
        tokio::spawn(serve(listener, router, Duration::from_millis(200), std::future::pending()));
        let whole = "POST / HTTP/1.1\r\nhost: a\r\ncontent-length: 2\r\n\r\nok";
        for (sent, is_answered) in [(0, false), (20, false), (whole.len() - 1, false), (whole.len(), true)] {
            let (mut stream, mut answer) = (TcpStream::connect(address).await.unwrap(), String::new());
            stream.write_all(&whole.as_bytes()[..sent]).await.unwrap();
            let closed =
                tokio::time::timeout(Duration::from_secs(60), stream.read_to_string(&mut answer)).await;
            assert!(closed.is_ok(), "it stayed open after {sent} bytes");
            assert_eq!(answer.starts_with("HTTP/1.1 200"), is_answered, "{answer}");
        }
    }
}
