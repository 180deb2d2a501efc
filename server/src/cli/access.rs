use std::io::{BufRead, ErrorKind, Read, Write};

use anyhow::Result;
use clap::Subcommand;
use wardroom_domain::Timestamp;
use wardroom_service::access::{Checker, Verdict};

use super::settings::Storage;

/// In bytes.
const LINE_LIMIT: usize = 1_000;

#[derive(Subcommand)]
pub enum Command {
    /// Decide the questions on standard input, one a line: EMAIL ACTION [NODE_KEY]
    ///
    /// For each line it prints allow or deny, a tab, and the reason. ACTION is a privilege such as
    /// view.billing, or an action such as board.edit. Anything unknown is denied.
    Check {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,
        /// Answer as of this moment, such as 2031-03-27T09:00:00Z
        ///
        /// Members and keys are those of that moment. Before the organization's history begins, everything is denied
        /// with that reason.
        #[arg(long, env = "WARDROOM_AT", value_name = "TIME", value_parser = moment)]
        at: Option<Timestamp>,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let Self::Check { slug, at } = self;
        let app = storage.open_existing().await?;
        let mut checker = Checker::as_operator(&app, &slug).await?;
        if let Some(moment) = at {
            checker = checker.as_of(moment).await?;
        }
        while let Some(line) = next_line()? {
            let Verdict { allowed, reason } = check_line(&checker, &line).await?;
            match writeln!(std::io::stdout(), "{}\t{reason}", if allowed { "allow" } else { "deny" }) {
                Err(error) if error.kind() == ErrorKind::BrokenPipe => break,
                written => written?,
            }
        }
        Ok(app.close().await?)
    }
}

fn moment(written: &str) -> Result<Timestamp, &'static str> {
    Timestamp::from_rfc3339(written).ok_or("it is not a time like 2031-03-27T09:00:00Z")
}

/// Reads a line of standard input. An overlong line is truncated to one byte over the limit.
fn next_line() -> Result<Option<Vec<u8>>> {
    let (mut input, mut line) = (std::io::stdin().lock(), Vec::new());
    input.by_ref().take(LINE_LIMIT as u64 + 1).read_until(b'\n', &mut line)?;
    if line.len() > LINE_LIMIT && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok((!line.is_empty()).then_some(line))
}

async fn check_line(checker: &Checker, line: &[u8]) -> Result<Verdict> {
    let deny = |reason: &str| Ok(Verdict { allowed: false, reason: reason.to_owned() });
    if line.len() > LINE_LIMIT {
        return deny(&format!("A line has up to {LINE_LIMIT} bytes."));
    }
    let Some(line) = str::from_utf8(line).ok().filter(|line| !line.contains('\0')) else {
        return deny("The line is not UTF-8 text.");
    };
    match line.trim_start_matches('\u{feff}').split_whitespace().collect::<Vec<_>>()[..] {
        [email, action] => Ok(checker.check(email, action, None).await?),
        [email, action, node] => Ok(checker.check(email, action, Some(node)).await?),
        _ => deny("Expected EMAIL ACTION [NODE_KEY]."),
    }
}
