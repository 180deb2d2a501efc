//! `serve` and `demo`.

use std::{
    net::{IpAddr, SocketAddr},
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use ipnet::IpNet;
use tokio::{net::TcpListener, time::Instant};
use wardroom_service::{
    Location, SecretKey, Settings, Wardroom,
    mail::{self, Mailbox, Mailer},
    payment, servicenow,
};

use super::{
    mail::{DEFAULT_SENDER, MailSettings},
    secret_key,
    settings::{Storage, named, non_empty},
    stripe::{self, StripeFlags},
};
use crate::{
    demo,
    http::{
        self, Site,
        connections::{self, SILENCE_LIMIT},
    },
};

const SWEEP_INTERVAL: Duration = Duration::from_secs(3_600);
/// How long requests under way may take to finish after a signal to stop.
const SHUTDOWN_GRACE: Duration = Duration::from_millis(9_500);
/// How long the database then has to close. Together they stay within ten seconds.
const CLOSING_GRACE: Duration = Duration::from_millis(300);
const RECOVERY_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Args)]
struct Listen {
    /// The address and port to listen on; port 0 takes a free one
    #[arg(long, env = "WARDROOM_LISTEN", default_value = "127.0.0.1:3000", value_name = "ADDRESS")]
    listen: String,

    /// Hosts that tenants' URLs may name although they are loopback, private or link-local, with commas between
    #[arg(long, env = "WARDROOM_ALLOWED_HOSTS", value_name = "HOSTS")]
    allowed_hosts: Option<String>,
}

impl Listen {
    fn allowed_hosts(&self) -> Result<Vec<String>> {
        let host = |host: &str| {
            url::Host::parse(host.trim())
                .map(|host| host.to_string())
                .with_context(|| format!("“{host}” is not a host without a port"))
        };
        named(
            "allowed-hosts",
            non_empty(&self.allowed_hosts).into_iter().flat_map(|list| list.split(',')).map(host).collect(),
        )
    }

    async fn bind(&self, loopback_only: bool) -> Result<TcpListener> {
        let bind = async {
            let unreadable =
                || format!("“{}” is not an address with a port, like 127.0.0.1:3000", self.listen);
            let addresses: Vec<SocketAddr> =
                tokio::net::lookup_host(&self.listen).await.with_context(unreadable)?.collect();
            let on_loopback = addresses.iter().all(|address| address.ip().is_loopback());
            ensure!(
                on_loopback || !loopback_only,
                "the demo lets anyone sign in, so it listens on loopback only"
            );
            TcpListener::bind(&*addresses).await.with_context(|| format!("cannot listen on {}", self.listen))
        };
        named("listen", bind.await)
    }
}

#[derive(Args)]
pub struct Serve {
    #[command(flatten)]
    listen: Listen,

    #[command(flatten)]
    mail: MailSettings,

    #[command(flatten)]
    stripe: StripeFlags,

    /// Reverse proxies whose X-Forwarded-For header is believed, as IP addresses or ranges like 10.0.0.0/8, with commas
    /// between
    #[arg(long, env = "WARDROOM_TRUSTED_PROXIES", value_name = "ADDRESSES")]
    trusted_proxies: Option<String>,

    /// Where to serve Prometheus metrics at /metrics, to anyone who can reach it [default: nowhere]
    #[arg(long, env = "WARDROOM_METRICS_LISTEN", value_name = "ADDRESS")]
    metrics_listen: Option<String>,

    /// open, or closed: nobody can then found an organization, and invitations still work
    #[arg(long, env = "WARDROOM_SIGN_UP", default_value = "open", value_name = "STATE")]
    sign_up: String,

    /// How many sign-ups one network address may attempt in an hour
    #[arg(long, env = "WARDROOM_SIGN_UPS_PER_HOUR", value_name = "NUMBER")]
    #[arg(default_value_t = Settings::default().sign_ups_per_hour.to_string())]
    sign_ups_per_hour: String,

