//! Answers for `wardroom access check`.

use wardroom_domain::{Problem, Timestamp, access::decide, text};

use crate::{
    Error, Result, Wardroom,
    kernel::{
        access::{self, SharesOf},
        load,
        tenant::Tenant,
    },
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub allowed: bool,
    pub reason: String,
}

/// Answers each question from the organization's state at that moment, however long the checker lives.
pub struct Checker {
    app: Wardroom,
    slug: String,
    /// The organization at another moment, or why that is not known.
    then: Option<Result<Tenant, Problem>>,
}

impl Checker {
    pub async fn as_operator(app: &Wardroom, slug: &str) -> Result<Self> {
        Tenant::as_operator(app, slug).await?;
        Ok(Self { app: app.clone(), slug: slug.to_owned(), then: None })
    }

    /// Answers as of that moment instead. For one that is to come, it supposes that nothing is changed until then.
    pub async fn as_of(self, moment: Timestamp) -> Result<Self> {
        let then = match Tenant::as_operator(&self.app, &self.slug).await?.as_of(moment).await {
            Err(Error::Refused(problem)) => Err(problem),
            then => Ok(then?),
        };
        Ok(Self { then: Some(then), ..self })
    }

    /// Anything unknown is denied, with the reason.
    pub async fn check(&self, email: &str, permission: &str, node_key: Option<&str>) -> Result<Verdict> {
        match self.decide(email, permission, node_key).await {
            Err(Error::Refused(problem)) => Ok(Verdict { allowed: false, reason: problem.message }),
            other => other,
        }
    }

    async fn decide(&self, email: &str, key: &str, node_key: Option<&str>) -> Result<Verdict> {
        let tenant = match &self.then {
            Some(then) => then.as_ref().map_err(Problem::clone)?,
            None => &Tenant::as_operator(&self.app, &self.slug).await?,
        };
        let subject =
            access::subject_of(tenant, &load::member_by_address(tenant, "email", email).await?).await?;
        let permission = tenant.permission(key)?;
        let facts = match node_key {
            None => Vec::new(),
            Some(key) => {
                let (index, key) = (tenant.index().await?, text::key("node", key)?);
                let unknown =
                    || Problem::invalid("node", format!("There is no teamspace, folder or board “{key}”."));
                index
                    .tree
                    .path(index.tree.live_with_key(&key).ok_or_else(unknown)?, SharesOf::Member(&subject))
            }
        };
        let decision = decide(&subject, permission, &facts, tenant.now);
        Ok(Verdict { allowed: decision.is_allowed(), reason: decision.to_string() })
    }
}
