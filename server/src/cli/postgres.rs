//! Backing up and restoring with PostgreSQL's own programs.

use std::{
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};
use url::Url;

use super::settings::named;

/// From version 17 on, `pg_restore` begins with this setting, which older servers refuse.
const NEWER_SETTING: &[u8] = b"SET transaction_timeout = 0;\n";

pub fn dump(url: &str, file: &Path) -> Result<()> {
    run(postgres_program("pg_dump", url)?.args(["--format=custom", "--file"]).arg(file))?;
    if let Some((client, server)) = newer_than_server("pg_dump", url) {
        eprintln!(
            "wardroom: warning: pg_dump {client} is newer than the server, {server}. Restoring this file needs pg_restore {client} or later, and PostgreSQL promises it only into a server as new. Prefer pg_dump {server}."
        );
    }
    Ok(())
}

pub fn restore(url: &str, file: &Path) -> Result<()> {
    let options = ["--single-transaction", "--no-owner", "--no-acl", "--"];
    if newer_than_server("pg_restore", url).is_none() {
        return run(postgres_program("pg_restore", url)?.args(options).arg(file));
    }
    // The script has its own BEGIN and COMMIT, so one that is cut short changes nothing.
    let mut script =
        Command::new("pg_restore").arg("--file=-").args(options).arg(file).stdout(Stdio::piped()).spawn()?;
    let mut loader = psql(url)?.stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
    let (from, to) =
        script.stdout.take().zip(loader.stdin.take()).context("cannot connect pg_restore to psql")?;
    let passed = pass_on(BufReader::new(from), to);
    let (wrote, loaded) = (script.wait()?, loader.wait()?);
    ensure!(
        loaded.success() && wrote.success() && passed.is_ok(),
        "pg_restore or psql failed, and nothing was written"
    );
    Ok(())
}

/// Without [`NEWER_SETTING`], which comes before any data.
fn pass_on(mut script: impl BufRead, mut to: impl Write) -> std::io::Result<()> {
    let mut line = Vec::new();
    while script.read_until(b'\n', &mut line)? > 0 && line != NEWER_SETTING {
        to.write_all(&line)?;
        line.clear();
    }
    std::io::copy(&mut script, &mut to).map(drop)
}

fn psql(url: &str) -> Result<Command> {
    let mut command = postgres_program("psql", url)?;
    command.args(["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1"]);
    Ok(command)
}

/// The major versions of the program and of the server, if the program's is higher.
fn newer_than_server(program: &str, url: &str) -> Option<(u32, u32)> {
    let first_number = |command: &mut Command| {
        let printed = String::from_utf8(command.output().ok()?.stdout).ok()?;
        printed.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse::<u32>().ok())
    };
    let client = first_number(Command::new(program).arg("--version"))?;
    let server = first_number(psql(url).ok()?.args(["--tuples-only", "--command", "SHOW server_version"]))?;
    (client > server).then_some((client, server))
}

/// Passes the password in the environment, since every user of the machine can read arguments.
fn postgres_program(name: &str, url: &str) -> Result<Command> {
    let (mut command, mut url) = (Command::new(name), named("database-url", Url::parse(url))?);
    if let Some(password) = url.password() {
        command.env("PGPASSWORD", &*percent_encoding::percent_decode_str(password).decode_utf8_lossy());
        let _ = url.set_password(None);
    }
    let query = url.query().unwrap_or_default().to_owned();
    let (secret, others): (Vec<&str>, _) = query.split('&').partition(|pair| pair.starts_with("password="));
    if let Some((_, password)) =
        secret.last().and_then(|pair| url::form_urlencoded::parse(pair.as_bytes()).next())
    {
        command.env("PGPASSWORD", &*password);
        url.set_query(Some(others.join("&").as_str()).filter(|query| !query.is_empty()));
    }
    command.args(["--no-password", "--dbname", url.as_str()]);
    Ok(command)
}

fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command
        .status()
        .with_context(|| format!("cannot run {name}; install PostgreSQL's client programs"))?;
    ensure!(status.success(), "{name} failed, and nothing was written");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_never_an_argument() {
        for (given, passed) in [
            (
                "postgres://ann:a%26b@db/wardroom?sslmode=require",
                "postgres://ann@db/wardroom?sslmode=require",
            ),
            (
                "postgres://ann@db/wardroom?password=a%26b&sslmode=require",
                "postgres://ann@db/wardroom?sslmode=require",
            ),
            ("postgres://ann@db/wardroom?password=a%26b", "postgres://ann@db/wardroom"),
        ] {
            let command = postgres_program("pg_dump", given).unwrap();
            assert_eq!(command.get_args().last().unwrap(), passed);
            assert_eq!(command.get_envs().next().unwrap().1.unwrap(), "a&b");
        }
    }
}