    /// How many invitations one organization, and one account, may send in a day
    #[arg(long, env = "WARDROOM_INVITATIONS_PER_DAY", value_name = "NUMBER")]
    #[arg(default_value_t = Settings::default().invitations_per_day.unwrap_or_default().to_string())]
    invitations_per_day: String,

    /// How many requests one API token may make to this instance in a minute
    #[arg(long, env = "WARDROOM_REQUESTS_PER_MINUTE", value_name = "NUMBER")]
    #[arg(default_value_t = Settings::default().requests_per_minute.to_string())]
    requests_per_minute: String,

    /// How many MB the organizations' access indexes may take; the one unused for longest is dropped first
    #[arg(long, env = "WARDROOM_INDEX_MEMORY", value_name = "MB")]
    #[arg(default_value_t = (Settings::default().index_memory >> 20).to_string())]
    index_memory: String,

    /// How many MB uploads, exports and pictures may take at a time; beyond that they wait their turn
    #[arg(long, env = "WARDROOM_WORK_MEMORY", value_name = "MB")]
    #[arg(default_value_t = (Settings::default().work_memory >> 20).to_string())]
    work_memory: String,

    /// Who changes plans: members (with view.billing), or operator (with `wardroom org set-plan`)
    #[arg(long, env = "WARDROOM_PLAN_CHANGES", default_value = "members", value_name = "WHO")]
    plan_changes: String,

    /// 64 hexadecimal digits that encrypt secrets in the database; the same on every instance
    /// [default: made once, and kept in <data-dir>/secret.key]
    #[arg(long, env = "WARDROOM_SECRET_KEY", hide_env_values = true, value_name = "KEY")]
    secret_key: Option<String>,
}

impl Serve {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let public_url = self.mail.public_url()?;
        let proxies = non_empty(&self.trusted_proxies).into_iter().flat_map(|list| list.split(','));
        let trusted_proxies = named("trusted-proxies", proxies.map(str::trim).map(range).collect())?;
        let plan_changes_reserved = match self.plan_changes.as_str() {
            "members" => false,
            "operator" => true,
            _ => return named("plan-changes", Err(anyhow!("it is members or operator"))),
        };
        let sign_up_open = match self.sign_up.as_str() {
            "open" => true,
            "closed" => false,
            _ => return named("sign-up", Err("it is open or closed")),
        };
        let smtp = self.mail.smtp()?;
        let has_smtp = smtp.is_some();
        let settings = Settings {
            sign_up_open,
            sign_ups_per_hour: named("sign-ups-per-hour", self.sign_ups_per_hour.parse())?,
            invitations_per_day: Some(named("invitations-per-day", self.invitations_per_day.parse())?),
            requests_per_minute: named("requests-per-minute", self.requests_per_minute.parse())?,
            index_memory: named("index-memory", megabytes(&self.index_memory))?,
            work_memory: named("work-memory", megabytes(&self.work_memory))?,
            verify_addresses: has_smtp,
            plan_changes_reserved,
            stripe: self.stripe.settings()?,
            allowed_hosts: self.listen.allowed_hosts()?,
            secret_key: Some(secret_key::load_or_create(non_empty(&self.secret_key), storage)?),
            ..Settings::default()
        };
        let mailer = match smtp {
            Some(mailer) => mailer,
            None => {
                let sender = self.mail.sender()?;
                storage.create_data_dir().map(|()| Mailer::files(sender, storage.data_dir.join("mail")))?
            }
        };
        for warning in mailer.warnings() {
            tracing::warn!("{warning}");
        }

        let listener = self.listen.bind(false).await?;
        let address = listener.local_addr()?;
        let public_url = public_url.unwrap_or_else(|| {
            if address.ip().is_unspecified() {
                tracing::warn!(
                    "links in mail will lead to localhost; set --public-url (WARDROOM_PUBLIC_URL)"
                );
                return format!("http://localhost:{}", address.port());
            }
            format!("http://{address}")
        });
        let app = storage.open_or_create(Settings { public_url, ..settings }).await?;
        secret_key::check(&app).await?;
        stripe::warn_of_unsold_plans(app.settings());
        let site = Site::behind(app, trusted_proxies);
        if let Some(wanted) = non_empty(&self.metrics_listen) {
            let listener = named("metrics-listen", TcpListener::bind(wanted).await)?;
            println!("Metrics are at http://{}/metrics", listener.local_addr()?);
            tokio::spawn(connections::serve(
                listener,
                http::metrics_router(site.clone()),
                SILENCE_LIMIT,
                std::future::pending(),
            ));
        }
        println!("Wardroom is listening on http://{address}");
        if !has_smtp {
            println!(
                "No SMTP server is set: mail goes to {}, and its links appear here.",
                storage.data_dir.join("mail").display()
            );
        }
        serve(listener, site, &mailer).await
    }
}

