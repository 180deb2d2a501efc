//! A file that gets its name only once it is complete, and of which nothing is left otherwise.

use std::{
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

use anyhow::{Context, Result};
use tempfile::{NamedTempFile, TempDir};

/// Readable only by its owner. It has a folder of its own, because SQLite puts a journal beside it.
pub struct Unfinished {
    file: NamedTempFile,
    _folder: TempDir,
    _cleaner: Option<Cleaner>,
}

/// A process that deletes a folder when its input closes, which happens even if this one is killed.
struct Cleaner(Child);

impl Unfinished {
    pub fn beside(file: &Path) -> Result<Self> {
        let parent: PathBuf = std::path::absolute(file)?.parent().map(Path::to_owned).unwrap_or_default();
        let unwritable = || format!("cannot write to {}", parent.display());
        let folder =
            tempfile::Builder::new().prefix(".wardroom-").tempdir_in(&parent).with_context(unwritable)?;
        let _cleaner = Cleaner::of(folder.path());
        Ok(Self { file: NamedTempFile::new_in(&folder).with_context(unwritable)?, _folder: folder, _cleaner })
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn finish(self, name: &Path) -> Result<()> {
        self.file.as_file().sync_all()?;
        self.file
            .persist_noclobber(name)
            .map(drop)
            .with_context(|| format!("cannot write {}", name.display()))
    }
}

impl Cleaner {
    /// `None` where there is no shell.
    fn of(folder: &Path) -> Option<Self> {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", r#"trap '' HUP INT TERM; read -r _; rm -rf -- "$1""#, "sh"]).arg(folder);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok().map(Self)
    }
}

impl Drop for Cleaner {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}
