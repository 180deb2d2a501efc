//! The commands of the real binary.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use wardroom_service::{Location, Settings, Wardroom, accounts};
use wardroom_testbed::{ACME, DECISIONS, Testbed};

use crate::fixtures::browser::*;

pub struct Ran {
    pub ok: bool,
    pub out: String,
    pub err: String,
}

pub fn run_with(bed: &Testbed, variables: &[(&str, &str)], arguments: &str, input: &[u8]) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wardroom"));
    command
        .args(arguments.split(' '))
        .current_dir(bed.folder())
        .env_clear()
        .env("PATH", wardroom_testbed::postgres_programs())
        .envs(variables.iter().copied());
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { ok: output.status.success(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn run(bed: &Testbed, arguments: &str, input: &str) -> Ran {
    run_with(bed, &[("WARDROOM_DATABASE_URL", &bed.url)], arguments, input.as_bytes())
}

pub async fn acme(backend: Backend) -> Testbed {
    let bed = Testbed::new(backend).await;
    std::fs::write(bed.folder().join("acme.json"), ACME).unwrap();
    let imported = run(&bed, "org import acme.json", "");
    assert!(
        imported.out.starts_with("Imported acme: 17 members, 7 nodes and 15 shares."),
        "{}",
        imported.err
    );
    bed
}

#[apply(on_both_databases!)]
async fn access_check_gives_the_expected_decision_for_every_acme_case(backend: Backend) {
    let bed = acme(backend).await;
    let cases: Vec<(&str, &str)> =
        DECISIONS.lines().skip(1).map(|line| line.rsplit_once('\t').unwrap()).collect();
    let questions: String = cases.iter().map(|(question, _)| format!("{question}\n")).collect();
    let answers = run(&bed, "access check acme", &questions).out;
    assert_eq!((cases.len(), answers.lines().count()), (1496, 1496));
    for ((question, expected), answer) in cases.into_iter().zip(answers.lines()) {
        let (decision, reason) = answer.split_once('\t').unwrap();
        assert_eq!(decision, expected, "{question}: {reason}");
        assert!(reason.ends_with('.'), "{question}: {reason}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn access_check_answers_as_of_a_moment() {
    let bed = acme(Backend::Sqlite).await;
    let check =
        |at: &str| run(&bed, &format!("access check acme --at {at}"), "auditor@acme.example view ledger\n");
    assert!(check("2020-01-01T00:00:00Z").out.starts_with("deny\tThe history of access begins on"));
    assert!(check("2098-12-31T23:59:59Z").out.starts_with("allow"));
    assert!(check("2099-01-01T01:00:00+01:00").out.starts_with("deny\tNeeds Viewer"));
    assert!(check("yesterday").err.contains("it is not a time like"));
}

#[apply(on_both_databases!)]
async fn access_check_denies_whatever_is_unknown_and_answers_every_line(backend: Backend) {
    let bed = acme(backend).await;
    let long = "x".repeat(5_000);
    let lines = [
        (
            "\u{feff} ADMIN@acme.example   view.export\r",
            "allow\tHas “Export items” (view.exports) through the role Admin.",
        ),
        ("nobody@acme.example view platform", "deny\tnobody@acme.example is not a member of Acme."),
        ("admin@acme.example fly", "deny\t“fly” is neither a privilege nor an action."),
        ("admin@acme.example view nowhere", "deny\tThere is no teamspace, folder or board “nowhere”."),
        ("admin@acme.example board.edit platform", "deny\t“board.edit” does not apply to a teamspace."),
        ("", "deny\tExpected EMAIL ACTION [NODE_KEY]."),
        (&long, "deny\tA line has up to 1000 bytes."),
        ("guest@acme.example board.edit roadmap", "allow\tEditor, shared on the board Roadmap."),
    ];
    let answers = run(&bed, "access check acme", &lines.map(|(question, _)| question).join("\n")).out;
    assert_eq!(answers.lines().collect::<Vec<_>>(), lines.map(|(_, answer)| answer));
    let unknown = run(&bed, "access check acne", "");
    assert!(!unknown.ok && unknown.err.contains("no organization “acne”"));
}

#[apply(on_both_databases!)]
async fn an_export_imports_again_through_a_pipe_into_the_default_database(backend: Backend) {
    let bed = acme(backend).await;
    let exported = run(&bed, "org export acme", "").out;
    assert!(run_with(&bed, &[], "org import - --data-dir elsewhere", exported.as_bytes()).ok);
    assert_eq!(run_with(&bed, &[("WARDROOM_DATA_DIR", "elsewhere")], "org export acme", b"").out, exported);
}

#[apply(on_both_databases!)]
async fn set_password_reads_one_line_of_standard_input(backend: Backend) {
    let bed = acme(backend).await;
    assert!(run(&bed, "account set-password Lead@acme.example", &format!(" {PASSWORD} \r\n")).ok);
    let app = Wardroom::open(&Location::from_url(&bed.url).unwrap(), Settings::default()).await.unwrap();
    accounts::sign_in(&app, [127, 0, 0, 1].into(), "lead@acme.example", &format!(" {PASSWORD} "))
        .await
        .unwrap();
    for (email, password, words) in [("lead", "short", "this one has 5"), ("nobody", PASSWORD, "no account")]
    {
        let refused = run(&bed, &format!("account set-password {email}@acme.example"), password);
        assert!(!refused.ok && refused.err.contains(words), "{}", refused.err);
    }
}

#[tokio::test]
async fn a_bad_setting_stops_start_up_with_its_name_and_no_secret() {
    let bed = Testbed::new(Backend::Sqlite).await;
    std::fs::write(bed.folder().join("a-file"), "{}").unwrap();
    let settings = [
        ("WARDROOM_LISTEN", "3000"),
        ("WARDROOM_DATA_DIR", "a-file/data"),
        ("WARDROOM_DATABASE_URL", "mysql://user:hunter2@127.0.0.1/db"),
        ("WARDROOM_DATABASE_URL", "postgres://user:hunter2@127.0.0.1:port/db"),
        ("WARDROOM_DATABASE_URL", "sqlite://no/such/folder/db"),
        ("WARDROOM_SMTP_URL", "http://user:hunter2@127.0.0.1"),
        ("WARDROOM_PUBLIC_URL", "https://wardroom.example/path"),
        ("WARDROOM_MAIL_FROM", "nobody"),
        ("WARDROOM_TRUSTED_PROXIES", "127.0.0.1,proxy"),
        ("WARDROOM_SIGN_UPS_PER_HOUR", "many"),
        ("WARDROOM_INVITATIONS_PER_DAY", "-1"),
        ("WARDROOM_PLAN_CHANGES", "nobody"),
        ("WARDROOM_SECRET_KEY", "hunter2"),
        ("WARDROOM_PLANS", "a-file"),
        ("WARDROOM_LOG", "wardroom=loud"),
    ];
    for (name, value) in settings {
        let ran = run_with(&bed, &[("WARDROOM_LISTEN", "127.0.0.1:0"), (name, value)], "serve", b"");
        assert!(!ran.ok && ran.err.contains(name) && !ran.err.contains("hunter2"), "{name}: {}", ran.err);
    }
    assert!(run_with(&bed, &[], "demo --listen 0.0.0.0:0", b"").err.contains("loopback only"));
    assert!(run_with(&bed, &[], "org export acme --data-dir typo", b"").err.contains("no database at typo"));
}

#[tokio::test]
async fn every_command_explains_itself_and_takes_the_storage_options() {
    let bed = Testbed::new(Backend::Sqlite).await;
    let commands = [
        ("serve", "/healthz"),
        ("demo", "one-click"),
        ("org import", "all or nothing"),
        ("org export", "as JSON"),
        ("account set-password", "standard input"),
        ("access check", "EMAIL ACTION"),
        ("members import", "--dry-run"),
        ("audit verify", "--known-hash"),
        ("org set-plan", "another plan"),
        ("account reset-second-factor", "passkeys"),
    ];
    for (command, words) in commands {
        let help =
            run(&bed, &format!("{command} --help"), "").out.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(
            [words, "--data-dir", "WARDROOM_DATABASE_URL"].iter().all(|part| help.contains(part)),
            "{help}"
        );
    }
}

#[apply(on_both_databases!)]
async fn members_import_prints_a_result_for_each_row_and_fails_if_one_is_refused(backend: Backend) {
    let bed = acme(backend).await;
    let (file, command) =
        ("email;role\nguest@acme.example;reviewer\noops;\n", "members import acme - --as admin@acme.example");
    let expected = "2\tguest@acme.example\tchanged\tGets the role Reviewer.\n3\t“oops”\trefused\t“oops” is not an email address.\n";
    for command in [&format!("{command} --dry-run"), command] {
        let ran = run(&bed, command, file);
        assert_eq!((ran.ok, ran.out.as_str()), (false, expected));
    }
    let again = run(&bed, command, "email;role\nguest@acme.example;reviewer");
    assert!(again.ok && again.out.contains("\tunchanged\t"));
    let refused = run(&bed, "members import acme - --as guest@acme.example", file);
    assert!(!refused.ok && refused.out.is_empty() && refused.err.contains("view.usermanagement"));
}

#[tokio::test]
async fn the_import_commands_match_columns_map_values_and_create_groups() {
    let bed = acme(Backend::Sqlite).await;
    let (items, file) =
        ("items import acme - --as admin@acme.example", "Host,a=b,Status,Owner\nweb-01,x,Up::Down,Ann");
    let options = "--shape Service --column Host=name --column a=b=description --column Owner= --value status:Up::Down=Ready";
    assert_eq!(run(&bed, &format!("{items} {options}"), file).out, "2\tweb-01\tadded\tService.\n");
    let again = run(&bed, items, &file.replace('x', "y"));
    assert_eq!(again.out, "2\tweb-01\tchanged\tService. Description: “x” becomes “y”.\n");
    assert!(
        again.err.contains("not used: “Owner”")
            && again.err.contains("matched as for a file with these headings")
    );
    assert!(run(&bed, &format!("{items} --value status=Ready"), file).err.contains("FIELD:FROM=TO"));

    let (members, file) = (
        "members import acme - --as admin@acme.example",
        "mail,groups,enabled\na@x.example,Sales,1\nb@x.example,,0",
    );
    assert!(!run(&bed, &format!("{members} --dry-run"), file).ok);
    let ran = run(&bed, &format!("{members} --create-groups --role viewer --limit-roles"), file);
    assert!(
        ran.ok
            && ran.out.starts_with(
                "2\ta@x.example\tinvited\tJoins as Viewer, in the group Sales.\n3\tb@x.example\tskipped\t"
            )
    );
    assert!(
        ran.err.contains("New groups: “Sales”.")
            && ran.err.contains("That takes 1 seat and adds €24 a month."),
        "{}",
        ran.err
    );
}

#[tokio::test]
async fn the_operator_can_replace_the_plans() {
    let bed = acme(Backend::Sqlite).await;
    let plan =
        json!({ "key": "team", "name": "Team", "seats": 20, "invitations": true, "seat_price_cents": 950 });
    std::fs::write(bed.folder().join("plans.json"), json!({ "currency": "$", "plans": [plan] }).to_string())
        .unwrap();
    assert!(run(&bed, "org set-plan acme express --plans plans.json", "").err.contains("Choose team"));
    assert_eq!(run(&bed, "org set-plan acme team --plans plans.json", "").out, "acme is on the Team plan.\n");
    assert_eq!(
        bed.query("SELECT currency || seat_price_cents FROM seat_ledger ORDER BY sequence").await,
        ["€2400", "$950"]
    );
}

#[tokio::test]
async fn audit_verify_fails_once_an_event_is_altered() {
    let bed = acme(Backend::Sqlite).await;
    assert!(run(&bed, "audit verify acme", "").out.starts_with("The chain of 1 event is whole."));
    bed.execute("UPDATE audit_events SET summary = 'Nothing'").await;
    let ran = run(&bed, "audit verify acme", "");
    assert!(!ran.ok && ran.err.contains("Event 1 does not match"));
}

#[apply(on_both_databases!)]
async fn items_reach_the_repository_only_by_a_commit_users_commit(backend: Backend) {
    let bed = acme(backend).await;
    let file = "name,shape,owner\nWiki,Application,Ann\n";
    assert!(!run(&bed, "items import acme - --as viewer@acme.example", file).ok);
    for name in ["admin", "committer"] {
        let imported = run(&bed, &format!("items import acme - --as {name}@acme.example"), file);
        assert_eq!((imported.ok, imported.out.as_str()), (true, "2\tWiki\tadded\tApplication.\n"));
    }
    let refused = run(&bed, "items commit acme --as admin@acme.example", "");
    assert!(!refused.ok && refused.err.contains("publish.items"), "{}", refused.err);
    assert_eq!(run(&bed, "items export acme", "").out.lines().count(), 1);
    assert_eq!(run(&bed, "items commit acme --as committer@acme.example", "").out, "Committed 1 change.\n");
    let export = run(&bed, "items export acme", "").out;
    assert!(
        export.starts_with("\"name\",\"shape\",") && export.contains("\n\"Wiki\",\"Application\","),
        "{export}"
    );
}
