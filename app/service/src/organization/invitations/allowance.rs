//! How many people a member may invite right now.

use wardroom_domain::{Problem, ProblemKind, guards, paths, roles::EDITOR};

use crate::{
    Actor, Result, identity::mail_budget::MailBudget, kernel::transaction::Transaction, organization::plans,
};

pub(crate) struct Allowance {
    /// Why the member cannot invite anyone at all.
    obstacle: Option<Problem>,
    seats: Option<u64>,
    plan_page: String,
    today: Option<u64>,
}

impl Allowance {
    pub async fn of(actor: &Actor) -> Result<Self> {
        Ok(Self {
            obstacle: Self::obstacle(actor).await?,
            seats: plans::seats(actor).await?.free(),
            plan_page: paths::plan(actor.slug()),
            today: budget(actor).left(&actor.db).await?,
        })
    }

    pub async fn obstacle(actor: &Actor) -> Result<Option<Problem>> {
        Ok(check_rights(actor).err().or(actor.unconfirmed("invite anyone").await?))
    }

    pub fn check(&self) -> Result<(), Problem> {
        self.obstacle.clone().map_or(Ok(()), Err)
    }

    /// Counts one more invitation in a plan that is being made.
    pub fn take_one(&mut self) -> Result<(), Problem> {
        self.check()?;
        if self.seats == Some(0) {
            return Err(Problem::conflict("No seat is left on the plan.")
                .with_remedy("See the plans", &self.plan_page));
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
    let plan = plans::current(actor);
    if !plan.invitations {
        let message =
            format!("The {} plan has no invitations. Move to a larger plan to invite colleagues.", plan.name);
        return Err(Problem::conflict(message).with_remedy("See the plans", paths::plan(actor.slug())));
    }
    guards::may_hand_out(&actor.subject, actor.book(), EDITOR, actor.now).map_err(|problem| {
        Problem::forbidden(format!(
            "Invited people become {}. {problem}",
            actor.book().reference(EDITOR).name
        ))
    })
}
