//! PostgreSQL behind TLS and a pooler, and its client programs in another version.

use wardroom_testbed::{certificates::Certificates, pooler::Pooler};

use crate::{
    cli::commands::{acme, run_with},
    fixtures::browser::*,
};

#[tokio::test(flavor = "multi_thread")]
async fn it_connects_through_a_pooler_and_checks_a_certificate_as_libpq_does() {
    let (bed, ours, others) =
        (acme(Backend::Postgres).await, Certificates::generate(), Certificates::generate());
    let pooler = Pooler::before(&bed.url, ours.acceptor.clone()).await;
    let [ours, others] = [&ours, &others].map(|it| it.authority().display().to_string());
    for (query, system, refusal) in [
        ("sslmode=require".to_owned(), &others, ""),
        (format!("sslmode=require&sslrootcert={ours}"), &others, ""),
        (format!("sslmode=require&sslrootcert={others}"), &others, "certificate"),
        ("sslrootcert=system".to_owned(), &ours, ""),
        ("sslrootcert=system".to_owned(), &others, "certificate"),
        ("sslrootcert=system&sslmode=require".to_owned(), &ours, "verify-full only"),
    ] {
        let variables =
            [("WARDROOM_DATABASE_URL", &*format!("{}?{query}", pooler.url)), ("SSL_CERT_FILE", system)];
        let ran = tokio::task::block_in_place(|| run_with(&bed, &variables, "audit verify acme", b""));
        assert!(ran.ok == refusal.is_empty() && ran.err.contains(refusal), "{query}: {}", ran.err);
    }
}
