use wardroom_domain::questions::Cell;
use wardroom_service::{
    Actor,
    access::{self, questions},
    groups, members, sharing,
};

use crate::fixtures::cast::*;

fn asking(options: &[(&str, &str)]) -> Listing {
    options.iter().fold(Listing::default(), |listing, (name, value)| listing.with(name, value))
}

/// Each row on a line. A moment is written as its distance from today, in days.
async fn answer(cast: &Cast, name: &str, options: &[(&str, &str)]) -> Vec<String> {
    let page = questions::page(&cast.actor(name).await, &asking(options)).await.unwrap();
    let cell = |cell| match cell {
        Cell::Text(text) => text,
        Cell::Moment(at) | Cell::End(at) => {
            (at.0 / Timestamp::DAY - cast.app.now().0 / Timestamp::DAY).to_string()
        }
    };
    let rows = page.report.unwrap().unwrap().rows.rows.into_iter();
    let line = |row: wardroom_domain::questions::ReportRow| {
        row.person.map(|(it, _)| it.name).into_iter().chain(row.cells.into_iter().map(cell))
    };
    rows.map(|row| line(row).collect::<Vec<_>>().join(" | ")).collect()
}

#[apply(on_both_databases!)]
async fn holders_are_listed_for_each_spell_with_its_source(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (guest, lead) = (cast.id("guest").await, cast.id("lead").await);
    cast.wait_days(2);
    let admin = cast.actor("admin").await;
    members::give_role(&admin, &[guest], "admin", "").await.unwrap();
    members::take_role(&admin, &[guest], "admin").await.unwrap();
    members::give_role(&admin, &[cast.id("viewer").await], "admin", &cast.date_in(1)).await.unwrap();
    groups::add_member(&admin, cast.group("admins").await, "Lead").await.unwrap();
    cast.wait_days(3);
    members::remove(&cast.actor("admin").await, lead, heir("admin@acme.example")).await.unwrap();
    cast.wait_days(2);

    let spells = [
        "Admin | The role Admin | Before this period | Still held",
        "Admin Committer | The role Admin | Before this period | Still held",
        "Guest | The role Admin | -5 | -5",
        "Lead | The role Admin, from the group Admins | -5 | -2",
        "Viewer | The role Admin | -5 | -4",
    ];
    for right in ["role:admin", "view.billing"] {
        assert_eq!(answer(&cast, "admin", &[("right", right), ("from", &cast.date_in(-6))]).await, spells);
    }
    let day = cast.date_in(-3);
    let on_one_day = [("right", "role:admin"), ("from", &day), ("to", &day)];
    assert_eq!(
        answer(&cast, "admin", &on_one_day).await[2..],
        ["Lead | The role Admin, from the group Admins | Before this period | Beyond this period"]
    );

    let admin = cast.actor("admin").await;
    let file = String::from_utf8(questions::export(&admin, &asking(&on_one_day)).await.unwrap()).unwrap();
    assert_eq!((file.lines().count(), file.contains(r#""lead@acme.example","Lead","#)), (4, true));
    cast.refuses(
        questions::export(&admin, &asking(&[("right", "role:admin"), ("to", "2020-01-01")])),
        Invalid,
        "begins on",
    )
    .await;
    cast.refuses(questions::page(&cast.actor("editor").await, &asking(&on_one_day)), Forbidden, "").await;
}

#[apply(on_both_databases!)]
async fn those_who_hold_only_a_board_reach_inside_its_teamspace(backend: Backend) {
    let cast = Cast::new(backend).await;
    let before = cast.moment().to_rfc3339();
    sharing::share(&cast.actor("admin").await, cast.node("ledger").await, "Guest", "viewer", "")
        .await
        .unwrap();
    let guest =
        "Guest | Viewer | In the board Finance / Ledger: Viewer, shared on the board Ledger.".to_owned();
    assert!(answer(&cast, "admin", &[("tab", "inside"), ("node", "Finance")]).await.contains(&guest));
    assert!(
        !answer(&cast, "admin", &[("tab", "inside"), ("node", "Finance"), ("at", &before)])
            .await
            .contains(&guest)
    );
    let who_can = asking(&[("action", "view"), ("node", "Finance")]);
    assert_eq!(
        access::inspect_dated(&cast.actor("admin").await, &who_can, false).await.unwrap().others_inside,
        1
    );
}

#[apply(on_both_databases!)]
async fn idleness_ends_and_differences(backend: Backend) {
    let cast = Cast::new(backend).await;
    assert_eq!(answer(&cast, "admin", &[("tab", "idle")]).await, [""; 0]);
    cast.wait_days(91);
    Actor::enter(&cast.account(&address("guest")).await, "acme").await.unwrap();
    let idle = answer(&cast, "admin", &[("tab", "idle")]).await;
    assert_eq!((idle.len(), &*idle[0]), (16, "Admin | Never | -91 | Admin"));

    let (admin, guest) = (cast.actor("admin").await, cast.id("guest").await);
    members::set_last_day(&admin, guest, &cast.date_in(9)).await.unwrap();
    members::give_role(&admin, &[guest], "reviewer", &cast.date_in(40)).await.unwrap();
    sharing::share(&admin, cast.node("ledger").await, "group:viewers", "viewer", &cast.date_in(3))
        .await
        .unwrap();
    let ending =
        ["Viewer on the board Finance / Ledger, for the group Viewers | 3", "Guest | Their membership | 9"];
    assert_eq!(answer(&cast, "admin", &[("tab", "ending")]).await, ending);
    assert!(
        answer(&cast, "hr", &[("tab", "ending")]).await[0]
            .starts_with("Viewer on a place that you cannot see")
    );

    assert_eq!(
        answer(&cast, "admin", &[("tab", "compare"), ("who", "Lead"), ("other", "Committer")]).await,
        [
            "The role Commit User | No | Yes",
            "The privilege “Commit changes” | No | Yes",
            "On the teamspace Finance | Editor | Viewer",
            "On the teamspace Platform | Admin | Editor",
        ]
    );
}
