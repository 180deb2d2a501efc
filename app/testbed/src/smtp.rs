//! A stand-in for a mail server on loopback, with STARTTLS, TLS and AUTH, that can refuse or hang at any step. It has no
//! SMTPUTF8.

use std::{
    collections::BTreeMap,
    io,
    sync::{Arc, Mutex, MutexGuard},
};

use base64::{Engine, prelude::BASE64_STANDARD};
use tokio::{
    io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader},
    net::TcpListener,
    task::{JoinHandle, JoinSet},
};
use tokio_rustls::TlsAcceptor;

pub const USER: &str = "ann@acme.example";
pub const PASSWORD: &str = "p@ss word";
pub const TOKEN: &str = "an-access-token";
/// An answer that never comes.
pub const SILENCE: &str = "";

#[derive(Default)]
pub struct Behaviour {
    /// It offers STARTTLS with this, or speaks TLS from the start if `wrapped`.
    pub tls: Option<TlsAcceptor>,
    pub wrapped: bool,
    /// The mechanisms of AUTH. With any, it takes mail only after it; with `tls`, it offers them only once encrypted.
    pub mechanisms: &'static str,
    /// Answers in place of the usual ones, by how the line starts. `greeting` is before any line, and `.` ends the content.
    pub answers: BTreeMap<&'static str, &'static str>,
    /// Every command so far, and the content of every mail, whether it was taken or not.
    pub commands: Vec<String>,
    pub contents: Vec<String>,
}

pub struct Smtp {
    /// Its host and port.
    pub address: String,
    behaviour: Arc<Mutex<Behaviour>>,
    server: JoinHandle<()>,
}

impl Smtp {
    pub async fn start(behaviour: Behaviour) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a port on loopback");
        let (address, behaviour) =
            (listener.local_addr().expect("its address").to_string(), Arc::new(Mutex::new(behaviour)));
        let shared = behaviour.clone();
        let server = tokio::spawn(async move {
            let mut conversations = JoinSet::new();
            while let Ok((stream, _)) = listener.accept().await {
                conversations.spawn(converse(Box::new(stream), shared.clone()));
            }
        });
        Self { address, behaviour, server }
    }

    pub fn behaviour(&self) -> MutexGuard<'_, Behaviour> {
        lock(&self.behaviour)
    }
}

impl Drop for Smtp {
    fn drop(&mut self) {
        self.server.abort();
    }
}

fn lock(behaviour: &Mutex<Behaviour>) -> MutexGuard<'_, Behaviour> {
    behaviour.lock().expect("no conversation has panicked")
}

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

struct Conversation {
    stream: BufReader<Box<dyn Stream>>,
    behaviour: Arc<Mutex<Behaviour>>,
}

impl Conversation {
    async fn hear(&mut self) -> io::Result<String> {
        let mut line = String::new();
        match self.stream.read_line(&mut line).await? {
            0 => Err(io::ErrorKind::UnexpectedEof.into()),
            _ => Ok(line.trim_end().to_owned()),
        }
    }

    /// Returns whether it gave the usual answer.
    async fn answer(&mut self, line: &str, usual: &str) -> io::Result<bool> {
        let instead =
            lock(&self.behaviour).answers.iter().find(|(start, _)| line.starts_with(**start)).map(|it| *it.1);
        if instead == Some(SILENCE) {
            std::future::pending::<()>().await;
        }
        self.stream.write_all(format!("{}\r\n", instead.unwrap_or(usual)).as_bytes()).await?;
        self.stream.flush().await.map(|()| instead.is_none())
    }

    async fn authenticate(&mut self, line: &str) -> io::Result<bool> {
        let decoded = |text: &str| {
            String::from_utf8(BASE64_STANDARD.decode(text).unwrap_or_default()).unwrap_or_default()
        };
        let is_right = match line.split(' ').collect::<Vec<_>>()[1..] {
            ["PLAIN", given] => decoded(given) == format!("\0{USER}\0{PASSWORD}"),
            ["XOAUTH2", given] => decoded(given) == format!("user={USER}\x01auth=Bearer {TOKEN}\x01\x01"),
            _ => {
                let mut given = Vec::new();
                for prompt in ["Username:", "Password:"] {
                    self.answer("334", &format!("334 {}", BASE64_STANDARD.encode(prompt))).await?;
                    given.push(decoded(&self.hear().await?));
                }
                given == [USER, PASSWORD]
            }
        };
        let usual =
            if is_right { "235 2.7.0 Accepted" } else { "535 5.7.8 Authentication credentials invalid" };
        Ok(self.answer(line, usual).await? && is_right)
    }

    async fn take_content(&mut self) -> io::Result<()> {
        let mut content = String::new();
        while let Some(line) = Some(self.hear().await?).filter(|line| line != ".") {
            content += &(line + "\n");
        }
        lock(&self.behaviour).contents.push(content);
        self.answer(".", "250 2.0.0 Queued").await.map(drop)
    }
}

async fn converse(mut stream: Box<dyn Stream>, behaviour: Arc<Mutex<Behaviour>>) -> io::Result<()> {
    let (mut tls, wrapped, mechanisms) = {
        let it = lock(&behaviour);
        (it.tls.clone(), it.wrapped, it.mechanisms)
    };
    if let Some(tls) = tls.take_if(|_| wrapped) {
        stream = Box::new(tls.accept(stream).await?);
    }
    let (mut it, mut may_send) =
        (Conversation { stream: BufReader::new(stream), behaviour }, mechanisms.is_empty());
    it.answer("greeting", "220 stand-in ready").await?;
    loop {
        let line = it.hear().await?;
        lock(&it.behaviour).commands.push(line.clone());
        let usual = match line.split(' ').next().unwrap_or_default() {
            "EHLO" if tls.is_some() => "250-stand-in\r\n250 STARTTLS".to_owned(),
            "EHLO" if !mechanisms.is_empty() => format!("250-stand-in\r\n250 AUTH {mechanisms}"),
            "EHLO" => "250 stand-in".to_owned(),
            "STARTTLS" => "220 Go ahead".to_owned(),
            "AUTH" => {
                may_send = it.authenticate(&line).await?;
                continue;
            }
            "QUIT" => return it.answer(&line, "221 Bye").await.map(drop),
            _ if !may_send => "530 5.7.0 Authentication required".to_owned(),
            _ if !line.is_ascii() => "501 5.1.3 Invalid character".to_owned(),
            "DATA" => "354 Go ahead".to_owned(),
            _ => "250 OK".to_owned(),
        };
        let goes_on = it.answer(&line, &usual).await?;
        if goes_on && usual.starts_with("354") {
            it.take_content().await?;
        } else if let Some(tls) = tls.take_if(|_| goes_on && line == "STARTTLS") {
            it.stream = BufReader::new(Box::new(tls.accept(it.stream.into_inner()).await?));
        }
    }
}
