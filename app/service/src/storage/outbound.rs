//! Requests to URLs that tenants give: https only, no redirects, no proxy, and no address that is not public, unless
//! the operator allows that host. A host name is checked when it is resolved for the connection, so DNS rebinding
//! cannot get around the check.

use std::{error::Error, net::SocketAddr, sync::Arc, time::Duration};

use reqwest::{
    Method, RequestBuilder, StatusCode,
    dns::{Addrs, Name, Resolve, Resolving},
    header::HeaderMap,
};
use url::{Host, Url};
use wardroom_domain::{
    Problem,
    outbound::{SETTING_LIMIT, is_public},
    text,
};

const REPLY_LIMIT: usize = 32 << 20;
const NOT_PUBLIC: &str =
    "is a loopback, private or link-local address, which the operator of this Wardroom has not allowed";

pub(crate) struct Outbound {
    allowed: Arc<[String]>,
    timeout: Duration,
    client: std::sync::OnceLock<Result<reqwest::Client, String>>,
}

pub(crate) struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

/// Why there is no reply, as a sentence. The request may or may not have arrived.
#[derive(Debug)]
pub(crate) struct NoReply(pub String);

impl std::fmt::Display for NoReply {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for NoReply {}

impl Outbound {
    pub fn new(allowed: &[String], timeout: Duration) -> Self {
        Self {
            allowed: allowed.iter().map(|host| host.to_lowercase()).collect(),
            timeout,
            client: Default::default(),
        }
    }

    /// Checks a URL as far as is possible without resolving its host. Plain http is only for allowed hosts on this
    /// machine.
    pub fn check(&self, field: &str, typed: &str) -> Result<Url, Problem> {
        let refuse = |fault: &str| Err(Problem::invalid(field, format!("{} {fault}.", text::quoted(typed))));
        let Ok(url) = Url::parse(&text::line(field, "URL", typed, 8 * SETTING_LIMIT)?) else {
            return refuse("is not a URL that starts with https://");
        };
        if !url.username().is_empty() || url.password().is_some() {
            return Err(Problem::invalid(field, "Leave the user name and password out of the URL."));
        }
        let is_allowed = self.allowed.iter().any(|host| Some(host.as_str()) == url.host_str());
        let address = match url.host() {
            Some(Host::Ipv4(address)) => Some(std::net::IpAddr::from(address)),
            Some(Host::Ipv6(address)) => Some(address.into()),
            _ => None,
        };
        let is_here =
            url.host_str() == Some("localhost") || address.is_some_and(|address| address.is_loopback());
        match url.scheme() {
            _ if !is_allowed && address.is_some_and(|address| !is_public(address)) => refuse(NOT_PUBLIC),
            "https" => Ok(url),
            "http" if is_allowed && is_here => Ok(url),
            _ => refuse("must start with https://"),
        }
    }

    pub fn request(&self, method: Method, url: &str) -> Result<RequestBuilder, NoReply> {
        let url = self.check("url", url).map_err(|problem| NoReply(problem.message))?;
        let client = self.client.get_or_init(|| {
            #[allow(
                deprecated,
                reason = "mail and PostgreSQL use ring too, and the alternative needs a second C library"
            )]
            let _ = rustls::crypto::ring::default_provider().install_default();
            reqwest::Client::builder()
                .redirect(reqwest::redirect::Policy::none())
                .retry(reqwest::retry::never())
                .no_proxy()
                .dns_resolver(Arc::new(Resolver(self.allowed.clone())))
                .user_agent(concat!("Wardroom/", env!("CARGO_PKG_VERSION")))
                .connect_timeout(Duration::from_secs(10))
                .timeout(self.timeout)
                .build()
                .map_err(|cause| innermost(&cause))
        });
        let client =
            client.as_ref().map_err(|cause| NoReply(format!("Wardroom cannot make requests: {cause}.")))?;
        Ok(client.request(method, url))
    }
}

pub(crate) async fn send(request: RequestBuilder) -> Result<Reply, NoReply> {
    send_with_limit(request, REPLY_LIMIT).await
}

/// `limit` is the largest reply to accept, in bytes.
pub(crate) async fn send_with_limit(request: RequestBuilder, limit: usize) -> Result<Reply, NoReply> {
    let failed = |cause: reqwest::Error| {
        NoReply(match (cause.is_timeout(), cause.is_connect()) {
            (true, _) => "It did not answer in time.".to_owned(),
            (_, true) => format!("It could not be reached: {}.", innermost(&cause)),
            _ => "Its reply was cut off.".to_owned(),
        })
    };
    let mut response = request.send().await.map_err(failed)?;
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(failed)? {
        body.extend_from_slice(&chunk);
        if body.len() > limit {
            return Err(NoReply(format!("Its reply was larger than {} MB.", limit >> 20)));
        }
    }
    Ok(Reply { status: response.status(), headers: std::mem::take(response.headers_mut()), body })
}

fn innermost(error: &(dyn Error + 'static)) -> String {
    let last = std::iter::successors(Some(error), |&error| error.source()).last();
    text::sanitized(&last.unwrap_or(error).to_string(), 300, false)
}

struct Resolver(Arc<[String]>);

impl Resolve for Resolver {
    fn resolve(&self, name: Name) -> Resolving {
        let is_allowed = self.0.iter().any(|host| host == name.as_str());
        Box::pin(async move {
            let addresses: Vec<SocketAddr> = tokio::net::lookup_host((name.as_str(), 0)).await?.collect();
            if !is_allowed && addresses.iter().any(|address| !is_public(address.ip())) {
                return Err(format!("{} {NOT_PUBLIC}", name.as_str()).into());
            }
            Ok(Box::new(addresses.into_iter()) as Addrs)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_is_https_to_a_public_address_unless_the_operator_allows_its_host() {
        let outbound = Outbound::new(&["127.0.0.2".to_owned(), "10.0.0.7".to_owned()], Duration::ZERO);
        let fault = |url| outbound.check("url", url).err().map(|problem| problem.message).unwrap_or_default();
        for url in ["https://acme.example", "https://10.0.0.7", "http://127.0.0.2:8080"] {
            assert_eq!(fault(url), "", "{url}");
        }
        for url in [
            "https://127.0.0.1",
            "https://2130706433",
            "https://0x7f.1",
            "https://[::1]",
            "https://[::ffff:a00:7]",
        ] {
            assert!(fault(url).contains("loopback, private or link-local"), "{url}");
        }
        for url in ["http://acme.example", "http://10.0.0.7", "file:///etc/hosts", "acme.example"] {
            assert!(fault(url).contains("https://"), "{url}");
        }
        assert!(!fault("https://ann:hunter2@acme.example").contains("hunter2"));
    }
}
