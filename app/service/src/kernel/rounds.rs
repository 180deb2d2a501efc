//! A worker's round through what is due in all organizations.

use wardroom_domain::ProblemKind;

use crate::{Error, Result};

/// Does `work` for each of `due`. A failure in one organization does not keep the others waiting; the first is returned
/// at the end. Work for an organization that is closed, and so not found, is passed over.
pub(crate) async fn for_each<T, Work>(due: Vec<T>, mut work: impl FnMut(T) -> Work) -> Result<()>
where
    Work: Future<Output = Result<()>>,
{
    let mut outcome = Ok(());
    for entry in due {
        match work(entry).await {
            Err(Error::Refused(problem)) if problem.kind == ProblemKind::NotFound => {}
            other => outcome = outcome.and(other),
        }
    }
    outcome
}

#[cfg(test)]
mod tests {
    use wardroom_domain::Problem;

    use super::*;

    #[tokio::test]
    async fn a_round_goes_on_after_a_failure_and_reports_it() {
        let mut done = Vec::new();
        let due = vec![Err(Problem::not_found().into()), Err(Error::failed("broken")), Ok(())];
        let round = for_each(due, |outcome: Result<()>| {
            done.push(outcome.is_ok());
            async { outcome }
        });
        assert_eq!(round.await.unwrap_err().to_string(), "broken");
        assert_eq!(done, [false, false, true]);
    }
}
