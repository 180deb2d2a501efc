//! PostgreSQL behind TLS and a pooler, and its client programs in another version.

use std::os::unix::fs::PermissionsExt;

use wardroom_testbed::{Testbed, certificates::Certificates, pooler::Pooler};

use crate::{
    cli::commands::{acme, run, run_with},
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

/// The real programs, behind scripts that claim a later version and add its setting as `pg_restore` 17 does.
#[tokio::test(flavor = "multi_thread")]
async fn a_backup_by_newer_client_programs_restores_into_the_server_that_it_came_from() {
    let (bed, restored, real) = (
        acme(Backend::Postgres).await,
        Testbed::new(Backend::Postgres).await,
        wardroom_testbed::postgres_programs(),
    );
    for (name, instead) in [
        ("pg_dump", ""),
        ("pg_restore", "[ \"$1\" = --file=- ] || exit 1; echo 'SET transaction_timeout = 0;'"),
    ] {
        let script = format!(
            "#!/bin/sh\n[ \"$1\" = --version ] && echo '{name} (PostgreSQL) 99.1' && exit\n{instead}\nexec {}/{name} \"$@\"\n",
            real.display()
        );
        std::fs::write(bed.folder().join(name), script).unwrap();
        std::fs::set_permissions(bed.folder().join(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    let path = format!("{}:{}", bed.folder().display(), real.display());
    let with =
        |url: &str, command| run_with(&bed, &[("WARDROOM_DATABASE_URL", url), ("PATH", &path)], command, b"");
    let taken = with(&bed.url, "backup backup");
    assert!(taken.ok && taken.err.contains("pg_dump 99 is newer"), "{}", taken.err);

    let whole = std::fs::read(bed.folder().join("backup")).unwrap();
    std::fs::write(bed.folder().join("cut"), &whole[..whole.len() - 2_000]).unwrap();
    assert!(!with(&restored.url, "restore cut").ok);
    let restoring = with(&restored.url, "restore backup");
    assert!(restoring.ok, "{}", restoring.err);
    assert_eq!(run(&restored, "org export acme", "").out, run(&bed, "org export acme", "").out);
    assert!(!with(&restored.url, "restore backup").ok, "it never overwrites");
}
