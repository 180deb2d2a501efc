//! How many people a member may invite right now.

use wardroom_domain::{Problem, ProblemKind, guards, roles::EDITOR};

use crate::{
    Actor, Result, identity::mail_budget::MailBudget, kernel::transaction::Transaction, organization::plans,
};

pub(crate) struct Allowance {
    /// Why the member cannot invite anyone at all.
    obstacle: Option<Problem>,
    seats: Option<u64>,
    /// The refusal for when they have run out.
    no_seat: Problem,
    today: Option<u64>,
}

impl Allowance {
    pub async fn of(actor: &Actor) -> Result<Self> {
        let seats = plans::seats(actor).await?;
        let no_seat = Problem::conflict("No seat is left on the plan.");
        Ok(Self {
            obstacle: Self::obstacle(actor).await?,
            seats: seats.free(),
            no_seat: plans::pointing_to_plan(
                actor,
                no_seat,
                seats.plan.seats.unwrap_or_default().max(seats.used()) + 1,
            ),
            today: budget(actor).left(&actor.db).await?,
        })
    }

    pub async fn obstacle(actor: &Actor) -> Result<Option<Problem>> {
        let seats = plans::seats(actor).await?;
        if !seats.plan.invitations {
            let problem = Problem::conflict(format!("The {} plan has no invitations.", seats.plan.name));
            return Ok(Some(plans::pointing_to_plan(actor, problem, seats.used() + 1)));
        }
        Ok(plans::lapse(actor).or(check_rights(actor).err()).or(actor.unconfirmed("invite anyone").await?))
    }

    pub fn check(&self) -> Result<(), Problem> {
        self.obstacle.clone().map_or(Ok(()), Err)
    }

    /// Counts one more invitation in a plan that is being made.
    pub fn take_one(&mut self) -> Result<(), Problem> {
        self.check()?;
        if self.seats == Some(0) {
            return Err(self.no_seat.clone());
        }
        if self.today == Some(0) {
            return Err(daily_limit(0));
        }
        (self.seats, self.today) = (self.seats.map(|left| left - 1), self.today.map(|left| left - 1));
        Ok(())
    }
}

/// Counts invitations inside the transaction that sends them, so that a rollback uncounts them.
pub(super) async fn spend(tx: &Transaction, invitations: usize) -> Result<()> {
    match budget(tx).spend(tx.writer(), invitations as u64).await? {
        granted if granted < invitations as u64 => Err(daily_limit(granted).into()),
        _ => Ok(()),
    }
}

fn budget(actor: &Actor) -> MailBudget {
    MailBudget::of(&actor.app, &[actor.id(), actor.responsible_account()])
}

fn daily_limit(left: u64) -> Problem {
    Problem::new(
        ProblemKind::Throttled,
        format!("The daily limit on invitations leaves room for {left} more. Send the rest tomorrow."),
    )
}

fn check_rights(actor: &Actor) -> Result<(), Problem> {
    guards::may_hand_out(&actor.subject, actor.book(), EDITOR, actor.now).map_err(|problem| {
        Problem::forbidden(format!(
            "Invited people become {}. {problem}",
            actor.book().reference(EDITOR).name
        ))
    })
}
