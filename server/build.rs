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

use anyhow::{Context, Result, ensure};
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
    let stylesheet = embed(&out, "css", "text/css; charset=utf-8", &stylesheet, release)?;
    let icon = embed(&out, "svg", "image/svg+xml", &fs::read(root.join("style/icon.svg"))?, release)?;
    let front_end = if env::var("WARDROOM_SKIP_FRONTEND").is_ok_and(|value| value == "1") {
        "None".to_owned()
    } else {
        let (script, wasm) = front_end(&root, &out, release)?;
        let script = embed(&out, "js", "text/javascript; charset=utf-8", &script, release)?;
        format!("Some(({script}, {}))", embed(&out, "wasm", "application/wasm", &wasm, release)?)
    };
    let source = format!(
        "static STYLESHEET: Asset = {stylesheet};\nstatic ICON: Asset = {icon};\n\
         static FRONT_END: Option<(Asset, Asset)> = {front_end};\n"
    );
    Ok(fs::write(out.join("assets.rs"), source)?)
}

/// Returns the script and the wasm module.
fn front_end(root: &Path, out: &Path, release: bool) -> Result<(Vec<u8>, Vec<u8>)> {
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

    let bound = out.join("bound");
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(target_dir.join(TARGET).join(profile).join("wardroom_frontend.wasm"))
        .out_name("app")
        .web(true)?
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(&bound)?;
    let script = fs::read_to_string(bound.join("app.js"))?;
    ensure!(
        !script.contains("./snippets/"),
        "the front end imports JavaScript snippets, which are not embedded"
    );
    Ok((script.into_bytes(), fs::read(bound.join("app_bg.wasm"))?))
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
fn embed(out: &Path, extension: &str, media_type: &str, content: &[u8], release: bool) -> Result<String> {
    let mut encodings = vec![("identity", content.to_vec())];
    // An unoptimized build script would take longer over the debug wasm than compiling it did.
    if release || content.len() < 1 << 20 {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        gzip.write_all(content)?;
        let mut brotli = brotli::CompressorWriter::new(Vec::new(), 1 << 16, if release { 11 } else { 4 }, 22);
        brotli.write_all(content)?;
        encodings.splice(..0, [("br", brotli.into_inner()), ("gzip", gzip.finish()?)]);
    }
    let mut included = String::new();
    for (encoding, bytes) in encodings {
        let file = out.join(format!("{extension}.{encoding}"));
        fs::write(&file, bytes)?;
        write!(included, "({encoding:?}, include_bytes!({file:?})), ")?;
    }
    let url = format!("/assets/wardroom-{}.{extension}", hex::encode(&Sha256::digest(content)[..8]));
    Ok(format!("Asset {{ url: {url:?}, media_type: {media_type:?}, encodings: &[{included}] }}"))
}
