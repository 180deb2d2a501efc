//! Builds the front end and embeds it with the styles, so that `cargo build` and `cargo install`
//! each give one complete binary. `WARDROOM_SKIP_FRONTEND=1` leaves the wasm out, for `check`,
//! `clippy` and tests of the server alone.

use std::{
    env,
    fmt::Write as _,
    fs,
    io::Write as _,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, anyhow, ensure};
use sha2::{Digest, Sha256};

const TARGET: &str = "wasm32-unknown-unknown";
const STYLES: &[&str] = &["tokens", "base", "layout", "controls", "lists", "overlays", "items", "boards"];

const MISSING_TARGET: &str = "Wardroom's front end needs Rust's wasm32-unknown-unknown target. Run

    rustup target add wasm32-unknown-unknown

and build again. Where rustup cannot fetch it, scripts/wasm-rustc sets it up from Debian's packages.";

fn main() {
    if let Err(error) = build() {
        format!("{error:#}").lines().for_each(|line| println!("cargo::error={line}"));
    }
}

fn build() -> Result<()> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let release = env::var("PROFILE")? == "release";
    println!("cargo::rerun-if-changed=../style");
    println!("cargo::rerun-if-env-changed=WARDROOM_SKIP_FRONTEND");

    let mut stylesheet = Vec::new();
    for name in STYLES {
        stylesheet.extend(fs::read(root.join(format!("style/{name}.css")))?);
    }
    let alone = |extension: &str, content: &[u8]| {
        embed(&out, &format!("/assets/wardroom-{}.{extension}", hash(content)), content, release)
    };
    let (stylesheet, icon) =
        (alone("css", &stylesheet)?, alone("svg", &fs::read(root.join("style/icon.svg"))?)?);
    let front_end = if env::var("WARDROOM_SKIP_FRONTEND").is_ok_and(|value| value == "1") {
        "&[]".to_owned()
    } else {
        // They refer to each other by name, so they share a folder that is named after them all.
        let files = front_end(&root, &out, release)?;
        let folder = hash(&files.iter().flat_map(|(_, content)| content).copied().collect::<Vec<u8>>());
        let embedded = files
            .iter()
            .map(|(name, content)| embed(&out, &format!("/assets/{folder}/{name}"), content, release));
        format!("&[{}]", embedded.collect::<Result<Vec<_>>>()?.join(", "))
    };
    let source = format!(
        "static STYLESHEET: Asset = {stylesheet};\nstatic ICON: Asset = {icon};\n\
         static FRONT_END: &[Asset] = {front_end};\n"
    );
    Ok(fs::write(out.join("assets.rs"), source)?)
}

/// Returns the scripts and the wasm modules, by name.
fn front_end(root: &Path, out: &Path, release: bool) -> Result<Vec<(String, Vec<u8>)>> {
    for input in ["app/domain/src", "app/ui/src", "app/ui/Cargo.toml", "frontend", "Cargo.toml", "Cargo.lock"]
    {
        println!("cargo::rerun-if-changed=../{input}");
    }
    let profile = if release { "wasm-release" } else { "wasm-dev" };
    // A target folder of its own, since the outer build holds the lock on its own. It stands beside
    // the profiles' folders, because OUT_DIR changes with every change of features.
    let target_dir = out.ancestors().nth(4).unwrap_or(out).join("frontend");
    let status = Command::new(env::var("CARGO")?)
        .args(["build", "--locked", "--package", "wardroom-frontend", "--features", "hydrate"])
        .args(["--target", TARGET, "--profile", profile, "--target-dir"])
        .arg(&target_dir)
        .current_dir(root)
        .env("RUSTC", wasm_compiler()?)
        .env("CARGO_BUILD_BUILD_DIR", &target_dir)
        .env_remove("CARGO_ENCODED_RUSTFLAGS")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()?;
    ensure!(status.success(), "the front end did not build");

    let (bound, main) = (out.join("bound"), out.join("main.wasm"));
    let _ = fs::remove_dir_all(&bound);
    let whole = fs::read(target_dir.join(TARGET).join(profile).join("wardroom_frontend.wasm"))?;
    let mut splitting = wasm_split_cli_support::Options::new(&whole);
    (splitting.output_dir, splitting.main_out_path, splitting.main_module) = (&bound, &main, "./app.js");
    wasm_split_cli_support::transform(splitting)
        .map_err(|cause| anyhow!("the front end could not be split: {cause:?}"))?;
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(&main)
        .keep_lld_exports(true)
        .demangle(false)
        .out_name("app")
        .web(true)?
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(&bound)?;
    let mut files = Vec::new();
    for entry in fs::read_dir(&bound)? {
        let (name, path) = entry.map(|entry| (entry.file_name().display().to_string(), entry.path()))?;
        ensure!(path.is_file(), "the front end imports JavaScript snippets, which are not embedded");
        let content = fs::read(path)?;
        files.push((name, if content.starts_with(b"\0asm") { without_names(&content)? } else { content }));
    }
    files.sort();
    Ok(files)
}

