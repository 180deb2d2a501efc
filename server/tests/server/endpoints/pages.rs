//! Every route and server function, with a valid request and who may make it.
//! `refusals` fails if one is missing here.

use wardroom_domain::{paging::Listing, plans::Month, sharing::ShareOrigin, uploads::UploadKind};
use wardroom_service::{boards, invitations, reviews, roles, sharing, tasks, teamspaces, uploads};

use crate::fixtures::browser::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Needs {
    /// Anyone may make the request, and it must change nothing.
    Nothing,
    /// A password or a link. The request has a wrong one, and gets this status.
    Secret(u16),
    /// Anyone may begin this; it only queues a mail or keeps a challenge.
    NothingToBegin,
    SignIn,
    /// A sign-in, and a password, code, link or state that the request lacks; it gets this status.
    SignInAnd(u16),
    /// The target belongs to the admin; everyone else gets 404.
    Ownership,
    Membership,
    /// A right without which one does not even learn that the thing exists.
    Responsibility,
    /// A right that Acme's member `shapes` lacks.
    Right,
    /// A right that Acme's `viewer` lacks too, although they can see the thing.
    MoreThanViewing,
    /// The only right that Acme's member `shapes` has.
    Shapes,
}

impl Needs {
    pub fn sign_in(self) -> bool {
        !matches!(self, Self::Nothing | Self::NothingToBegin | Self::Secret(_))
    }
}

