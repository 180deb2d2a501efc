use wardroom_domain::items::Values;

use crate::fixtures::landscape::*;

#[apply(on_both_databases!)]
async fn each_edit_takes_exactly_its_own_privilege(backend: Backend) {
    let Landscape { cast, billing, payroll, .. } = Landscape::new(backend).await;
    let expected = [
        ("create_items", "create"),
        ("copy_items", "copy"),
        ("delete_items", "delete"),
        ("edit_items", "create edit link delete"),
        ("massupdate_items", "mass"),
        ("view_browse", ""),
        ("reviewer", ""),
    ];
    for (name, allowed) in expected {
        let actor = cast.actor(name).await;
        let outcomes = [
            ("create", items::create(&actor, "server", values(&[("name", "web-01")])).await.map(drop)),
            ("copy", items::copy(&actor, ticked(billing), "").await.map(drop)),
            (
                "edit",
                items::update(&actor, billing, values(&[("owner", "Bo")]), Values::new()).await.map(drop),
            ),
            ("link", items::link(&actor, billing, "uses", false, "db-01").await),
            ("mass", items::mass_update(&actor, ticked(billing), "owner", "Cy").await.map(drop)),
            ("delete", items::delete(&actor, ticked(payroll)).await.map(drop)),
            (
                "import",
                items::upload::import(&actor, "name,shape\nWiki,Server".into(), Default::default(), false)
                    .await
                    .map(drop),
            ),
            ("export", items::exports::export(&actor, &Listing::default()).await.map(drop)),
            ("history", items::history(&actor, billing, &Listing::default()).await.map(drop)),
        ];
        for (step, outcome) in outcomes {
            match allowed.split(' ').any(|each| each == step) {
                true => outcome.unwrap(),
                false => assert_refusal(outcome, Forbidden, "You need the privilege"),
            }
        }
        assert_eq!(items::list(&actor, &Listing::default()).await.is_ok(), name != "reviewer");
        assert_eq!(items::catalog(&actor, &Listing::default()).await.is_ok(), name == "reviewer");
    }
    assert_eq!(cast.repository("name").await, ["Billing", "db-01", "Payroll"]);
    assert_eq!(cast.repository("owner").await, ["Ann", "", "Ann"]);
}

#[apply(on_both_databases!)]
async fn the_list_shows_ones_own_draft_and_nobody_elses(backend: Backend) {
    let Landscape { cast, billing, payroll, server } = Landscape::new(backend).await;
    let editor = cast.actor("editor").await;
    let wiki = create(&editor, "Wiki").await;
    set(&editor, billing, "name", "Invoicing").await;
    set(&editor, billing, "annual_cost", "10.000,5").await;
    set(&editor, payroll, "status", "operational").await;
    items::delete(&editor, ticked(server)).await.unwrap();

    let applications = || Listing::default().with("shape", "application");
    assert_eq!(listed(&editor, Listing::default()).await, ["-db-01", "~Invoicing", "~Payroll", "+Wiki"]);
    assert_eq!(listed(&editor, Listing::searching("invoic")).await, ["~Invoicing"]);
    assert_eq!(listed(&editor, Listing::searching("%")).await, [""; 0]);
    assert_eq!(listed(&editor, Listing::default().with("state", "create")).await, ["+Wiki"]);
    assert_eq!(
        listed(&editor, applications().with("sort", "annual_cost")).await,
        ["~Payroll", "~Invoicing", "+Wiki"]
    );
    assert_eq!(
        listed(&editor, applications().with("where", "status=Operational")).await,
        ["~Invoicing", "~Payroll"]
    );
    assert_eq!(listed(&editor, applications().with("where", "status=")).await, ["+Wiki"]);

    let lead = cast.actor("lead").await;
    assert_eq!(
        listed(&lead, Listing::default().with("sort", "-name")).await,
        ["Payroll", "db-01", "Billing"]
    );
    assert_refusal(items::page(&lead, wiki, &Listing::default()).await, NotFound, "");
    assert_refusal(change_sets::page(&lead, draft_id(&editor), &Listing::default()).await, NotFound, "");
    let catalog = items::catalog(&editor, &applications()).await.unwrap().items.unwrap();
    assert_eq!(catalog.rows.iter().map(|row| row.item.name()).collect::<Vec<_>>(), ["Billing", "Payroll"]);
}

#[apply(on_both_databases!)]
async fn a_mass_update_is_all_or_nothing(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let actor = cast.actor("massupdate_items").await;
    let all = |listing| Targets::Matching(listing);
    cast.refuses(
        items::mass_update(&actor, all(Listing::default()), "owner", "Bo"),
        Invalid,
        "The shape Server has no field",
    )
    .await;
    let applications = || all(Listing::default().with("shape", "application"));
    cast.refuses(
        items::mass_update(&actor, applications(), "annual_cost", "1,200"),
        Invalid,
        "could be 1200 or 1.2",
    )
    .await;
    assert_eq!(items::mass_update(&actor, applications(), "status", "Retired").await.unwrap(), 1);
    assert_eq!(listed(&actor, Listing::default()).await, ["~Billing", "db-01", "Payroll"]);
}

