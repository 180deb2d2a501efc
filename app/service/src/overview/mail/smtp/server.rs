//! The SMTP server, as its URL describes it.

use lettre::transport::smtp::extension::ClientId;
use percent_encoding::percent_decode_str;
use url::{Host, Url};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encryption {
    Never,
    /// By STARTTLS, as is the next.
    IfOffered,
    Required,
    FromTheStart,
}

pub(in crate::overview::mail) struct Server {
    pub(super) host: String,
    pub(super) port: u16,
    pub(super) encryption: Encryption,
    pub(super) user: String,
    pub(super) password: Option<String>,
    /// The URL's path: a name to greet the server with.
    own_name: String,
}

impl Server {
    pub fn from_url(url: &str) -> Option<Self> {
        let url = Url::parse(url).ok()?;
        let tls = url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value);
        let (encryption, port) = match (url.scheme(), tls.as_deref()) {
            ("smtp", None) => (Encryption::Never, 25),
            ("smtp", Some("opportunistic")) => (Encryption::IfOffered, 587),
            ("smtp", Some("required")) => (Encryption::Required, 587),
            ("smtps", _) => (Encryption::FromTheStart, 465),
            _ => return None,
        };
        let decoded = |text| percent_decode_str(text).decode_utf8().map(String::from);
        Some(Self {
            host: url.host_str()?.trim_matches(['[', ']']).to_owned(),
            port: url.port().unwrap_or(port),
            encryption,
            user: decoded(url.username()).ok()?,
            password: url.password().map(decoded).transpose().ok()?,
            own_name: url.path().trim_matches('/').to_owned(),
        })
    }

    /// Servers refuse a greeting that is no full name, as a container's host name is not.
    pub(super) fn greeting(&self, public_url: &str) -> ClientId {
        match Url::parse(public_url).ok().and_then(|url| Some(url.host()?.to_owned())) {
            _ if !self.own_name.is_empty() => ClientId::Domain(self.own_name.clone()),
            Some(Host::Domain(name)) => ClientId::Domain(name),
            Some(Host::Ipv4(address)) => ClientId::Ipv4(address),
            Some(Host::Ipv6(address)) => ClientId::Ipv6(address),
            None => ClientId::default(),
        }
    }
}
