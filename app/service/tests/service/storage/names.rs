use wardroom_domain::{invitations::Outcome, items::Matching};
use wardroom_service::{Actor, Location, Wardroom, accounts, groups, invitations, members, roles, sharing};

use crate::fixtures::landscape::*;

async fn found(actor: &Actor, listing: Listing) -> Vec<String> {
    let rows = members::list(actor, &listing).await.unwrap().members.rows;
    rows.into_iter().map(|row| row.person.name).collect()
}

#[apply(on_both_databases!)]
async fn members_are_found_and_sorted_whatever_their_accents(backend: Backend) {
    let (_cast, admin) = Cast::nord(backend).await;
    let cases = [
        ("jer", "Jérémie Faure"),
        ("muller", "Zoë Müller"),
        ("o'neil", "Pat O’Neil"),
        ("Kiss, Anna", "Kiss Anna"),
        ("anna kiss", "Kiss Anna"),
        ("isik", "Işık Demir"),
    ];
    for (search, name) in cases {
        assert_eq!(found(&admin, Listing::searching(search)).await, [name]);
        assert_eq!(found(&admin, Listing::searching(search).with("state", "active")).await, [name]);
        assert_eq!(members::candidates(&admin, search).await.unwrap()[0].name, name);
    }
    let all = found(&admin, Listing::default()).await;
    let first_names: Vec<&str> = all.iter().map(|name| name.split(' ').next().unwrap()).collect();
    assert_eq!(first_names.join(" "), "Admin Émile İpek Işık Jérémie Jörg Kiss Łukasz Pat Zoë");
}

#[apply(on_both_databases!)]
async fn items_are_found_and_sorted_alike_in_a_draft_and_once_committed(backend: Backend) {
    let (cast, admin) = Cast::nord(backend).await;
    items::upload::import(&admin, sample_file("i-sort.csv"), Matching::default(), false).await.unwrap();
    let order = ["Ärztedaten", "🚀 Booster", "Café portal", "İzmir gateway", "vm1", "vm2", "vm10", "Zebra"];
    assert_eq!(listed(&admin, Listing::default()).await, order.map(|name| format!("+{name}")));
    commit_draft(&admin).await.unwrap();
    assert_eq!(listed(&admin, Listing::default()).await, order);
    assert_eq!(cast.repository("name").await, order);
    for (search, name) in [("cafe", "Café portal"), ("izmir", "İzmir gateway"), ("arzte", "Ärztedaten")] {
        assert_eq!(listed(&admin, Listing::searching(search)).await, [name]);
    }

    for (name, owner) in [("A", "Zoë"), ("B", ""), ("C", "Émile"), ("D", "team 10"), ("E", "Team 9")] {
        items::create(&admin, "service", values(&[("name", name), ("owner", owner)])).await.unwrap();
    }
    let by = async |sort| {
        listed(&admin, Listing::default().with("shape", "service").with("sort", sort)).await.concat()
    };
    assert_eq!((by("owner").await, by("-owner").await), ("+C+E+D+A+B".to_owned(), "+A+D+E+C+B".to_owned()));
}

#[tokio::test]
async fn pasted_addresses_lose_their_marks_and_one_mailbox_gets_one_invitation() {
    let (cast, admin) = Cast::nord(Backend::Sqlite).await;
    let cases = [
        ("invite-invisible.txt", "lrm@nord.example zw@nord.example bidi@nord.example"),
        ("invite-lookalike.txt", "yasin@nord.example o'hara@nord.example"),
        ("invite-idn.txt", "max@xn--mller-kva.example"),
        ("invite-names.txt", "kim@nord.example info@nord.example alee@nord.example"),
    ];
    for (file, addresses) in cases {
        let before = cast.mail().await.len();
        let results =
            invitations::invite(&admin, &String::from_utf8(sample_file(file)).unwrap(), "").await.unwrap();
        assert!(results.iter().all(|result| result.outcome == Outcome::Sent), "{results:?}");
        let mut sent: Vec<String> = cast.mail().await.into_iter().skip(before).map(|mail| mail.to).collect();
        sent.sort_by_key(|to| addresses.find(to));
        assert_eq!(sent.join(" "), addresses);
    }
    for search in ["o’hara", "max@müller.example"] {
        assert_eq!(invitations::list(&admin, &Listing::searching(search)).await.unwrap().rows.len(), 1);
    }
    for (signed_up, typed) in
        [("İREM@sued.example", "irem@sued.example"), ("eva@bücher.example", "eva@xn--bcher-kva.example")]
    {
        cast.sign_up(signed_up).await;
        assert!(accounts::sign_in(&cast.app, CLIENT, typed, PASSWORD).await.is_ok(), "{typed}");
    }
}

