//! The settings for payment.

use anyhow::Result;
use clap::Args;
use wardroom_service::{Settings, StripeSettings, payment};

use super::settings::{named, non_empty};

#[derive(Args)]
pub struct StripeFlags {
    /// Stripe's secret or restricted key. With it, a paid plan begins only once it is paid for [default: no payment]
    #[arg(long, env = "WARDROOM_STRIPE_KEY", hide_env_values = true, value_name = "KEY")]
    stripe_key: Option<String>,

    /// The signing secret of Stripe's webhook to /stripe/webhook
    #[arg(long, env = "WARDROOM_STRIPE_WEBHOOK_SECRET", hide_env_values = true, value_name = "SECRET")]
    stripe_webhook_secret: Option<String>,

    /// Replaces the address of Stripe's API, for tests
    #[arg(long, env = "WARDROOM_STRIPE_URL", value_name = "URL")]
    stripe_url: Option<String>,
}

impl StripeFlags {
    pub fn settings(&self) -> Result<Option<StripeSettings>> {
        let (key, webhook_secret) =
            match (non_empty(&self.stripe_key), non_empty(&self.stripe_webhook_secret)) {
                (None, None) => return Ok(None),
                (Some(key), Some(secret)) => (key, secret),
                (None, _) => return named("stripe-key", Err("--stripe-webhook-secret needs it")),
                (_, None) => return named("stripe-webhook-secret", Err("--stripe-key needs it")),
            };
        if key.starts_with("pk_") {
            return named(
                "stripe-key",
                Err("that is the publishable key; give the secret one, or a restricted one"),
            );
        }
        let url = non_empty(&self.stripe_url).unwrap_or(payment::STRIPE_URL).trim_end_matches('/').to_owned();
        named("stripe-url", payment::check_url(&url))?;
        let (key, webhook_secret) =
            (word("stripe-key", key)?, word("stripe-webhook-secret", webhook_secret)?);
        Ok(Some(StripeSettings { url, key, webhook_secret }))
    }
}

fn word(flag: &str, secret: &str) -> Result<String> {
    let secret = secret.trim();
    let is_sound = (1..=500).contains(&secret.len()) && secret.bytes().all(|byte| byte.is_ascii_graphic());
    named(flag, is_sound.then(|| secret.to_owned()).ok_or("it is one word of up to 500 ASCII characters"))
}

pub fn warn_of_unsold_plans(settings: &Settings) {
    let has_price =
        |key: &str| settings.plan_terms.get(key).is_some_and(|terms| terms.stripe_price.is_some());
    for plan in settings.plans.plans.iter().filter(|_| settings.stripe.is_some()) {
        if plan.seat_price_cents > 0 && !has_price(&plan.key) {
            tracing::warn!(
                "nobody can buy the plan {}: it has no stripe_price in the file of --plans",
                plan.key
            );
        }
    }
}
