//! PostgreSQL servers that end with the test process, however that ends.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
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

/// Takes `start` and `stop` on its standard input, and cleans up when that closes.
const KEEPER: &str = r#"
    trap '' INT HUP TERM PIPE
    data=$(mktemp -d) || exit
    "$1/initdb" --no-sync --auth=trust --username=wardroom --encoding=UTF8 --locale=C "$data" >/dev/null
    exec 2>/dev/null
    while read -r order; do
        if "$1/pg_ctl" "$order" --silent --wait -m immediate -D "$data" -l "$data/log" \
            -o "-h 127.0.0.1 -p $2 -k '' -c fsync=off -c max_connections=400" </dev/null >/dev/null; then
            echo done
        else
            tail -n 1 "$data/log" || echo "it has no log"
        fi
    done
    "$1/pg_ctl" stop -D "$data" -m immediate >/dev/null
    rm -rf "$data"
"#;

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

pub struct Postgres {
    port: u16,
    keeper: Child,
}

/// For every test that does not stop its database.
pub(crate) static SHARED: LazyLock<Postgres> = LazyLock::new(Postgres::start);

impl Postgres {
    pub fn start() -> Self {
        let port =
            TcpListener::bind("127.0.0.1:0").and_then(|free| free.local_addr()).expect("a free port").port();
        let mut command = Command::new("sh");
        command.args(["-c", KEEPER, "sh"]).arg(programs()).arg(port.to_string());
        command.current_dir("/").env("LC_ALL", "C").stdin(Stdio::piped()).stdout(Stdio::piped());
        if rustix::process::geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY).env_remove("TMPDIR");
        }
        let mut server = Self { port, keeper: command.spawn().expect("a shell") };
        server.order("start");
        server
    }

    /// `start`, or `stop`, which is as abrupt as a crash.
    pub fn order(&mut self, order: &str) {
        writeln!(self.keeper.stdin.as_mut().expect("a pipe"), "{order}").expect("the keeper listens");
        let mut line = String::new();
        BufReader::new(self.keeper.stdout.as_mut().expect("a pipe"))
            .read_line(&mut line)
            .expect("the keeper answers");
        assert_eq!(line.trim(), "done", "PostgreSQL did not {order}");
    }

    pub(crate) async fn new_database(&self) -> String {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let server = format!("postgres://wardroom@127.0.0.1:{}", self.port);
        let name = format!("test_{}", NEXT.fetch_add(1, Ordering::Relaxed));
        let db = Database::connect(format!("{server}/postgres")).await.expect("PostgreSQL answers");
        db.execute_unprepared(&format!("CREATE DATABASE {name}")).await.expect("a new database");
        format!("{server}/{name}")
    }
}

/// The folder with `initdb` and `pg_ctl`. Debian keeps it off the `PATH`.
pub fn programs() -> PathBuf {
    let debian =
        fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten().map(|dir| dir.path().join("bin"));
    let path = std::env::var_os("PATH").unwrap_or_default();
    debian
        .chain(std::env::split_paths(&path))
        .find(|dir| dir.join("initdb").is_file() && dir.join("pg_ctl").is_file())
        .expect("PostgreSQL's initdb and pg_ctl; scripts/test installs them")
}
