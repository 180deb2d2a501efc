//! The part of `wardroom org` that is for running the site for others.

use std::io::Write;

use anyhow::Result;
use clap::Subcommand;
use wardroom_domain::{Timestamp, operating::TenantRow};
use wardroom_service::operating::{self, Operator};

use super::settings::Storage;

#[derive(Subcommand)]
pub enum Command {
    /// List all organizations, with their plans, seats, storage, activity, failing mail and payment
    ///
    /// A heading, and then one line for each, with tabs between the columns.
    List,

    /// List what each organization's seats come to in a month
    Statements {
        /// Such as 2026-03 [default: the present one]
        month: Option<String>,
    },

    /// Close an organization to its members, tokens, directory and workers, on every instance
    ///
    /// Nothing in it is lost, and its subscription goes on. Its admins get a mail.
    Suspend {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,

        /// What its members are told
        #[arg(
            long,
            env = "WARDROOM_REASON",
            default_value = "",
            hide_default_value = true,
            value_name = "TEXT"
        )]
        reason: String,
    },

    /// Open a suspended organization again
    Resume {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,
    },

    /// Bring back an organization that was deleted in the last 30 days
    Restore {
        /// The slug that it had
        slug: String,
    },

    /// Erase a deleted organization now, for good
    Erase {
        /// The slug that it had
        slug: String,
    },

    /// Part an organization from its customer at Stripe, as after going from a sandbox to live keys
    ///
    /// This cancels nothing at Stripe. The organization keeps its plan, unbilled.
    ForgetSubscription {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let app = storage.open_existing().await?;
        let by = Operator::as_operator(&app);
        let either = |has_changed, yes: &str, no: &str| if has_changed { yes } else { no }.to_owned();
        let lines = match self {
            Self::List => {
                let heading =
                    "slug\tstate\tplan\tseats\tstorage_bytes\tlast_active\tfailing_mails\tpayment\tname";
                [heading.to_owned()]
                    .into_iter()
                    .chain(operating::all_tenants(&by).await?.iter().map(line))
                    .collect()
            }
            Self::Statements { month } => {
                let mut lines = vec!["slug\tmost_seats\tcents\tcurrency\tauthority\tname".to_owned()];
                for row in operating::all_statements(&by, month.as_deref()).await?.1 {
                    let (it, authority) = (row.organization, either(row.is_invoiced, "invoice", "statement"));
                    lines.extend(row.amounts.iter().map(|(currency, cents)| {
                        format!("{}\t{}\t{cents}\t{currency}\t{authority}\t{}", it.slug, row.seats, it.name)
                    }));
                }
                lines
            }
            Self::Suspend { slug, reason } => {
                let has_changed = operating::suspend(&by, &slug, &reason).await?;
                vec![format!("{slug} {}.", either(has_changed, "is suspended", "is suspended already"))]
            }
            Self::Resume { slug } => {
                let has_changed = operating::resume(&by, &slug).await?;
                vec![format!("{slug} {}.", either(has_changed, "is open again", "is not suspended"))]
            }
            Self::Restore { slug } => {
                vec![format!("It is open again, as {}.", operating::restore(&by, &slug).await?.slug)]
            }
            Self::Erase { slug } => {
                operating::erase(&by, &slug).await?;
                vec![format!("{slug} has been erased.")]
            }
            Self::ForgetSubscription { slug } => {
                let has_changed = operating::forget_subscription(&by, &slug).await?;
                vec![format!(
                    "{slug} {} customer at Stripe.",
                    either(has_changed, "no longer has a", "has no")
                )]
            }
        };
        writeln!(std::io::stdout(), "{}", lines.join("\n"))?;
        Ok(app.close().await?)
    }
}

fn line(row: &TenantRow) -> String {
    format!(
        "{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}",
        row.organization.slug,
        row.standing.label(),
        row.plan_key,
        row.seats,
        row.storage.used(),
        row.last_active.map_or_else(|| "never".to_owned(), Timestamp::to_rfc3339),
        row.failing_mails,
        row.payment.label(),
        row.organization.name,
    )
}