#[derive(Args)]
pub struct Demo {
    #[command(flatten)]
    listen: Listen,
}

impl Demo {
    pub async fn run(self) -> Result<()> {
        let listener = self.listen.bind(true).await?;
        let public_url = format!("http://{}", listener.local_addr()?);
        let folder = tempfile::Builder::new().prefix("wardroom-demo-").tempdir()?;
        let location = Location::Sqlite(folder.path().join("wardroom.sqlite"));
        let app = Wardroom::open(
            &location,
            Settings {
                public_url: public_url.clone(),
                secret_key: Some(SecretKey::generate()?),
                allowed_hosts: self.listen.allowed_hosts()?,
                ..Settings::default()
            },
        )
        .await?;
        demo::populate(&app).await?;

        let mailbox = Mailbox::default();
        let mailer = Mailer::memory(DEFAULT_SENDER.parse().map_err(anyhow::Error::msg)?, mailbox.clone());
        println!("The Wardroom demo is listening on {public_url}/demo");
        serve(listener, Site::new(app, Vec::new(), Some(mailbox)), &mailer).await
    }
}

fn range(text: &str) -> Result<IpNet> {
    let single = text.parse::<IpAddr>().map(|address| IpNet::from(address.to_canonical()));
    single
        .or_else(|_| text.parse())
        .map_err(|_| anyhow!("“{text}” is neither an IP address nor a range like 10.0.0.0/8"))
}

fn megabytes(text: &str) -> Result<usize> {
    text.parse::<usize>()?.checked_mul(1 << 20).context("it is too large")
}

async fn serve(listener: TcpListener, site: Arc<Site>, mailer: &Mailer) -> Result<()> {
    let app = site.app.clone();
    let router = http::router(site)?;
    let recover = async {
        let mut has_failed = false;
        loop {
            match app.recover().await {
                Err(cause) if !std::mem::replace(&mut has_failed, true) => {
                    tracing::warn!(%cause, "work that was cut off could not be taken up")
                }
                outcome => has_failed = outcome.is_err(),
            }
            tokio::time::sleep(RECOVERY_INTERVAL).await;
        }
    };
    let sweep = async {
        loop {
            if let Err(cause) = app.sweep().await {
                tracing::warn!(%cause, "old rows could not be swept away");
            }
            tokio::time::sleep(SWEEP_INTERVAL).await;
        }
    };
    let workers = async {
        tokio::join!(mail::run(&app, mailer), servicenow::run(&app), payment::run(&app), sweep, recover)
    };
    let mut deadline = None;
    let stop = async {
        stop_signal().await;
        app.end_streams();
        deadline = Some(Instant::now() + SHUTDOWN_GRACE + CLOSING_GRACE);
    };
    tokio::select! {
        () = connections::serve(listener, router, SILENCE_LIMIT, stop) => {}
        () = async { stop_signal().await; tokio::time::sleep(SHUTDOWN_GRACE).await } => {}
        _ = workers => {}
    }
    // A query that is still running then is cut off, which loses nothing that was committed.
    Ok(tokio::time::timeout_at(deadline.unwrap_or_else(Instant::now), app.close()).await.unwrap_or(Ok(()))?)
}

async fn stop_signal() {
    #[cfg(unix)]
    if let Ok(mut terminate) = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()) {
        tokio::select! {
            _ = terminate.recv() => return,
            _ = tokio::signal::ctrl_c() => return,
        }
    }
    let _ = tokio::signal::ctrl_c().await;
}
