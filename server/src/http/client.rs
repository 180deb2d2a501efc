//! Finds the client's IP address, and attaches a `RequestContext` to each request.

use std::{
    net::{IpAddr, SocketAddr},
    sync::Arc,
};

use axum::{
    extract::{ConnectInfo, Request, State},
    http::HeaderMap,
    middleware::Next,
    response::Response,
};
use tower_sessions::Session;
use wardroom_ui::request::RequestContext;

use super::Site;

pub async fn add_request_context(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    session: Session,
    mut request: Request,
    next: Next,
) -> Response {
    let client = client_ip(peer.ip(), request.headers(), |proxy| site.trusts(proxy));
    request.extensions_mut().insert(Arc::new(RequestContext::new(site.app.clone(), client, session)));
    next.run(request).await
}

/// Follows `X-Forwarded-For` from the right for as long as a trusted proxy vouches for the next
/// entry. Anything further left is the client's own claim.
fn client_ip(peer: IpAddr, headers: &HeaderMap, is_trusted: impl Fn(IpAddr) -> bool) -> IpAddr {
    let forwarded = headers.get_all("x-forwarded-for").into_iter();
    let mut hops = forwarded.flat_map(|line| line.as_bytes().split(|&byte| byte == b',')).rev();
    let mut client = peer.to_canonical();
    while is_trusted(client)
        && let Some(hop) = hops.next().and_then(|hop| address_in(str::from_utf8(hop).ok()?.trim()))
    {
        client = hop.to_canonical();
    }
    client
}

/// Some proxies add the client's port, and brackets around an IPv6 address.
fn address_in(hop: &str) -> Option<IpAddr> {
    let with_port = hop.parse::<SocketAddr>().map(|socket| socket.ip());
    with_port.or_else(|_| hop.trim_matches(['[', ']']).parse()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn client(forwarded: &str, trusted: &str) -> String {
        let headers =
            HeaderMap::from_iter([("x-forwarded-for".parse().unwrap(), forwarded.parse().unwrap())]);
        let range: ipnet::IpNet = trusted.parse().unwrap();
        client_ip([10, 0, 0, 1].into(), &headers, |proxy| range.contains(&proxy)).to_string()
    }

    #[test]
    fn only_a_trusted_proxy_can_name_the_client() {
        assert_eq!(client("192.0.2.1, 192.0.2.2", "10.0.0.2/32"), "10.0.0.1");
        assert_eq!(client("192.0.2.1, 192.0.2.2", "10.0.0.1/32"), "192.0.2.2");
        assert_eq!(client("192.0.2.1, 192.0.2.2, 10.9.9.9:443", "10.0.0.0/8"), "192.0.2.2");
        assert_eq!(client("192.0.2.1, unknown", "10.0.0.0/8"), "10.0.0.1");
    }

    #[test]
    fn an_address_may_come_with_a_port() {
        assert_eq!(client("192.0.2.1:50123", "10.0.0.0/8"), "192.0.2.1");
        for hop in ["2001:db8::1", "[2001:db8::1]", "[2001:db8::1]:50123"] {
            assert_eq!(client(hop, "10.0.0.0/8"), "2001:db8::1");
        }
    }
}
