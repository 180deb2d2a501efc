//! The moment that a question is about.

use std::ops::Deref;

use wardroom_domain::{Problem, Timestamp, access::Moment, paging::Listing};

use crate::{
    Actor, Error, Result, Turn,
    kernel::{index::Slot, sight::Sight, tenant::Tenant},
    organization::picker::{self, Wanted},
    storage::{tables::member, zones},
};

/// It derefs to the organization at that moment, of which only the index may be read.
pub(super) struct Vantage<'a> {
    pub actor: &'a Actor,
    pub sight: Sight<'a>,
    then: Option<Tenant>,
}

/// Waits for the memory that replaying the organization's history takes.
pub(super) async fn turn(actor: &Actor) -> Result<Turn> {
    actor.turn(2 * actor.index().await?.weight()).await
}

impl<'a> Vantage<'a> {
    /// The option `at` is a moment, or a date in the `zone`. A date without a `time` stands for the end of that day.
    pub async fn of(actor: &'a Actor, listing: &Listing) -> Result<Self> {
        let zone = listing.option("zone");
        let moment = match (listing.option("at"), listing.option("time")) {
            (None, None) => None,
            (None, Some(_)) => return Err(Problem::invalid("at", "Enter the day too.").into()),
            (Some(at), _) if Timestamp::from_rfc3339(at).is_some() => Timestamp::from_rfc3339(at),
            (Some(date), Some(time)) => Some(zones::moment("at", date, time, zone)?),
            (Some(date), None) => {
                let (first, last) = zones::day("at", date, zone)?;
                // What lasts until a day ends at its last second, so the second before that is asked about.
                Some(last.plus(-1)).filter(|_| !(first..=last).contains(&actor.now))
            }
        };
        let then = match moment {
            Some(moment) => Some(actor.as_of(moment).await?),
            None => None,
        };
        Ok(Self { actor, sight: Sight::of(actor).await?, then })
    }

    /// `None` for the present.
    pub fn moment(&self) -> Option<Moment> {
        self.then.as_ref().map(|then| Moment { at: then.now, is_past: then.now <= self.actor.now })
    }

    /// The node that the option `node` names.
    pub async fn node(&self, listing: &Listing) -> Result<Slot> {
        let typed = listing.option("node");
        let typed =
            typed.ok_or_else(|| Problem::invalid("node", "Choose the teamspace, folder or board."))?;
        let id = self.sight.choose(self.then.as_ref(), "node", typed).await?;
        let absent = || Problem::invalid("node", "It did not exist then, or it was in the trash.");
        Ok(self.index().await?.tree.live_with_id(id).ok_or_else(absent)?)
    }

    /// The member whom the option `field` names. For an earlier moment, it is whoever had that name or address then, unless
    /// only someone of today has it.
    pub async fn member(&self, field: &str, typed: &str) -> Result<member::Model> {
        let find = async |tenant: &Tenant| {
            let chosen = picker::choose(tenant, field, typed, Wanted::Members).await?;
            Ok::<_, Error>(chosen.member().cloned().ok_or_else(Problem::not_found)?)
        };
        let found = find(self).await;
        let Some(today) = find(self.actor).await.ok().filter(|_| self.then.is_some()) else { return found };
        let as_then = self.index().await?.people.members.with_id(today.id).map(|member| member.row.clone());
        let refuse = |message: String| Err(Problem::invalid(field, message).into());
        match (found, as_then) {
            (Ok(then), Some(other)) if then.id != other.id => refuse(format!(
                "Which do you mean? Enter {}, who was called so then, or {}, who is now.",
                then.email, other.email
            )),
            (Ok(member), _) | (_, Some(member)) => Ok(member),
            (Err(_), None) => refuse(format!("{} was not a member then.", today.in_words())),
        }
    }
}

impl Deref for Vantage<'_> {
    type Target = Tenant;

    fn deref(&self) -> &Tenant {
        self.then.as_ref().unwrap_or(self.actor)
    }
}
