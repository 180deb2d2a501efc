use std::net::IpAddr;

use wardroom_domain::{
    Problem,
    accounts::{Email, check_password},
    text,
};

use crate::{
    Result, Wardroom,
    identity::{
        accounts::{self, Hasher},
        throttle::{Throttle, network},
    },
    kernel::outbox::{self, Message},
    overview::organizations,
    storage::tables::{Identity, account, insert_new},
};

pub struct SignUp<'a> {
    pub name: &'a str,
    pub email: &'a str,
    pub password: &'a str,
    pub organization: &'a str,
}

/// Creates an account, and an organization on the first plan with that account as its admin. Returns the account's
/// identity and the organization's slug.
pub async fn sign_up(app: &Wardroom, client: IpAddr, form: SignUp<'_>) -> Result<(Identity, String)> {
    app.settings().check_sign_up_open()?;
    let name = text::name("name", form.name)?;
    let email = Email::parse("email", form.email)?;
    check_password("password", form.password)?;
    let organization = text::name("organization", form.organization)?;
    Throttle::new(&format!("sign-up from {}", network(client)), app.settings().sign_ups_per_hour, 60)
        .attempt(app)
        .await?;

    let password_hash = Some(
        app.extension::<Hasher>()?.hash_new(form.password, &[&name, email.as_str(), &organization]).await?,
    );
    let account = account::Model { password_hash, ..account::Model::new(&email, &name, app.now()) };
    let db = app.database().begin().await?;
    if insert_new(&db, std::slice::from_ref(&account), &[account::Column::Email]).await? == 0 {
        let taken = Problem::conflict("This address already has an account.");
        return Err(taken.at("email").with_remedy("Sign in, or reset its password", "/login").into());
    }
    accounts::record(&db, account.id, app.now(), "account.created", "Signed up").await?;
    if app.settings().verify_addresses {
        let message = Message::VerifyAddress { identity: account.identity() };
        outbox::queue(&db, None, app.now(), vec![(account.email.clone(), message)]).await?;
    }
    let slug = organizations::create_with_admin(app, db, &account, &organization).await?;
    Ok((account.identity(), slug))
}
