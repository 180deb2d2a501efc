//! Reading a PostgreSQL URL as PostgreSQL's own clients do, where sqlx differs.

use base64::{Engine, prelude::BASE64_STANDARD};
use sea_orm::sqlx::postgres::{PgConnectOptions, PgSslMode};

use crate::{Error, Result};

/// What to change in the options that sqlx reads from the URL.
pub(super) fn corrections(
    url: &str,
) -> Result<impl Fn(PgConnectOptions) -> PgConnectOptions + Send + Sync + use<>> {
    let query = url.split_once('?').map_or("", |(_, query)| query);
    let setting = |names: &[&str], variable: &str| {
        let given =
            url::form_urlencoded::parse(query.as_bytes()).filter(|(name, _)| names.contains(&&**name)).last();
        given
            .map(|(_, value)| value.into_owned())
            .or_else(|| std::env::var(variable).ok())
            .filter(|it| !it.is_empty())
    };
    let root = setting(&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT");
    let system = match (root.as_deref(), setting(&["sslmode", "ssl-mode"], "PGSSLMODE").as_deref()) {
        (Some("system"), None | Some("verify-full")) => Some(system_roots()),
        (Some("system"), _) => {
            return Err(Error::failed("sslrootcert=system goes with sslmode=verify-full only"));
        }
        _ => None,
    };
    Ok(move |options: PgConnectOptions| {
        // PgBouncer refuses the parameter, and PostgreSQL has not needed it since version 12.
        let options = options.extra_float_digits(None);
        match (&system, options.get_ssl_mode()) {
            (Some(roots), _) => options.ssl_mode(PgSslMode::VerifyFull).ssl_root_cert_from_pem(roots.clone()),
            (None, PgSslMode::Require) if root.is_some() => options.ssl_mode(PgSslMode::VerifyCa),
            _ => options,
        }
    })
}

/// As PEM. sqlx fails on a certificate that it cannot use, so those are left out.
fn system_roots() -> Vec<u8> {
    let all = rustls_native_certs::load_native_certs().certs.into_iter();
    let usable = all.filter(|root| rustls::RootCertStore::empty().add(root.clone()).is_ok());
    let pem = |root| {
        format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", BASE64_STANDARD.encode(root))
    };
    usable.map(pem).collect::<String>().into_bytes()
}