#[tokio::test]
async fn a_name_that_only_looks_different_is_refused_as_taken() {
    let (cast, admin) = Cast::nord(Backend::Sqlite).await;
    groups::create(&admin, "Sales EU").await.unwrap();
    roles::create(&admin, "Sales EU", "", None).await.unwrap();
    wardroom_service::shapes::create_shape(&admin, "Sales EU", "business").await.unwrap();
    for alike in ["Sales  EU", "Sales\u{a0}EU", "sales\u{200b} eu"] {
        cast.refuses(groups::create(&admin, alike), Invalid, "already a group").await;
        cast.refuses(roles::create(&admin, alike, "", None), Invalid, "already a role").await;
        cast.refuses(
            wardroom_service::shapes::create_shape(&admin, alike, "business"),
            Invalid,
            "Two shapes",
        )
        .await;
    }
    groups::create(&admin, "Salés EU").await.unwrap();
}

#[apply(on_both_databases!)]
async fn sharing_with_a_name_that_fits_two_members_asks_which(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        let others = (0..9).map(|number| (format!("Jo Ann {number}"), false));
        let namesakes =
            [("Jo Ann", false), ("Jö  Ann", false), ("Al Bo", false), ("Al Bo", true), ("Cy Dö", false)];
        for (number, (name, suspended)) in
            others.chain(namesakes.map(|(name, off)| (name.to_owned(), off))).enumerate()
        {
            push(
                &mut file["members"],
                json!({ "email": address(&format!("m{number}")), "name": name, "suspended": suspended }),
            );
        }
    })
    .await;
    let (admin, board) = (cast.actor("admin").await, cast.node("roadmap").await);
    let share = |who| sharing::share(&admin, board, who, "viewer", "");
    cast.refuses(share("Jo Ann"), Invalid, "Jö  Ann (m10@acme.example) or Jo Ann (m9@acme.example)?").await;
    cast.refuses(share("al bo"), Invalid, "Do you mean").await;
    assert_eq!(share("Do, Cy").await.unwrap().with.value, address("m13"));
}

#[apply(on_both_databases!)]
async fn stored_names_are_migrated_and_accounts_with_one_address_both_keep_working(backend: Backend) {
    let cast = Cast::new(backend).await;
    invitations::invite(&cast.actor("admin").await, "one@x.example max@müller.example", "").await.unwrap();
    for (name, stored) in [
        ("lead", "eva@bücher.example"),
        ("guest", "eva@xn--bcher-kva.example"),
        ("viewer", "\u{200e}o’hara@x.example"),
    ] {
        accounts::set_password_as_operator(&cast.app, &address(name), &format!("{PASSWORD} {name}"))
            .await
            .unwrap();
        for table in ["accounts", "members"] {
            cast.bed
                .execute(&format!("UPDATE {table} SET email = '{stored}' WHERE email = '{}'", address(name)))
                .await;
        }
    }
    let older = "UPDATE members SET name = 'Émile' WHERE email = 'editor@acme.example'; \
        UPDATE invitations SET email = 'max@müller.example' WHERE email = 'one@x.example'; \
        UPDATE members SET sort_key = '', search_text = ''; UPDATE name_forms SET version = ''; DELETE FROM access_history";
    cast.bed.execute(older).await;

    let app = Wardroom::open(&Location::from_url(&cast.bed.url).unwrap(), cast.app.settings().clone())
        .await
        .unwrap();
    let admin = Actor::impersonate_as_operator(&app, "acme", &address("admin")).await.unwrap();
    assert_eq!(found(&admin, Listing::searching("emile")).await, ["Émile"]);
    assert_eq!(found(&admin, Listing::searching("eva@bücher")).await.len(), 2);
    assert_eq!(invitations::list(&admin, &Listing::default()).await.unwrap().rows.len(), 1);
    assert_eq!(
        accounts::duplicates_as_operator(&app).await.unwrap(),
        [["eva@bücher.example", "eva@xn--bcher-kva.example"]]
    );
    for (typed, name) in [
        ("eva@bücher.example", "lead"),
        ("eva@xn--bcher-kva.example", "lead"),
        ("eva@xn--bcher-kva.example", "guest"),
        ("o'hara@x.example", "viewer"),
    ] {
        assert!(
            accounts::sign_in(&app, CLIENT, typed, &format!("{PASSWORD} {name}")).await.is_ok(),
            "{typed} {name}"
        );
    }

    let (elsewhere, file) = (Cast::empty(backend).await, cast.export("acme").await);
    elsewhere.import(&file).await.unwrap();
    assert_eq!(elsewhere.export("acme").await, file);
}
