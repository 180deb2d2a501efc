//! Every route and server function, with a request that is sound and who may make it.
//! `refusals` fails if one is missing here.

use wardroom_domain::{paging::Listing, sharing::ShareOrigin};
use wardroom_service::{invitations, roles, sharing};

use crate::browser::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Needs {
    /// Anyone may; the request must change nothing.
    Nothing,
    /// A password or a link. The request has a wrong one, and gets this status.
    Secret(u16),
    SignIn,
    Membership,
    /// A right that Acme's `shapes` lacks.
    Right,
    /// A right that Acme's `viewer` lacks too, although they can see the thing.
    MoreThanViewing,
}

#[derive(Clone, Debug)]
pub enum Call {
    Page(String),
    Load(Value),
    Form(Value),
}

#[derive(Clone, Debug)]
pub struct Endpoint {
    pub route: &'static str,
    pub needs: Needs,
    pub call: Call,
}

/// In an order in which Acme's admin can make all the requests, one after another.
pub async fn all(site: &Served) -> Vec<Endpoint> {
    use Needs::*;

    let admin = site.actor("admin").await;
    invitations::invite(&admin, "one@acme.example two@acme.example", "").await.unwrap();
    let pending = invitations::list(&admin, &Listing::default()).await.unwrap().rows;
    let member = site.actor("outsider").await.member_id().to_string();
    let version = roles::editor(&admin, "auditor").await.unwrap().version;
    let (teamspace, folder, board) =
        (site.node("platform").await, site.node("migrations").await, site.node("roadmap").await);
    let guest = sharing::screen(&admin, board.parse().unwrap(), &Listing::searching("guest")).await.unwrap();
    let ShareOrigin::Here(share) = guest.rows.rows[0].origin else { panic!("the guest has no share") };

    let page = |route: &'static str, needs, id: &str| {
        let url = route.replace("{slug}", "acme").replace("{id}", id).replace("{file}", id);
        Endpoint { route, needs, call: Call::Page(url) }
    };
    let in_acme = |mut fields: Value| {
        fields["slug"] = json!("acme");
        fields
    };
    let load = |route, needs, fields| Endpoint { route, needs, call: Call::Load(in_acme(fields)) };
    let form = |route, needs, fields| Endpoint { route, needs, call: Call::Form(in_acme(fields)) };
    let list = || json!({ "listing": {} });
    let sign_up =
        json!({ "name": "Eve", "email": "admin@acme.example", "password": PASSWORD, "organization": "Eve" });

    vec![
        page("/healthz", Nothing, ""),
        page("/assets/{file}", Nothing, "unknown.css"),
        page("/", Nothing, ""),
        page("/signup", Nothing, ""),
        page("/login", Nothing, ""),
        page("/invite/{id}", Secret(404), "0123456789abcdef0123456789abcdef"),
        page("/account", SignIn, ""),
        page("/o/{slug}", Membership, ""),
        page("/o/{slug}/me", Right, ""),
        page("/o/{slug}/members", MoreThanViewing, ""),
        page("/o/{slug}/members/{id}", MoreThanViewing, &member),
        page("/o/{slug}/invitations", MoreThanViewing, ""),
        page("/o/{slug}/roles", MoreThanViewing, ""),
        page("/o/{slug}/roles/{id}", MoreThanViewing, "auditor"),
        page("/o/{slug}/plan", MoreThanViewing, ""),
        page("/o/{slug}/teamspaces", Right, ""),
        page("/o/{slug}/teamspaces/{id}", Right, &teamspace),
        page("/o/{slug}/folders/{id}", Right, &folder),
        page("/o/{slug}/boards/{id}", Right, &board),
        page("/o/{slug}/teamspaces/{id}/sharing", MoreThanViewing, &teamspace),
        page("/o/{slug}/folders/{id}/sharing", MoreThanViewing, &folder),
        page("/o/{slug}/boards/{id}/sharing", MoreThanViewing, &board),
        load("/api/accounts/start", Nothing, json!({})),
        load("/api/accounts/page", SignIn, json!({})),
        form("/api/accounts/sign-up", Secret(409), sign_up),
        form(
            "/api/accounts/sign-in",
            Secret(422),
            json!({ "email": "admin@acme.example", "password": "a wrong guess" }),
        ),
        load("/api/organizations/shell", Membership, json!({})),
        load("/api/organizations/landing", Membership, json!({})),
        form("/api/organizations/create", SignIn, json!({ "organization": "Second" })),
        load("/api/plans/page", MoreThanViewing, json!({})),
        form("/api/plans/change", MoreThanViewing, json!({ "plan": "express" })),
        load("/api/invitations/list", MoreThanViewing, list()),
        load("/api/invitations/welcome", Secret(404), json!({ "token": "guess" })),
        form(
            "/api/invitations/accept",
            Secret(404),
            json!({ "token": "guess", "name": "Eve", "password": PASSWORD }),
        ),
        form(
            "/api/invitations/send",
            MoreThanViewing,
            json!({ "emails": "three@acme.example", "role": "editor" }),
        ),
        form("/api/invitations/resend", MoreThanViewing, json!({ "invitation": pending[0].id })),
        form("/api/invitations/revoke", MoreThanViewing, json!({ "invitation": pending[1].id })),
        load("/api/members/list", MoreThanViewing, list()),
        load("/api/members/page", MoreThanViewing, json!({ "member": member })),
        load("/api/members/profile", Right, list()),
        load("/api/members/candidates", MoreThanViewing, json!({ "typed": "a" })),
        form("/api/members/set-roles", MoreThanViewing, json!({ "member": member, "roles": ["viewer"] })),
        form("/api/members/remove", MoreThanViewing, json!({ "member": member })),
        load("/api/roles/list", MoreThanViewing, list()),
        load("/api/roles/editor", MoreThanViewing, json!({ "role": "auditor" })),
        form("/api/roles/create", MoreThanViewing, json!({ "name": "Planner" })),
        form(
            "/api/roles/update",
            MoreThanViewing,
            json!({ "role": "auditor", "version": version, "name": "Inspector" }),
        ),
        form("/api/roles/reset", MoreThanViewing, json!({ "role": "viewer" })),
        form("/api/roles/delete", MoreThanViewing, json!({ "role": "auditor" })),
        load("/api/sharing/screen", MoreThanViewing, json!({ "node": board, "listing": {} })),
        load("/api/sharing/candidates", MoreThanViewing, json!({ "node": board, "typed": "a" })),
        form(
            "/api/sharing/share",
            MoreThanViewing,
            json!({ "node": board, "who": "group:viewers", "level": "viewer" }),
        ),
        form("/api/sharing/unshare", MoreThanViewing, json!({ "node": board, "share": share })),
        load("/api/teamspaces/list", Right, list()),
        load("/api/teamspaces/node", Right, json!({ "node": board, "listing": {} })),
        form("/api/teamspaces/create", MoreThanViewing, json!({ "kind": "teamspace", "name": "Sales" })),
        form(
            "/api/teamspaces/create",
            MoreThanViewing,
            json!({ "kind": "board", "parent": folder, "name": "Plan" }),
        ),
        form("/api/teamspaces/update", MoreThanViewing, json!({ "node": board, "name": "Renamed" })),
        form("/api/teamspaces/delete", MoreThanViewing, json!({ "node": board })),
        form(
            "/api/accounts/change-password",
            SignIn,
            json!({ "current": PASSWORD, "password": "amber kettle meadow" }),
        ),
        form("/api/accounts/sign-out", Nothing, json!({})),
    ]
}
