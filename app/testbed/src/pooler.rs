//! A stand-in for what stands in front of a PostgreSQL server: it speaks TLS, and like PgBouncer 1.18 it refuses a
//! connection with a start-up parameter that it does not know.

use std::io;

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    task::{JoinHandle, JoinSet},
};
use tokio_rustls::TlsAcceptor;

const KNOWN: [&str; 7] = [
    "user",
    "database",
    "application_name",
    "client_encoding",
    "datestyle",
    "timezone",
    "standard_conforming_strings",
];

pub struct Pooler {
    /// The database's URL, by way of the stand-in.
    pub url: String,
    server: JoinHandle<()>,
}

impl Pooler {
    pub async fn before(url: &str, tls: TlsAcceptor) -> Self {
        let behind = url.split(['@', '/']).nth(3).expect("a host and a port").to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a port on loopback");
        let url = url.replace(&behind, &listener.local_addr().expect("its address").to_string());
        let server = tokio::spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((client, _)) = listener.accept().await {
                connections.spawn(pass_on(client, tls.clone(), behind.clone()));
            }
        });
        Self { url, server }
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn pass_on(mut client: TcpStream, tls: TlsAcceptor, behind: String) -> io::Result<()> {
    // The request for TLS.
    client.read_u64().await?;
    client.write_all(b"S").await?;
    let mut client = tls.accept(client).await?;
    let length = client.read_u32().await?;
    let mut start = vec![0; length as usize - 4];
    client.read_exact(&mut start).await?;
    let parameters = String::from_utf8_lossy(&start[4..]).to_lowercase();
    if parameters.split('\0').step_by(2).any(|name| !name.is_empty() && !KNOWN.contains(&name)) {
        return Ok(());
    }
    let mut server = TcpStream::connect(behind).await?;
    server.write_all(&[&length.to_be_bytes()[..], &start].concat()).await?;
    tokio::io::copy_bidirectional(&mut client, &mut server).await.map(drop)
}
