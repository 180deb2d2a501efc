//! Refusing an actor, with what is missing and the way to it. Nobody is told to ask themselves.

use wardroom_domain::{
    Problem, access::decide, appointing::MissingRight, members::Person, paths, privileges::Privilege, text,
};

use crate::{Actor, Result, kernel::access};

impl Actor {
    pub(crate) async fn require(&self, privilege: Privilege) -> Result<()> {
        if self.may(privilege, &[]) {
            return Ok(());
        }
        let decision = decide(&self.subject, privilege, &[], self.now);
        if decision.is_allowed() {
            return Err(Self::impersonator_lacks_right().into());
        }
        if self.subject.is_suspended(self.now) {
            let reason = format!("Your membership of {} is suspended.", self.organization.name);
            return Err(self.refusal(reason).await?.into());
        }
        if self.subject.is_separated_from(privilege, self.now) {
            return Err(self.refusal_for_lack_of(privilege, decision.to_string()).await?.into());
        }
        let reason = format!("You need the privilege {privilege} for this.");
        let problem = self.refusal_for_lack_of(privilege, reason).await?;
        let missing = self.impersonator.is_none().then(|| privilege.key().to_owned());
        Err(Problem { missing, ..problem }.into())
    }

    /// It names the role that gives the privilege. An admin gets a link to give that; anyone else, whom to ask.
    pub(crate) async fn refusal_for_lack_of(&self, privilege: Privilege, reason: String) -> Result<Problem> {
        let (reason, remedy) = match self.role_giving(privilege) {
            _ if self.subject.is_separated_from(privilege, self.now) => {
                (reason, "Give it to a colleague".to_owned())
            }
            Some(role) => (format!("{reason} The role {role} gives it."), format!("Give yourself {role}")),
            None => (format!("{reason} No role gives it yet."), "Give it to yourself".to_owned()),
        };
        match self.subject.is_admin(self.now) && self.impersonator.is_none() {
            true => {
                Ok(Problem::forbidden(reason)
                    .with_remedy(&remedy, paths::right(self.slug(), privilege.key())))
            }
            false => self.refusal(reason).await,
        }
    }

    pub(crate) async fn refusal(&self, reason: String) -> Result<Problem> {
        Ok(Problem::forbidden(reason + &self.ask(access::some_admins(self).await?)))
    }

    /// A sentence to follow a refusal, if there is anyone else to ask.
    pub(crate) fn ask(&self, people: Vec<Person>) -> String {
        let names: Vec<String> =
            self.others(people).iter().map(|it| format!("{} ({})", it.name, it.email)).collect();
        if names.is_empty() { String::new() } else { format!(" Ask {}.", text::list(&names, "or")) }
    }

    pub(crate) fn others(&self, mut people: Vec<Person>) -> Vec<Person> {
        people.retain(|person| person.id != self.member_id());
        people
    }

    /// Those of these privileges that the member lacks, for a screen that leaves out their actions.
    pub(crate) fn missing(&self, privileges: &[Privilege]) -> Vec<MissingRight> {
        let lacks = |privilege: &&Privilege| !decide(&self.subject, **privilege, &[], self.now).is_allowed();
        let right = |&privilege: &Privilege| MissingRight {
            key: privilege.key().to_owned(),
            label: privilege.label().to_owned(),
            role: self.role_giving(privilege),
        };
        privileges.iter().filter(lacks).map(right).collect()
    }

    fn role_giving(&self, privilege: Privilege) -> Option<String> {
        self.book().giving(privilege.key()).into_iter().next().map(|role| role.name)
    }
}
