//! Sending the waiting steps, one at a time, each until it is answered.

use leptos::task::spawn_local;
use wardroom_domain::{
    Problem, ProblemKind,
    boards::{BasedStep, Outcome},
};

use super::{
    Live, calls,
    timing::{back_off, pause, unless},
};
use crate::{
    prelude::*,
    reply::{SOMEONE_ELSE, unreachable_server},
};

/// In milliseconds: the time until a request counts as lost. It grows, for a large step on a slow line.
const TIMEOUT: i32 = 30_000;
const TROUBLE: usize = 0;

/// Whether trying again can help.
pub fn may_pass(problem: &Problem) -> bool {
    use ProblemKind::{SignedOut, Throttled, Unavailable};
    matches!(problem.kind, Unavailable | Throttled | SignedOut) || problem.message == SOMEONE_ELSE
}

pub fn start(live: &Live) {
    if !live.state.get_value().is_sending && live.replica.with_value(|replica| replica.next_step().is_some())
    {
        live.state.update_value(|state| state.is_sending = true);
        spawn_local(send_all(live.clone()));
    }
}

async fn send_all(live: Live) {
    let mut failures = 0_u32;
    while let Some(step) = live.replica.with_value(|replica| replica.next_step().map(BasedStep::to_send)) {
        let (id, opened_as) = (step.id(), live.tab_state.signed_in_as.clone());
        let request = calls::take_step(live.slug.clone(), live.board.clone(), step, opened_as);
        let answer = unless(pause(TIMEOUT << failures.min(2)), request).await;
        match answer
            .map_or_else(|| Err(unreachable_server()), |answer| answer.map_err(|Failure(problem)| problem))
        {
            Err(problem) if may_pass(&problem) => {
                failures += 1;
                live.set_trouble(TROUBLE, Some(problem));
                back_off(failures).await;
            }
            answer => {
                let is_saved = matches!(answer, Ok(Outcome::Saved { .. }));
                failures = 0;
                live.set_trouble(TROUBLE, None);
                live.change(|replica| replica.answered(id, answer))
                    .into_iter()
                    .for_each(|remark| live.tell(remark));
                if !is_saved {
                    live.warn_if_closed();
                }
            }
        }
    }
    live.set_trouble(TROUBLE, None);
    live.state.update_value(|state| state.is_sending = false);
}
