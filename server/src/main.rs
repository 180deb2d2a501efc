use std::process::ExitCode;

#[tokio::main]
async fn main() -> ExitCode {
    match wardroom::cli::run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("wardroom: {error:#}");
            ExitCode::FAILURE
        }
    }
}
