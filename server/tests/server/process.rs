//! The real binary, serving on loopback until it is dropped.

use std::{
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{Child, Command, Stdio},
    time::Duration,
};

use rustix::process::{Pid, Resource, Rlimit, Signal};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};
use wardroom_testbed::Testbed;

use crate::{browser::*, commands::run};

/// After which something that should have happened counts as hanging.
const HANG_TIMEOUT: Duration = Duration::from_secs(90);
const KEY: &str = "1111111111111111111111111111111111111111111111111111111111111111";

pub struct Running {
    child: Child,
    pub client: Client,
    pub folder: tempfile::TempDir,
    /// The lines of its standard output up to the one that says where it listens.
    pub announced: String,
}

/// `scripts/bench` gives a release build.
fn binary() -> PathBuf {
    std::env::var_os("WARDROOM_BINARY").map_or(env!("CARGO_BIN_EXE_wardroom").into(), PathBuf::from)
}

impl Running {
    pub fn start(bed: &Testbed, options: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        // With that signal ignored, a file that cannot grow is an error, as on a full disk.
        let mut child = Command::new("/bin/sh")
            .args(["-c", "trap '' XFSZ; exec \"$@\" 2>log", "sh"])
            .arg(binary())
            .args([
                "serve",
                "--listen",
                "127.0.0.1:0",
                "--data-dir",
                ".",
                "--secret-key",
                KEY,
                "--database-url",
                &bed.url,
            ])
            .args(options.split_whitespace())
            .current_dir(folder.path())
            .env_clear()
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut output, mut announced) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        while !announced.contains("Wardroom is listening") {
            let log = || std::fs::read_to_string(folder.path().join("log"));
            assert!(output.read_line(&mut announced).unwrap() > 0, "it did not start: {:?}", log());
        }
        std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::sink()));
        let address = announced.trim().rsplit("http://").next().unwrap().to_owned();
        Self { child, client: Client { address, header: String::new() }, folder, announced }
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    pub fn limit(&self, resource: Resource, bytes: Option<u64>) {
        rustix::process::prlimit(
            Some(Pid::from_child(&self.child)),
            resource,
            Rlimit { current: bytes, maximum: None },
        )
        .unwrap();
    }

    /// `VmRSS` or `VmHWM`.
    pub fn megabytes(&self, figure: &str) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        status.split(figure).nth(1).unwrap().split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() >> 10
    }

    pub fn signal(&self, signal: Signal) {
        rustix::process::kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn exits_cleanly(&mut self) -> bool {
        self.child.wait().unwrap().success()
    }

    pub async fn signed_in(&self, bed: &Testbed, name: &str) -> Client {
        assert!(run(bed, &format!("account set-password {name}@acme.example"), PASSWORD).ok);
        let reply = self
            .client
            .form(
                "/api/accounts/sign-in",
                json!({ "email": format!("{name}@acme.example"), "password": PASSWORD }),
            )
            .await;
        Client {
            header: format!("Cookie: {}\r\n", reply.header("set-cookie").split(';').next().unwrap()),
            ..self.client.clone()
        }
    }

    pub fn holding(&self, token: &str) -> Client {
        Client { header: format!("Authorization: Bearer {token}\r\n"), ..self.client.clone() }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn token(bed: &Testbed, scope: &str, name: &str) -> String {
    run(bed, &format!("token create acme --scope {scope} --as {name}@acme.example"), "").out.trim().to_owned()
}

pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let waiting = async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    };
    tokio::time::timeout(HANG_TIMEOUT, waiting).await.unwrap_or_else(|_| panic!("never: {what}"));
}

/// HTTP/1.0 by hand, so that a request can be malformed or broken off.
#[derive(Clone)]
pub struct Client {
    pub address: String,
    pub header: String,
}

impl Client {
    pub fn bytes(&self, request: &str, media_type: &str, body: &[u8]) -> Vec<u8> {
        let Self { address, header } = self;
        let head = format!(
            "{request} HTTP/1.0\r\nHost: {address}\r\n{header}Content-Type: {media_type}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        [head.as_bytes(), body].concat()
    }

    pub async fn begin(&self, bytes: &[u8]) -> Option<TcpStream> {
        let mut stream = TcpStream::connect(&self.address).await.ok()?;
        // A refusal can come before all is sent.
        let _ = stream.write_all(bytes).await;
        Some(stream)
    }

    /// `None` if the connection failed, or ended with no reply.
    pub async fn attempt(&self, request: &str, media_type: &str, body: &[u8]) -> Option<Reply> {
        let exchange = async { finish(self.begin(&self.bytes(request, media_type, body)).await?).await };
        tokio::time::timeout(HANG_TIMEOUT, exchange).await.unwrap_or_else(|_| panic!("{request} hangs"))
    }

    pub async fn try_json(&self, request: &str, body: Value) -> Option<Reply> {
        self.attempt(request, "application/json", body.to_string().as_bytes()).await
    }

    pub async fn json(&self, request: &str, body: Value) -> Reply {
        self.try_json(request, body).await.unwrap()
    }

    pub async fn get(&self, url: &str) -> Reply {
        self.attempt(&format!("GET {url}"), "text/plain", b"").await.unwrap()
    }

    pub async fn form(&self, url: &str, fields: Value) -> Reply {
        self.attempt(
            &format!("POST {url}"),
            "application/x-www-form-urlencoded",
            urlencoded(&fields).as_bytes(),
        )
        .await
        .unwrap()
    }
}

pub async fn finish(mut stream: TcpStream) -> Option<Reply> {
    let mut bytes = Vec::new();
    let _ = stream.read_to_end(&mut bytes).await;
    let text = String::from_utf8_lossy(&bytes);
    let (head, body) = text.split_once("\r\n\r\n")?;
    let headers = head
        .lines()
        .filter_map(|line| line.split_once(": "))
        .map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()));
    Some(Reply {
        status: head.split(' ').nth(1)?.parse().ok()?,
        headers: headers.collect(),
        body: body.to_owned(),
    })
}
