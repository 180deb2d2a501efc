//! One PostgreSQL server for each test process, which ends with that process however it ends.

use std::{
    fs,
    io::{BufRead, BufReader},
    net::TcpListener,
    os::unix::process::CommandExt,
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::{
        LazyLock,
        atomic::{AtomicU32, Ordering},
    },
};

use sea_orm::{ConnectionTrait, Database};

/// Starts the server, then waits for its standard input to close and cleans up.
const KEEPER: &str = r#"
    trap '' INT HUP TERM PIPE
    data=$(mktemp -d) || exit
    if "$1/initdb" --no-sync --auth=trust --username=wardroom --encoding=UTF8 --locale=C "$data" >/dev/null &&
        "$1/pg_ctl" start --silent --wait -D "$data" -l "$data/log" \
            -o "-h 127.0.0.1 -p $2 -k '' -c fsync=off -c max_connections=400" </dev/null >/dev/null; then
        echo ready
        exec >/dev/null 2>&1
        cat
        "$1/pg_ctl" stop -D "$data" -m immediate
    else
        cat "$data/log" >&2
    fi
    rm -rf "$data"
"#;

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

struct Server {
    port: u16,
    _keeper: Child,
}

static SERVER: LazyLock<Server> = LazyLock::new(|| {
    let port =
        TcpListener::bind("127.0.0.1:0").and_then(|free| free.local_addr()).expect("a free port").port();
    let mut command = Command::new("sh");
    command.args(["-c", KEEPER, "sh"]).arg(programs()).arg(port.to_string());
    command.current_dir("/").env("LC_ALL", "C").stdin(Stdio::piped()).stdout(Stdio::piped());
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY).env_remove("TMPDIR");
    }
    let mut keeper = command.spawn().expect("a shell");
    let mut line = String::new();
    BufReader::new(keeper.stdout.take().expect("a pipe")).read_line(&mut line).expect("the keeper answers");
    assert_eq!(line.trim(), "ready", "PostgreSQL did not start");
    Server { port, _keeper: keeper }
});

pub async fn new_database() -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let server = format!("postgres://wardroom@127.0.0.1:{}", SERVER.port);
    let name = format!("test_{}", NEXT.fetch_add(1, Ordering::Relaxed));
    let db = Database::connect(format!("{server}/postgres")).await.expect("PostgreSQL answers");
    db.execute_unprepared(&format!("CREATE DATABASE {name}")).await.expect("a new database");
    format!("{server}/{name}")
}

/// The folder with `initdb` and `pg_ctl`. Debian keeps it off the `PATH`.
fn programs() -> PathBuf {
    let debian =
        fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten().map(|dir| dir.path().join("bin"));
    let path = std::env::var_os("PATH").unwrap_or_default();
    debian
        .chain(std::env::split_paths(&path))
        .find(|dir| dir.join("initdb").is_file() && dir.join("pg_ctl").is_file())
        .expect("PostgreSQL's initdb and pg_ctl; scripts/test installs them")
}
