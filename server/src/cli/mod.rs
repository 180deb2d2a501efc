//! The command line.

mod access;
mod account;
mod audit;
mod backup;
mod items;
mod mail;
mod members;
mod operator;
mod org;
mod postgres;
mod reading;
mod report;
mod secret_key;
mod serve;
mod settings;
mod stripe;
mod tenants;
mod token;
mod unfinished;

use std::{io::IsTerminal, process::ExitCode};

use anyhow::Result;
use clap::{Parser, Subcommand};
use settings::Storage;
use tracing_subscriber::EnvFilter;

/// Organizations, roles and shared boards, with access that explains itself.
#[derive(Parser)]
#[command(name = "wardroom", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    storage: Storage,

    /// What to log to standard error: error, warn, info, debug, or filters such as wardroom=debug
    #[arg(long, env = "WARDROOM_LOG", global = true, value_name = "FILTER", display_order = 110)]
    #[arg(default_value = "warn,wardroom=info,tower_sessions=error")]
    log: String,

    /// text, or json for one object a line
    #[arg(long, env = "WARDROOM_LOG_FORMAT", global = true, value_name = "FORMAT", display_order = 111)]
    #[arg(default_value = "text")]
    log_format: String,
}

#[derive(Subcommand)]
enum Command {
    /// Bring the database up to date and serve the application
    ///
    /// GET /healthz answers 200 once it is ready. Without --smtp-url, mail is written to
    /// <data-dir>/mail and its link is printed here.
    Serve(Box<serve::Serve>),

    /// Serve a throw-away sample organization on loopback
    ///
    /// It offers one-click sign-in as each role, and a page that shows all mail. It keeps its data
    /// in a temporary folder, whatever --data-dir and --database-url say.
    Demo(serve::Demo),

    /// List, suspend, import and export organizations, and set their plans
    #[command(subcommand)]
    Org(org::Command),

    /// Name the accounts that can open the operator’s console
    #[command(subcommand)]
    Operator(operator::Command),

    /// Upload members from a spreadsheet
    #[command(subcommand)]
    Members(members::Command),

    /// Upload, commit and export items, and upload dependencies
    #[command(subcommand)]
    Items(items::Command),

    /// Manage accounts
    #[command(subcommand)]
    Account(account::Command),

    /// Try the settings for mail
    #[command(subcommand)]
    Mail(Box<mail::Command>),

    /// Ask who may do what
    #[command(subcommand)]
    Access(access::Command),

    /// Make a token for the APIs
    #[command(subcommand)]
    Token(token::Command),

    /// Write the whole database to a file, also while it is being served
    ///
    /// On PostgreSQL this runs pg_dump. The secret key is not in the file.
    Backup(backup::Backup),

    /// Put a backup into a data folder without a database, or into an empty PostgreSQL database
    Restore(backup::Restore),

    /// Check the audit log
    #[command(subcommand)]
    Audit(audit::Command),
}

/// Not in `main.rs`: awaited from there, every command would be compiled a second time, after all else.
#[inline(never)]
pub fn main() -> ExitCode {
    let outcome = tokio::runtime::Runtime::new().map_err(Into::into).and_then(|runtime| {
        let outcome = runtime.block_on(run());
        // Dropping it would wait without limit for work in the background, such as reading a large file.
        runtime.shutdown_timeout(std::time::Duration::from_millis(100));
        outcome
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("wardroom: {error:#}");
            ExitCode::FAILURE
        }
    }
}

pub async fn run() -> Result<()> {
    let Arguments { command, storage, log, log_format } = Arguments::parse();
    let filter = settings::named("log", EnvFilter::try_new(log))?;
    let colours = std::io::stderr().is_terminal();
    // A log that cannot be written, as on a full disk, must not become a panic.
    let logging = tracing_subscriber::fmt()
        .log_internal_errors(false)
        .with_env_filter(filter)
        .with_writer(std::io::stderr);
    match log_format.as_str() {
        "text" => logging.with_ansi(colours).init(),
        "json" => logging.json().flatten_event(true).with_span_list(false).init(),
        _ => return settings::named("log-format", Err("it is text or json")),
    }
    match command {
        Command::Serve(options) => options.run(&storage).await,
        Command::Demo(options) => options.run().await,
        Command::Org(command) => command.run(&storage).await,
        Command::Operator(command) => command.run(&storage).await,
        Command::Token(command) => command.run(&storage).await,
        Command::Backup(options) => options.run(&storage).await,
        Command::Restore(options) => options.run(&storage).await,
        Command::Audit(command) => command.run(&storage).await,
        Command::Members(command) => command.run(&storage).await,
        Command::Items(command) => command.run(&storage).await,
        Command::Account(command) => command.run(&storage).await,
        Command::Mail(command) => command.run().await,
        Command::Access(command) => command.run(&storage).await,
    }
}