#[derive(Clone, Debug)]
pub enum Call {
    Page(String),
    Load(Value),
    /// A change that is sent as JSON.
    Save(Value),
    Form(Value),
    Upload(Value, &'static str),
}

#[derive(Clone, Debug)]
pub struct Endpoint {
    pub route: &'static str,
    pub needs: Needs,
    pub call: Call,
}

pub fn page(route: &'static str, needs: Needs, id: &str) -> Endpoint {
    let url = route.replace("{slug}", "acme").replace("{id}", id).replace("{file}", id)
        + if id.starts_with('?') { id } else { "" };
    Endpoint { route, needs, call: Call::Page(url) }
}

pub fn load(route: &'static str, needs: Needs, fields: Value) -> Endpoint {
    Endpoint { route, needs, call: Call::Load(in_acme(fields)) }
}

pub fn form(route: &'static str, needs: Needs, fields: Value) -> Endpoint {
    Endpoint { route, needs, call: Call::Form(in_acme(fields)) }
}

pub fn file(route: &'static str, content: &'static str) -> Endpoint {
    Endpoint { route, needs: Needs::MoreThanViewing, call: Call::Upload(in_acme(json!({})), content) }
}

pub fn list() -> Value {
    json!({ "listing": {} })
}

fn in_acme(mut fields: Value) -> Value {
    fields["slug"] = json!("acme");
    fields
}

/// All endpoints, ordered so that Acme's admin can call them one after another.
pub async fn all(site: &Served) -> Vec<Endpoint> {
    let items = crate::endpoints::items::all(site).await;
    [
        crate::endpoints::connections::all(site).await,
        items,
        about_boards(site).await,
        about_access(site).await,
    ]
    .concat()
}

async fn about_boards(site: &Served) -> Vec<Endpoint> {
    use Needs::*;

    let board = site.node("roadmap").await;
    let area = json!({ "x": 0, "y": 0, "width": 100, "height": 100 });
    let note = json!({ "Add": { "id": board, "kind": "note", "area": area, "text": "Roadmap" } });
    let step = json!({ "board": board, "step": { "editor": board, "number": 1, "edits": [note] } });
    let moving = json!({ "editor": board, "number": 2, "edits": [{ "Move": [board, 20, 20] }] });
    let based =
        json!({ "step": moving, "basis": { "Edits": { "seen": {}, "originals": {} } }, "insists": false });
    let (admin, id) = (site.actor("admin").await, board.parse().unwrap());
    boards::name_version(&admin, id, "First").await.unwrap();
    let version = json!({ "board": board, "version": boards::versions(&admin, id).await.unwrap()[0].id });
    vec![
        Endpoint { route: "/api/boards/save", needs: MoreThanViewing, call: Call::Save(in_acme(step)) },
        Endpoint {
            route: "/api/boards/step",
            needs: MoreThanViewing,
            call: Call::Save(in_acme(json!({ "board": board, "step": based }))),
        },
        load("/api/boards/versions", MoreThanViewing, json!({ "board": board })),
        load("/api/boards/version", MoreThanViewing, version.clone()),
        form("/api/boards/name-version", MoreThanViewing, json!({ "board": board, "name": "Second" })),
        form("/api/boards/delete-version", MoreThanViewing, version),
        load("/api/boards/select", Right, json!({ "board": board, "tab": board, "ids": [board] })),
        load("/api/boards/dismiss", Right, json!({ "board": board, "notice": board })),
        page("/o/{slug}/boards/{id}/live", Right, &board),
        page("/o/{slug}/boards/{id}", Right, &board),
        page("/o/{slug}/boards/{id}/picture.svg", Right, &board),
        page("/o/{slug}/boards/{id}/thumbnail.svg", Right, &board),
        load("/api/boards/page", Right, json!({ "board": board })),
        load("/api/boards/changed", Right, json!({ "board": board, "stamp": "" })),
        load("/api/boards/search", MoreThanViewing, json!({ "board": board, "listing": {} })),
        load("/api/boards/neighbours", MoreThanViewing, json!({ "board": board, "item": board })),
    ]
}

async fn about_access(site: &Served) -> Vec<Endpoint> {
    use Needs::*;

    let admin = site.actor("admin").await;
    invitations::invite(&admin, "one@acme.example two@acme.example six@acme.example", "").await.unwrap();
    let pending = invitations::list(&admin, &Listing::default()).await.unwrap().rows;
    let member = site.actor("outsider").await.member_id().to_string();
    let version = roles::editor(&admin, "auditor").await.unwrap().version;
    let (teamspace, folder, board) =
        (site.node("platform").await, site.node("migrations").await, site.node("roadmap").await);
    let guest = sharing::screen(&admin, board.parse().unwrap(), &Listing::searching("guest")).await.unwrap();
    sharing::share(&admin, board.parse().unwrap(), "five@acme.example", "viewer", "").await.unwrap();
    let invited = invitations::list(&admin, &Listing::searching("five")).await.unwrap().rows[0].id;
    let ShareOrigin::Here(share) = guest.rows.rows[0].origin else { panic!("the guest has no share") };

    site.bed
        .execute("UPDATE members SET intended_role = 'reviewer' WHERE email = 'guest@acme.example'")
        .await;
    site.bed.execute("UPDATE members SET intended_role = 'approver' WHERE email = 'lead@acme.example'").await;
    let (guest, grouped) = (site.actor("guest").await.member_id(), site.actor("grouped").await.member_id());
    let group = site.bed.id("groups", "acme", "key", "controlling").await;
    let upload =
        uploads::try_out(&admin, UploadKind::Members, "staff.csv", "email\nfour@acme.example".into())
            .await
            .unwrap()
            .to_string();
    let twin = json!({
        "format": 1,
        "organization": { "slug": "twin", "name": "Twin", "plan": "express" },
        "members": (["admin", "lead"].map(|name| json!({ "email": format!("{name}@acme.example"), "name": name, "roles": ["admin"] }))),
    });
    wardroom_service::exchange::import_as_operator(&site.app, twin.to_string().as_bytes()).await.unwrap();
    let shown = uploads::page(&admin, upload.parse().unwrap(), &Listing::default()).await.unwrap().digest;
    let viewer_version = roles::editor(&admin, "viewer").await.unwrap().version;
    let start = || reviews::start_for_roles(&admin, Some("auditor"));
    let (review, spare, signed) = (start().await.unwrap(), start().await.unwrap(), start().await.unwrap());
    let item =
        async |review| reviews::page(&admin, review, &Listing::default()).await.unwrap().items.rows[0].id;
    reviews::decide(&admin, signed, &[item(signed).await], true).await.unwrap();
    reviews::sign_off(&admin, signed).await.unwrap();
    tasks::requests::ask(&site.actor("reviewer").await, None, "edit.shapes", "").await.unwrap();
    let request = site.bed.id("access_requests", "acme", "wanted", "edit.shapes").await;
    tasks::requests::ask(&admin, None, "export.payroll", "").await.unwrap();
    let own_request = site.bed.id("access_requests", "acme", "wanted", "export.payroll").await;
    let filtered = start().await.unwrap();
    let (trashed, doomed) = (site.node("ledger").await, site.node("crm-exit").await);
    for node in [&trashed, &doomed] {
        teamspaces::trash::delete(&admin, node.parse().unwrap()).await.unwrap();
    }
    let month = Month::containing(site.app.now()).key();
    let (right, wrong) =
        (|| json!({ "current": PASSWORD }), || json!({ "current": "a wrong guess", "passkey": "x" }));

    let sign_up =
        json!({ "name": "Eve", "email": "admin@acme.example", "password": PASSWORD, "organization": "Eve" });

    vec![
        page("/healthz", Nothing, ""),
        page("/assets/{file}", Nothing, "unknown.css"),
        Endpoint {
            route: "/assets/{file}/{name}",
            needs: Nothing,
            call: Call::Page("/assets/old/app.js".to_owned()),
        },
        page("/livez", Nothing, ""),
        load("/api/accounts/sign-up-state", Nothing, json!({})),
        page("/o/{slug}/mail", MoreThanViewing, ""),
        load("/api/mail/list", MoreThanViewing, list()),
        page("/", Nothing, ""),
        page("/signup", Nothing, ""),
        page("/login", Nothing, ""),
        page("/invite/{id}", Secret(404), "0123456789abcdef0123456789abcdef"),
        page("/account", SignIn, ""),
        // The browser tests use these with an operator, a deleted organization and payment.
        page("/operator", SignInAnd(404), ""),
        page("/operator/statements", SignInAnd(404), ""),
        load("/api/operator/tenants", SignInAnd(404), list()),
        load("/api/operator/statements", SignInAnd(404), list()),
        form("/api/operator/suspend", SignInAnd(404), json!({ "organization": "acme" })),
        form("/api/operator/resume", SignInAnd(404), json!({ "organization": "acme" })),
        form("/api/operator/restore", SignInAnd(404), json!({ "organization": "acme" })),
        form("/api/organizations/restore", SignInAnd(404), json!({ "organization": "acme" })),
        form("/api/plans/portal", SignInAnd(403), json!({})),
        page("/stripe/onward", Nothing, ""),
        // `api::directories` tests these three with a membership that waits.
        page("/join/{id}", SignInAnd(404), "twin"),
        Endpoint {
            route: "/api/accounts/offer",
            needs: SignInAnd(404),
            call: Call::Load(json!({ "slug": "twin" })),
        },
        Endpoint {
            route: "/api/accounts/answer-offer",
            needs: SignInAnd(404),
            call: Call::Form(json!({ "slug": "twin" })),
        },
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
        page("/o/{slug}/boards/{id}/details", Right, &board),
        page("/o/{slug}/teamspaces/{id}/sharing", MoreThanViewing, &teamspace),
        page("/o/{slug}/folders/{id}/sharing", MoreThanViewing, &folder),
        page("/o/{slug}/boards/{id}/sharing", MoreThanViewing, &board),
        page("/login/second-step", Nothing, ""),
        page("/forgot-password", Nothing, ""),
        page("/confirm/{id}", Secret(404), "guess"),
        page("/account/security", SignIn, ""),
        page("/o/{slug}/tasks", MoreThanViewing, ""),
        page("/o/{slug}/organization", MoreThanViewing, ""),
        page("/o/{slug}/settings", MoreThanViewing, ""),
        page("/o/{slug}/members.csv", MoreThanViewing, ""),
        page("/o/{slug}/members.xlsx", MoreThanViewing, ""),
        page("/o/{slug}/groups", MoreThanViewing, ""),
        page("/o/{slug}/groups/{id}", MoreThanViewing, &group),
        page("/o/{slug}/uploads/{id}", Ownership, &upload),
        page("/o/{slug}/matrix", MoreThanViewing, ""),
        page("/o/{slug}/privileges", MoreThanViewing, ""),
        page("/o/{slug}/data-model", MoreThanViewing, ""),
        page("/o/{slug}/data-model.json", MoreThanViewing, ""),
        page("/o/{slug}/statements/{id}", MoreThanViewing, &month),
        page("/o/{slug}/access", MoreThanViewing, "?action=view&node=roadmap"),
        page("/o/{slug}/who-can.csv", MoreThanViewing, "?action=view&node=roadmap"),
        page("/o/{slug}/questions", MoreThanViewing, "?right=role:admin"),
        page("/o/{slug}/questions.csv", MoreThanViewing, "?right=role:admin"),
        load("/api/access/questions", MoreThanViewing, list()),
        load("/api/access/inspect", MoreThanViewing, json!({ "listing": {}, "own": false })),
        load("/api/access/timeline", MoreThanViewing, json!({ "member": member, "listing": {} })),
        page("/o/{slug}/me/requests", Membership, ""),
        load("/api/requests/own", Membership, list()),
        form("/api/requests/withdraw", Ownership, json!({ "request": own_request })),
        page("/o/{slug}/me/mail", Membership, ""),
        load("/api/members/wanted-mail", Membership, json!({})),
        form("/api/members/choose-mail", Membership, json!({ "shown": ["endings"] })),
        form("/api/members/end-sign-ins", MoreThanViewing, json!({ "member": member })),
        form(
            "/api/members/copy-access",
            MoreThanViewing,
            json!({ "member": member, "like": "guest@acme.example" }),
        ),
        form("/api/members/change-groups", MoreThanViewing, json!({ "member": member, "join": "Editors" })),
        form(
            "/api/reviews/decide-found",
            Responsibility,
            json!({ "review": filtered, "shown": "1", "keep": "true" }),
        ),
        page("/o/{slug}/me/why", Right, "?action=view&node=roadmap"),
        page("/o/{slug}/audit", MoreThanViewing, ""),
        page("/o/{slug}/audit.csv", MoreThanViewing, ""),
        page("/o/{slug}/reviews", MoreThanViewing, ""),
        page("/o/{slug}/reviews/{id}", Responsibility, &review.to_string()),
        page("/o/{slug}/review.csv", MoreThanViewing, &format!("?review={signed}")),
        page("/o/{slug}/rights/{id}", Membership, "copy.items"),
        load("/api/rights/page", Membership, json!({ "privilege": "copy.items", "listing": {} })),
        form(
            "/api/rights/give",
            MoreThanViewing,
            json!({ "privilege": "copy.items", "who": "lead@acme.example", "role": "copy_items" }),
        ),
        page("/o/{slug}/search", Membership, "?q=zzz"),
        load("/api/search/find", Membership, json!({ "typed": "zzz" })),
        page("/o/{slug}/trash", Right, ""),
        page("/o/{slug}/move/{id}", MoreThanViewing, &board),
        load("/api/access/explore", MoreThanViewing, list()),
        load("/api/access/explore-own", Right, list()),
        load("/api/access/nodes", Right, json!({ "typed": "r" })),
        form("/api/access/begin-view-as", MoreThanViewing, json!({ "member": member })),
        form("/api/access/end-view-as", Membership, json!({})),
        load("/api/audit/log", MoreThanViewing, list()),
        load("/api/reviews/list", MoreThanViewing, list()),
        load("/api/reviews/page", Responsibility, json!({ "review": review, "listing": {} })),
        form("/api/reviews/start-for-roles", MoreThanViewing, json!({})),
        form("/api/reviews/start-for-teamspace", MoreThanViewing, json!({ "teamspace": "platform" })),
        form(
            "/api/reviews/decide",
            Responsibility,
            json!({ "review": review, "items": [item(review).await], "keep": "true" }),
        ),
        form("/api/reviews/sign-off", Responsibility, json!({ "review": review })),
        form("/api/reviews/cancel", Responsibility, json!({ "review": spare })),
        form("/api/requests/ask", Membership, json!({ "wanted": "export.payroll" })),
        form(
            "/api/requests/settle",
            Responsibility,
            json!({ "request": request, "grant": "true", "role": "shape_editor" }),
        ),
        load("/api/trash/list", Right, list()),
        form("/api/trash/restore", Responsibility, json!({ "node": trashed })),
        form("/api/trash/destroy", Responsibility, json!({ "node": doomed })),
        load("/api/teamspaces/destinations", MoreThanViewing, json!({ "node": board, "listing": {} })),
        load("/api/teamspaces/owner-candidates", MoreThanViewing, json!({ "node": board, "typed": "a" })),
        form("/api/teamspaces/move", MoreThanViewing, json!({ "node": board, "destination": folder })),
        form(
            "/api/teamspaces/transfer",
            MoreThanViewing,
            json!({ "node": board, "who": "lead@acme.example" }),
        ),
        form(
            "/api/teamspaces/guidelines",
            MoreThanViewing,
            json!({ "node": teamspace, "text": "Be brief." }),
        ),
        load("/api/accounts/security", SignIn, json!({})),
        load("/api/accounts/link", Secret(404), json!({ "token": "guess" })),
        form("/api/accounts/reset-password", Secret(404), json!({ "token": "guess", "password": PASSWORD })),
        form("/api/accounts/second-step", Secret(401), json!({ "code": "000000" })),
        form("/api/accounts/finish-passkey-sign-in", Secret(422), json!({ "answer": "{}" })),
        form("/api/accounts/begin-passkey-sign-in", NothingToBegin, json!({})),
        form("/api/accounts/request-reset", NothingToBegin, json!({ "email": "admin@acme.example" })),
        form("/api/accounts/confirm-address", SignInAnd(404), json!({ "token": "guess" })),
        form("/api/accounts/request-verification", SignInAnd(409), json!({})),
        form("/api/accounts/confirm-authenticator", SignInAnd(422), json!({ "code": "000000" })),
        form("/api/accounts/finish-passkey", SignInAnd(422), json!({ "answer": "{}" })),
        form("/api/accounts/remove-authenticator", SignInAnd(422), wrong()),
        form("/api/accounts/remove-passkey", SignInAnd(422), wrong()),
        form("/api/accounts/new-recovery-codes", SignInAnd(422), wrong()),
        form("/api/accounts/revoke-token", SignInAnd(404), json!({ "token": member })),
        form("/api/accounts/delete", SignInAnd(422), wrong()),
        form("/api/accounts/begin-authenticator", SignIn, right()),
        form("/api/accounts/cancel-authenticator", SignIn, json!({})),
        form("/api/accounts/begin-passkey", SignIn, json!({ "name": "Laptop", "current": PASSWORD })),
        form(
            "/api/accounts/request-address",
            SignIn,
            json!({ "email": "boss@acme.example", "current": PASSWORD }),
        ),
        form("/api/accounts/rename", SignIn, json!({ "name": "Boss" })),
        form("/api/accounts/end-sign-ins", SignIn, json!({})),
        load("/api/organizations/data", MoreThanViewing, json!({})),
        load("/api/organizations/settings", MoreThanViewing, json!({})),
        form("/api/organizations/edit", MoreThanViewing, json!({ "name": "Acme Ltd" })),
        form("/api/organizations/strict-separation", MoreThanViewing, json!({ "on": "true" })),
        form("/api/organizations/require-second-factor", MoreThanViewing, json!({ "on": "false" })),
        load("/api/plans/statement", MoreThanViewing, json!({ "month": month, "listing": {} })),
        load("/api/tasks/list", MoreThanViewing, list()),
        form("/api/members/last-day", Right, json!({ "member": guest, "ends": "2099-03-27" })),
        load("/api/tasks/page", Right, list()),
        load("/api/groups/candidates", Right, json!({ "typed": "con" })),
        form("/api/organizations/limit-invitations", Right, json!({ "on": "true" })),
        form(
            "/api/tasks/intended-roles",
            Right,
            json!({ "role": "approver", "shown": "1", "give": "false" }),
        ),
        form(
            "/api/tasks/intended-role",
            MoreThanViewing,
            json!({ "member": guest, "role": "reviewer", "give": "true" }),
        ),
        load("/api/uploads/page", Ownership, json!({ "upload": upload, "listing": {} })),
        form("/api/uploads/apply", Ownership, json!({ "upload": upload, "shown": shown })),
        file("/api/uploads/members", "email\nfive@acme.example"),
        file("/api/uploads/data-model", r#"{"format": 1, "roles": []}"#),
        load("/api/data-model/page", MoreThanViewing, json!({})),
        load("/api/roles/matrix", MoreThanViewing, list()),
        load("/api/privileges/list", MoreThanViewing, list()),
        form("/api/privileges/create", MoreThanViewing, json!({ "key": "pay.run", "label": "Pay" })),
        form("/api/privileges/update", MoreThanViewing, json!({ "key": "pay.run", "label": "Run payroll" })),
        form("/api/privileges/delete", MoreThanViewing, json!({ "key": "pay.run" })),
        load("/api/groups/list", MoreThanViewing, list()),
        load("/api/groups/page", MoreThanViewing, json!({ "group": group, "listing": {} })),
        form("/api/groups/create", MoreThanViewing, json!({ "name": "Sales" })),
        form(
            "/api/groups/update",
            MoreThanViewing,
            json!({ "group": group, "name": "Money", "roles": ["publisher"] }),
        ),
        form(
            "/api/groups/add-member",
            MoreThanViewing,
            json!({ "group": group, "who": "lead@acme.example" }),
        ),
        form("/api/groups/remove-member", MoreThanViewing, json!({ "group": group, "member": grouped })),
        form("/api/groups/delete", MoreThanViewing, json!({ "group": group })),
        form("/api/members/assign", MoreThanViewing, json!({ "members": [member], "assigned": "approver" })),
        form(
            "/api/members/act",
            MoreThanViewing,
            json!({ "members": [member], "change": "join", "group": "viewers" }),
        ),
        form("/api/members/suspend", MoreThanViewing, json!({ "member": grouped, "suspended": "true" })),
        load("/api/accounts/start", Nothing, json!({})),
        load("/api/accounts/page", SignIn, json!({})),
        load("/api/accounts/overview", SignIn, json!({})),
        form("/api/accounts/sign-up", Secret(409), sign_up),
        form(
            "/api/accounts/sign-in",
            Secret(422),
            json!({ "email": "admin@acme.example", "password": "a wrong guess" }),
        ),
        load("/api/organizations/shell", Membership, json!({})),
        load("/api/organizations/landing", Membership, list()),
        form("/api/organizations/create", SignIn, json!({ "organization": "Second" })),
        load("/api/plans/page", MoreThanViewing, list()),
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
        form(
            "/api/invitations/act",
            MoreThanViewing,
            json!({ "act": "revoke", "invitations": [pending[2].id] }),
        ),
        load("/api/members/list", MoreThanViewing, list()),
        load("/api/members/page", MoreThanViewing, json!({ "member": member, "listing": {} })),
        load("/api/members/profile", Right, list()),
        load("/api/members/candidates", MoreThanViewing, json!({ "typed": "a" })),
        form("/api/members/edit-roles", MoreThanViewing, json!({ "member": member, "roles": ["viewer"] })),
        form("/api/members/remove", MoreThanViewing, json!({ "member": member })),
        load("/api/roles/list", MoreThanViewing, list()),
        load("/api/roles/editor", MoreThanViewing, json!({ "role": "auditor" })),
        form("/api/roles/create", MoreThanViewing, json!({ "name": "Planner" })),
        form(
            "/api/roles/update",
            MoreThanViewing,
            json!({ "role": "auditor", "version": version, "name": "Inspector" }),
        ),
        form("/api/roles/reset", MoreThanViewing, json!({ "role": "viewer", "version": viewer_version })),
        form("/api/roles/delete", MoreThanViewing, json!({ "role": "auditor" })),
        load("/api/sharing/screen", MoreThanViewing, json!({ "node": board, "listing": {} })),
        load("/api/sharing/candidates", MoreThanViewing, json!({ "node": board, "typed": "a" })),
        form(
            "/api/sharing/share",
            MoreThanViewing,
            json!({ "node": board, "who": "group:viewers", "level": "viewer" }),
        ),
        form(
            "/api/sharing/unshare-invited",
            MoreThanViewing,
            json!({ "node": board, "invitation": invited }),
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
        Endpoint {
            route: "/api/members/leave",
            needs: Ownership,
            call: Call::Form(json!({ "slug": "twin" })),
        },
        form(
            "/api/organizations/delete",
            MoreThanViewing,
            json!({ "confirmation": "acme", "current": PASSWORD }),
        ),
        form(
            "/api/accounts/change-password",
            SignIn,
            json!({ "current": PASSWORD, "password": "amber kettle meadow" }),
        ),
        form("/api/accounts/sign-out", Nothing, json!({})),
    ]
}