#[apply(on_both_databases!)]
async fn an_item_shows_its_dependencies_both_ways_and_its_history_outlives_it(backend: Backend) {
    let Landscape { cast, billing, server, .. } = Landscape::new(backend).await;
    let committer = cast.actor("committer").await;
    items::link(&committer, billing, "uses", true, "payroll").await.unwrap();
    let neighbours = items::page(&committer, billing, &Listing::default()).await.unwrap().neighbours.rows;
    let summary: Vec<_> = neighbours
        .iter()
        .map(|each| (each.dependency.source == billing, each.other.name(), each.change))
        .collect();
    assert_eq!(summary, [(true, "db-01", None), (false, "Payroll", Some(ChangeKind::Link))]);
    cast.refuses(items::link(&committer, billing, "uses", false, "Billing"), Invalid, "two different items")
        .await;

    items::delete(&committer, ticked(server)).await.unwrap();
    commit_draft(&committer).await.unwrap();
    let history = items::history(&cast.actor("auditor").await, server, &Listing::default()).await.unwrap();
    let kinds: Vec<_> = history.rows.rows.iter().map(|row| row.kind).collect();
    assert_eq!(kinds, [ChangeKind::Delete, ChangeKind::Unlink, ChangeKind::Link, ChangeKind::Create]);
    assert_eq!(
        (history.name.as_str(), history.rows.rows[1].title.as_str()),
        ("db-01", "Billing → Runs on → db-01")
    );
}

#[apply(on_both_databases!)]
async fn an_export_keeps_formulas_as_text_and_has_the_saved_columns(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let committer = cast.actor("committer").await;
    set(&committer, billing, "owner", "=1+1").await;
    set(&committer, billing, "annual_cost", "-5.5").await;
    commit_draft(&committer).await.unwrap();
    items::exports::save_set(&committer, "Costs", "application", &keys(&["annual_cost", "owner", "name"]))
        .await
        .unwrap();
    let saved = items::exports::page(&committer, None).await.unwrap().saved.unwrap();
    let file = items::exports::export(&committer, &Listing::default().with("set", &saved[0].id.to_string()))
        .await
        .unwrap();
    assert_eq!(
        String::from_utf8(file).unwrap().replace('"', ""),
        "\u{feff}name,owner,annual_cost\nBilling,'=1+1,-5.5\nPayroll,Ann,1200.5\n"
    );
}

#[apply(on_both_databases!)]
async fn an_organizations_file_carries_its_items_drafts_and_submissions(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let editor = cast.actor("editor").await;
    set(&editor, billing, "owner", "Bo").await;
    let id = change_sets::approval::submit(&editor, draft_id(&editor), 1, &[address("approver")], "Please")
        .await
        .unwrap();
    let file = cast.export("acme").await;

    let elsewhere =
        Cast::empty(if backend == Backend::Sqlite { Backend::Postgres } else { Backend::Sqlite }).await;
    elsewhere.import(&file).await.unwrap();
    assert_eq!(
        elsewhere.export("acme").await["records"]["tables"]["proposals"],
        file["records"]["tables"]["proposals"]
    );
    change_sets::approval::approve(&elsewhere.actor("approver").await, id, "").await.unwrap();
    assert_eq!(elsewhere.repository("owner").await, ["Bo", "", "Ann"]);
}

#[apply(on_both_databases!)]
async fn one_bad_row_takes_no_list_down_however_it_is_sorted(backend: Backend) {
    let cast = Cast::new(backend).await;
    let actor = cast.actor("committer").await;
    for (name, cost) in [("Bad", "1"), ("Cheap \"é\\", "9"), ("Dear", "10.5"), ("Odd", "777")] {
        set(&actor, create(&actor, name).await, "annual_cost", cost).await;
    }
    commit_draft(&actor).await.unwrap();
    create(&actor, "Draft").await;
    cast.bed.execute("UPDATE items SET fields = replace(fields, '777', 'n/a')").await;
    for broken in ["{", "[1]", r#"{"name":7}"#, r#"{"name":"\ud800"}"#] {
        for (table, name) in [("items", "bad"), ("proposals", "draft")] {
            cast.bed
                .execute(&format!("UPDATE {table} SET fields = '{broken}' WHERE sort_name = '{name}'"))
                .await;
        }
        let sorted = |by: &str| Listing {
            options: [("shape", "application"), ("sort", by)]
                .map(|(name, value)| (name.to_owned(), value.to_owned()))
                .into(),
            ..Listing::default()
        };
        let names = async |by| {
            let rows = items::list(&actor, &sorted(by)).await.unwrap().items.rows;
            rows.iter().map(|row| row.item.name().split(' ').next().unwrap().to_owned()).collect::<Vec<_>>()
        };
        assert_eq!(names("annual_cost").await, ["Cheap", "Dear", "bad", "draft", "Odd"], "{broken}");
        assert_eq!(names("owner").await.len(), 5);
        assert_eq!(draft(&actor).await.diff.rows.rows.len(), 1);
    }
}

#[apply(on_both_databases!)]
async fn a_search_sees_the_drafts_values_and_not_those_that_it_replaces(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let editor = cast.actor("editor").await;
    set(&editor, billing, "owner", "Zoe").await;
    for (words, found) in [("ann", vec!["Payroll"]), ("zoe billing", vec!["~Billing"]), ("ann zoe", vec![])] {
        assert_eq!(listed(&editor, Listing::searching(words)).await, found, "{words}");
    }
    assert_eq!(items::list(&editor, &Listing::searching("ann")).await.unwrap().items.position.total, 1);
    assert_eq!(listed(&cast.actor("lead").await, Listing::searching("ann")).await, ["Billing", "Payroll"]);
}

#[apply(on_both_databases!)]
async fn a_filter_that_the_shape_cannot_have_is_dropped(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let editor = cast.actor("editor").await;
    for term in ["status=Not one of its choices", "annual_cost=900", "nonsense"] {
        let listing = Listing::default().with("shape", "server").with("where", term);
        assert_eq!(listed(&editor, listing).await, ["db-01"], "{term}");
    }
}
