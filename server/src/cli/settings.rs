//! The settings that every command takes, and how a bad one is reported.

use std::{
    fmt::Display,
    fs::{DirBuilder, File},
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use wardroom_domain::plans::{PlanTerms, Plans, PlansFile, default_terms};
use wardroom_service::{Location, Settings, Wardroom, files};

const PLANS_LIMIT: usize = 1 << 20;

/// Settings are read as text and checked through this, so that an error names the flag and the
/// variable, and never repeats a URL with a password in it.
pub fn named<T>(flag: &str, checked: Result<T, impl Display>) -> Result<T> {
    checked
        .map_err(|fault| anyhow!("--{flag} (WARDROOM_{}): {fault:#}", flag.to_uppercase().replace('-', "_")))
}

/// An empty variable counts as one that is not set.
pub fn non_empty(setting: &Option<String>) -> Option<&str> {
    setting.as_deref().filter(|value| !value.is_empty())
}

/// Reads a file, or standard input for `-`, and stops at `limit` bytes.
pub fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ => Box::new(File::open(path).with_context(|| format!("cannot open {}", path.display()))?),
    };
    let mut bytes = Vec::new();
    source
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(bytes.len() <= limit, "{} is larger than the limit of {} MB", path.display(), limit >> 20);
    Ok(bytes)
}

#[derive(Args)]
pub struct Storage {
    /// The folder for the SQLite database and for mail written to files
    #[arg(
        long,
        env = "WARDROOM_DATA_DIR",
        global = true,
        default_value = "wardroom-data",
        value_name = "FOLDER"
    )]
    #[arg(display_order = 100)]
    pub data_dir: PathBuf,

    /// postgres://USER:PASSWORD@HOST/DATABASE or sqlite://FILE [default: SQLite in the data folder]
    #[arg(long, env = "WARDROOM_DATABASE_URL", global = true, hide_env_values = true, value_name = "URL")]
    #[arg(display_order = 101)]
    database_url: Option<String>,

    /// A JSON file of plans that replace Free, Express and Enterprise
    #[arg(long, env = "WARDROOM_PLANS", global = true, value_name = "FILE", display_order = 102)]
    plans: Option<String>,
}

impl Storage {
    /// Opens the database, and creates it if it is SQLite's and missing.
    pub async fn open_or_create(&self, settings: Settings) -> Result<Wardroom> {
        let (plans, plan_terms) = named("plans", self.plans())?;
        let (settings, location) = (Settings { plans, plan_terms, ..settings }, self.location()?);
        if non_empty(&self.database_url).is_none() {
            self.create_data_dir()?;
        }
        named(self.location_flag(), Wardroom::open(&location, settings).await)
    }

    /// For commands that need data: a mistyped folder is reported instead of being created empty.
    pub async fn open_existing(&self) -> Result<Wardroom> {
        if let Location::Sqlite(file) = self.location()?
            && !file.exists()
        {
            return named(self.location_flag(), Err(format!("there is no database at {}", file.display())));
        }
        // The daily limit guards against strangers, not against the operator.
        self.open_or_create(Settings { invitations_per_day: None, ..Settings::default() }).await
    }

    /// Only the owner can read the folder: it holds password hashes, and mail with working links.
    pub fn create_data_dir(&self) -> Result<()> {
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let created = builder.recursive(true).create(&self.data_dir);
        named("data-dir", created.with_context(|| format!("cannot create {}", self.data_dir.display())))
    }

    pub fn location(&self) -> Result<Location> {
        match non_empty(&self.database_url) {
            Some(url) => named("database-url", Location::from_url(url)),
            None => Ok(Location::Sqlite(self.data_dir.join("wardroom.sqlite"))),
        }
    }

    fn location_flag(&self) -> &'static str {
        if non_empty(&self.database_url).is_some() { "database-url" } else { "data-dir" }
    }

    fn plans(&self) -> Result<(Plans, PlanTerms)> {
        let Some(file) = non_empty(&self.plans) else { return Ok((Plans::default(), default_terms())) };
        Ok(files::json::<PlansFile>(&read_file(file.as_ref(), PLANS_LIMIT)?)?.checked()?)
    }
}