/// Custom sections hold the names of functions, which would be most of a module's size.
fn without_names(module: &[u8]) -> Result<Vec<u8>> {
    let (mut kept, mut start) = (module[..8].to_vec(), 8);
    for payload in wasmparser::Parser::new(0).parse_all(module) {
        if let Some((id, range)) = payload?.as_section() {
            let end = usize::try_from(range.end)?;
            kept.extend(if id == 0 { &[] } else { &module[start..end] });
            start = end;
        }
    }
    Ok(kept)
}

fn hash(content: &[u8]) -> String {
    hex::encode(&Sha256::digest(content)[..8])
}

/// The compiler in use if it has the target, or else the one that `scripts/wasm-rustc` set up.
fn wasm_compiler() -> Result<PathBuf> {
    let cache =
        env::var_os("XDG_CACHE_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cache")));
    let candidates =
        [env::var_os("RUSTC").map(PathBuf::from), cache.map(|cache| cache.join("wasm-rustc/rustc"))];
    let has_target = |rustc: &PathBuf| {
        let printed = Command::new(rustc).args(["--print", "target-libdir", "--target", TARGET]).output();
        let folder = printed.map(|printed| String::from_utf8_lossy(&printed.stdout).trim().to_owned());
        let mut libraries = folder.and_then(fs::read_dir).into_iter().flatten().flatten();
        libraries.any(|library| library.file_name().to_string_lossy().starts_with("libstd-"))
    };
    candidates.into_iter().flatten().find(has_target).context(MISSING_TARGET)
}

/// Writes the file plain and compressed, and returns the Rust expression that includes it.
fn embed(out: &Path, url: &str, content: &[u8], release: bool) -> Result<String> {
    let (name, extension) =
        url.rsplit('/').next().and_then(|name| name.rsplit_once('.')).context("a file has a name")?;
    let media_type = match extension {
        "css" => "text/css; charset=utf-8",
        "js" => "text/javascript; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "application/wasm",
    };
    let mut encodings = vec![("identity", content.to_vec())];
    // An unoptimized build script would take longer over the debug wasm than compiling it did.
    if release || extension != "wasm" {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        gzip.write_all(content)?;
        let mut brotli = brotli::CompressorWriter::new(Vec::new(), 1 << 16, if release { 11 } else { 4 }, 22);
        brotli.write_all(content)?;
        encodings = vec![("br", brotli.into_inner()), ("gzip", gzip.finish()?)];
    }
    let mut included = String::new();
    for (encoding, bytes) in encodings {
        let file = out.join(format!("{name}.{extension}.{encoding}"));
        fs::write(&file, bytes)?;
        write!(included, "({encoding:?}, include_bytes!({file:?})), ")?;
    }
    Ok(format!("Asset {{ url: {url:?}, media_type: {media_type:?}, encodings: &[{included}] }}"))
}
