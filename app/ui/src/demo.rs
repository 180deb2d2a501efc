//! The two pages that exist only under `wardroom demo`. They are plain HTML, outside the routes.

use wardroom_service::mail::Mail;

use crate::{document::Assets, plain, prelude::*};

pub struct Persona {
    pub name: &'static str,
    pub email: &'static str,
    pub role: &'static str,
    pub about: &'static str,
}

pub fn personas_page(assets: Assets, personas: &'static [Persona]) -> String {
    let entry = |persona: &Persona| {
        view! {
            <li>
                <Who name=persona.name detail=persona.about />
                <form method="post" action="/demo/sign-in" class="inline">
                    <Hidden name="email" value=persona.email />
                    <button type="submit" class="button">
                        {format!("Sign in as {}", persona.role)}
                    </button>
                </form>
            </li>
        }
    };
    let about = "A made-up company with made-up people. Everything is discarded when the demo stops.";
    plain::page(assets, "Wardroom demo", about, ("Mailbox", "/demo/mailbox"), move || {
        view! { <ul class="card rows">{personas.iter().map(entry).collect_view()}</ul> }.into_any()
    })
}

pub fn mailbox_page(assets: Assets, mails: Vec<Mail>) -> String {
    let card = |mail: Mail| {
        view! {
            <Card title=mail.subject about=format!("To {}", mail.to)>
                {mail.paragraphs.into_iter().map(|text| view! { <p>{text}</p> }).collect_view()}
                <div class="actions">
                    <a class="button accent" href=mail.link.href>
                        {mail.link.label}
                    </a>
                </div>
                <p class="hint">{mail.footnote}</p>
            </Card>
        }
    };
    plain::page(
        assets,
        "Mailbox",
        "The demo sends no mail; it all arrives here.",
        ("Switch person", "/demo"),
        move || {
            if mails.is_empty() {
                let advice = "Sign in as Admin and invite someone.";
                return view! {
                    <div class="card">
                        <Empty icon=icons::LuMail title="No mail yet" advice />
                    </div>
                }
                .into_any();
            }
            mails.into_iter().rev().map(card).collect_view().into_any()
        },
    )
}
