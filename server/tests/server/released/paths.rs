//! Every public item and method of release 0.1.0, by the path that it had then. The test is that this compiles.
//! Add a file for a later release; never change this one.

#![allow(unused_imports, dead_code, reason = "naming each item is the point")]

fn items() {
    {
        use wardroom_domain::{
            AccountId, ChangeSetId, ColumnSetId, CommitId, GroupId, InvitationId, ItemId, Link, MemberId,
            NodeId, Problem, ProblemKind, RequestId, ReviewId, ReviewItemId, ShareId, SubmissionId,
            Timestamp, TokenId, UploadId,
        };
    }
    {
        use wardroom_domain::access::{
            Access, Action, Answer, Decision, Explorer, Finding, Grant, GroupRef, Holding, MemberFacts,
            Permission, Policy, Reason, Source, Subject, access, access_ends, decide, decide_leave,
            decide_move, decide_transfer,
        };
    }
    {
        use wardroom_domain::accounts::{
            AccountLink, AccountSummary, Authenticator, Email, LinkPurpose, PASSWORD_LIMIT, PASSWORD_MINIMUM,
            PasskeyRow, Security, SignInRow, check_password, device_name,
        };
    }
    {
        use wardroom_domain::audit::{AREAS, AuditLog, AuditRow, FieldChange};
    }
    {
        use wardroom_domain::boards::{
            BoardPage, Curve, ELEMENT_LIMIT, Edit, Effect, Element, ElementKind, GRID, INDICATOR_LIMIT,
            Indicator, Layout, Lens, Link, NOTE_LIMIT, Point, RULE_LIMIT, Rect, Rule, Scene, Step, Test,
            Wire, arrange, free_spots,
        };
    }
    {
        use wardroom_domain::changes::{
            APPROVER_LIMIT, CHANGE_SET_LIMIT, ChangeKind, ChangeRow, ChangeSetPage, ChangeSetRow, Comment,
            CommitPage, CommitRow, CommitState, Diff, FieldDiff, Intent, Overview, Proposal, StepRow,
            StepState, SubmissionPage, SubmissionRow, SubmissionState, foresee, plan_dependency, plan_item,
        };
    }
    {
        use wardroom_domain::connections::SETTING_LIMIT;
    }
    {
        use wardroom_domain::connections::addresses::is_public;
    }
    {
        use wardroom_domain::connections::directory::{PASS_HOURS, Provider, ScimPage, SsoPage};
    }
    {
        use wardroom_domain::connections::servicenow::{
            Binding, Connection, ConnectionPage, Method, OwnAccount, from_column, to_column,
        };
    }
    {
        use wardroom_domain::connections::tokens::{
            DAYS_LIMIT, Scope, TOKEN_LIMIT, TokenRow, TokensPage, USUAL_DAYS,
        };
    }
    {
        use wardroom_domain::groups::{GROUP_LIMIT, GroupPage, GroupRow};
    }
    {
        use wardroom_domain::guards::{
            check_permanent_roles, check_roles, is_permanent_role, keep_an_admin, keep_own_access,
            may_approve, may_change_member, may_define_roles, may_edit_role, may_hand_out, may_make_owner,
            may_touch_member, move_prolongs, privilege_lock, share_end,
        };
    }
    {
        use wardroom_domain::impact::{Difference, Effect, Impact};
    }
    {
        use wardroom_domain::invitations::{
            ADDRESS_LIMIT, Delivery, InvitationForm, InvitationRow, Invited, LIFETIME_DAYS, MailRow, Outcome,
            PASTE_LIMIT, WayIn, Welcome, split_addresses,
        };
    }
    {
        use wardroom_domain::items::{
            Catalog, ColumnSet, Dependency, ExportsPage, History, HistoryRow, Item, ItemForm, ItemList,
            ItemPage, Matching, MatchingForm, Neighbour, PlannedItem, Rights, Values, likeness, value,
        };
    }
    {
        use wardroom_domain::items::notation::{
            DateOrder, DecimalMark, Notation, date, marks_shown, number, orders_shown, yes_or_no,
        };
    }
    {
        use wardroom_domain::members::{
            HeldPrivilege, HeldRole, MemberList, MemberPage, MemberRow, Person, Profile, Rights,
        };
    }
    {
        use wardroom_domain::organizations::{
            Home, Landing, OrganizationData, OrganizationRef, SLUG_LIMIT, Screen, SettingsPage, Shell, Step,
            check_slug,
        };
    }
    {
        use wardroom_domain::paging::{Listing, PAGE_SIZE, Page, Position};
    }
    {
        use wardroom_domain::paths::{
            changes, commit, group, home, invitations, invite, item, local, member, members, node, plan,
            profile, review, role, roles, section, shape, sharing, sso, submission, teamspaces, upload,
        };
    }
    {
        use wardroom_domain::plans::{
            LedgerEntry, Month, Plan, PlanPage, Plans, Rate, Seats, Statement, StatementLine, StatementPage,
            money,
        };
    }
    {
        use wardroom_domain::privileges::{Area, Privilege, PrivilegeInfo, PrivilegeSet, in_words};
    }
    {
        use wardroom_domain::reviews::{
            ITEM_LIMIT, OPEN_LIMIT, ReviewItem, ReviewList, ReviewPage, ReviewRow, Verdict,
        };
    }
    {
        use wardroom_domain::roles::{
            ADMIN, CUSTOM_PRIVILEGE_LIMIT, Cell, DataModelPage, EDITOR, Matrix, PrivilegeChoice, ROLE_LIMIT,
            Role, RoleBook, RoleChoice, RoleEditor, RoleList, RoleRef, RoleRow, canonical_key,
        };
    }
    {
        use wardroom_domain::roles::defaults::{GROUPS, rank, roles};
    }
    {
        use wardroom_domain::shapes::{
            CHOICE_LIMIT, Category, Colour, FIELD_LIMIT, Field, FieldKind, ITEM_NAME_LIMIT, Line, Look, NAME,
            Outline, Relationship, SHAPE_LIMIT, Shape, ShapeBook, ShapePage, ShapesPage, Symbol, VALUE_LIMIT,
        };
    }
    {
        use wardroom_domain::sharing::{
            Candidate, FOLDER_DEPTH_LIMIT, Grantee, Level, NodeFacts, NodeKind, Share, ShareOrigin, ShareRow,
            Sharing,
        };
    }
    {
        use wardroom_domain::tasks::{Task, Wanted};
    }
    {
        use wardroom_domain::teamspaces::{
            Enforcement, Guidelines, MovePage, NodePage, NodeRef, NodeRow, Reach, TRASH_DAYS, TrashRow,
        };
    }
    {
        use wardroom_domain::text::{
            DESCRIPTION_LIMIT, KEY_LIMIT, NAME_LIMIT, SEARCH_LIMIT, count, description, fold, key, line,
            list, long, name, quoted, search, tamed,
        };
    }
    {
        use wardroom_domain::uploads::{
            FILE_LIMIT, ROW_LIMIT, Report, ReportRow, RowResult, UploadKind, UploadPage,
        };
    }
    {
        use wardroom_service::{
            Actor, Clock, Consent, Error, Location, Result, SecretKey, Settings, Wardroom, copy_sqlite,
        };
    }
    {
        use wardroom_service::access::{
            Checker, Verdict, begin_viewing_as, end_viewing_as, explore, explore_own, export_who_can,
            node_candidates,
        };
    }
    {
        use wardroom_service::access::decisions::{Decider, Findings, Found, Named, Span};
    }
    {
        use wardroom_service::accounts::{
            Account, Challenge, Enrolled, Entry, Identity, SignUp, change_password, delete,
            new_recovery_codes, pass_challenge, rename, reset_factors_as_operator, security,
            set_password_as_operator, sign_in, sign_in_as_operator, sign_up,
        };
    }
    {
        use wardroom_service::accounts::authenticator::{begin, cancel, confirm, remove, unreadable_secret};
    }
    {
        use wardroom_service::accounts::links::{
            confirm_address, open, request_new_address, request_reset, request_verification, reset_password,
        };
    }
    {
        use wardroom_service::accounts::passkeys::{
            Authentication, Registration, begin_registration, begin_sign_in, finish_registration,
            finish_sign_in, remove,
        };
    }
    {
        use wardroom_service::accounts::sign_ins::{Stored, create, delete, load, revoke, update};
    }
    {
        use wardroom_service::api_tokens::{
            NewToken, authenticate, create, create_as_operator, page, revoke,
        };
    }
    {
        use wardroom_service::audit::{Verified, export, log, verify_as_operator};
    }
    {
        use wardroom_service::boards::{changed_scene, neighbours, page, save, scene, search};
    }
    {
        use wardroom_service::changes::{
            Selection, approver_candidates, commit, commit_draft, commit_page, commits, discard, give_up,
            overview, page, resolve, retry, submission_page,
        };
    }
    {
        use wardroom_service::changes::approval::{approve, comment, reject, submit, withdraw};
    }
    {
        use wardroom_service::exchange::{Imported, carried_tables, export_as_operator, import_as_operator};
    }
    {
        use wardroom_service::exchange::data_model::{download, page};
    }
    {
        use wardroom_service::feeds::{
            AuditEvent, Dependency, Group, HeldRole, Invitation, Item, ItemDetails, Member, Node, Role,
            Share, Slice, Window, audit_events, group, groups, invitations, item, items, member, members,
            node, nodes, role, roles, shares,
        };
    }
    {
        use wardroom_service::files::{json, unicode_text};
    }
    {
        use wardroom_service::groups::{add_member, create, delete, list, page, remove_member, update};
    }
    {
        use wardroom_service::invitations::{Joiner, accept, invite, list, resend, revoke, welcome};
    }
    {
        use wardroom_service::items::{
            Targets, candidates, catalog, copy, create, delete, form, history, keep, link, list, mass_update,
            page, unlink, update,
        };
    }
    {
        use wardroom_service::items::exports::{delete_set, export, export_as_operator, page, save_set};
    }
    {
        use wardroom_service::items::upload::{import, page};
    }
    {
        use wardroom_service::mail::{
            Mail, Mailbox, Mailer, Sender, backlog_as_operator, deliver_due, list, run,
        };
    }
    {
        use wardroom_service::members::{
            Removal, candidates, edit_roles, export, give_role, import, leave, list, page, profile, remove,
            set_suspended, take_role,
        };
    }
    {
        use wardroom_service::organizations::{
            create, data, delete, edit_data, landing, set_second_factor_required, set_strict_separation,
            settings, shell,
        };
    }
    {
        use wardroom_service::plans::{change, change_as_operator, page, statement};
    }
    {
        use wardroom_service::reviews::{
            cancel, decide, export, list, page, sign_off, start_for_roles, start_for_teamspace,
        };
    }
    {
        use wardroom_service::roles::{RoleEdit, create, delete, editor, list, matrix, reset, update};
    }
    {
        use wardroom_service::roles::privileges::{create, delete, list, update};
    }
    {
        use wardroom_service::scim::{
            Edit, Kind, Query, create, delete, edit, error, error_body, list, page, read, set_starting_role,
        };
    }
    {
        use wardroom_service::scim::discovery::{configuration, resource_types, schemas};
    }
    {
        use wardroom_service::servicenow::{
            Credentials, connect, disconnect, forget_missing, link, own_account, page, run, sync_now,
            take_roles, test, unlink, work_due,
        };
    }
    {
        use wardroom_service::shapes::{
            FieldForm, ShapeForm, create_shape, delete_category, delete_relationship, delete_shape, list,
            page, retire_field, save_category, save_field, save_relationship, update_shape,
        };
    }
    {
        use wardroom_service::sharing::{Shared, candidates, screen, share, unshare};
    }
    {
        use wardroom_service::sso::{
            Answer, Attempt, Pass, Registration, begin, check_offered, configure, finish, forget_links, page,
            remove, set_required,
        };
    }
    {
        use wardroom_service::tasks::{list, settle_intended_role};
    }
    {
        use wardroom_service::tasks::requests::{ask, settle};
    }
    {
        use wardroom_service::teamspaces::{
            create, destinations, list, move_to, owner_candidates, page, set_guidelines, transfer, update,
        };
    }
    {
        use wardroom_service::teamspaces::trash::{delete, destroy, list, restore};
    }
    {
        use wardroom_service::uploads::{apply, is_running, match_columns, page, privilege, try_out};
    }
    {
        use wardroom_ui::{App, fetch_present_area};
    }
    {
        use wardroom_ui::boards::board_page;
    }
    {
        use wardroom_ui::boards::picture::{export, thumbnail};
    }
    {
        use wardroom_ui::demo::{Persona, mailbox_page, personas_page};
    }
    {
        use wardroom_ui::document::{Assets, content_security_policy, document};
    }
    {
        use wardroom_ui::plain::{not_signed_in, onward};
    }
    {
        use wardroom_ui::reference::page;
    }
    {
        use wardroom_ui::reply::{
            ACTION_FIELD, CONFIRMED_FIELD, Done, FORM_FIELD, Failure, Notice, Opening, PasskeyPrompt,
            Returned,
        };
    }
    {
        use wardroom_ui::visit::{Attachment, DEVICE_KEY, IDENTITY_KEY, PASSES_KEY, Visit, actor};
    }
    {
        use wardroom::cli::run;
    }
    {
        use wardroom::demo::{PERSONAS, SLUG, populate};
    }
    {
        use wardroom::http::{Site, metrics_router, paths, router};
    }
}

/// Without the generic ones, which cannot be named without their arguments.
fn methods() {
    {
        use wardroom_domain::Problem as T;
        let _ = (T::unconfirmed, T::not_found, T::signed_out, T::unavailable, T::at);
    }
    {
        use wardroom_domain::ProblemKind as T;
        let _ = (T::http_status,);
    }
    {
        use wardroom_domain::Timestamp as T;
        let _ = (
            T::plus,
            T::is_before,
            T::is_same_day,
            T::from_rfc3339,
            T::to_rfc3339,
            T::from_end_date,
            T::iso_date,
            T::date,
        );
    }
    {
        use wardroom_domain::access::Access as T;
        let _ = (T::explain,);
    }
    {
        use wardroom_domain::access::Decision as T;
        let _ = (T::is_allowed,);
    }
    {
        use wardroom_domain::access::Permission as T;
        let _ = (T::from_key, T::key);
    }
    {
        use wardroom_domain::access::Subject as T;
        let _ = (
            T::new,
            T::grants,
            T::is_assigned,
            T::is_separated_from,
            T::assigned_privileges,
            T::privileges,
            T::is_admin,
            T::is_assigned_admin,
            T::is_admin_without_end,
            T::differs_from,
            T::end_times,
            T::is,
            T::group,
            T::explain_cap,
            T::level_cap,
        );
    }
    {
        use wardroom_domain::accounts::Email as T;
        let _ = (T::parse, T::as_str);
    }
    {
        use wardroom_domain::boards::Curve as T;
        let _ = (T::between, T::at, T::distance_to);
    }
    {
        use wardroom_domain::boards::Element as T;
        let _ = (T::new, T::item, T::checked);
    }
    {
        use wardroom_domain::boards::ElementKind as T;
        let _ = (T::area,);
    }
    {
        use wardroom_domain::boards::Indicator as T;
        let _ = (T::subjects, T::suggested, T::rule_for);
    }
    {
        use wardroom_domain::boards::Layout as T;
        let _ = (T::apply, T::check_size, T::item_ids, T::frames);
    }
    {
        use wardroom_domain::boards::Lens as T;
        let _ = (T::read, T::parameters);
    }
    {
        use wardroom_domain::boards::Point as T;
        let _ = (T::length, T::snapped);
    }
    {
        use wardroom_domain::boards::Rect as T;
        let _ = (
            T::new,
            T::spanning,
            T::right,
            T::bottom,
            T::corner,
            T::size,
            T::centre,
            T::centred_on,
            T::shifted,
            T::grown,
            T::holds,
            T::contains,
            T::overlaps,
        );
    }
    {
        use wardroom_domain::boards::Rule as T;
        let _ = (T::in_words,);
    }
    {
        use wardroom_domain::boards::Scene as T;
        let _ = (T::item, T::elements, T::wires, T::indicators, T::bounds, T::name, T::perform, T::change_of);
    }
    {
        use wardroom_domain::boards::Test as T;
        let _ = (T::fitting, T::takes_value, T::wording);
    }
    {
        use wardroom_domain::boards::Wire as T;
        let _ = (T::curve,);
    }
    {
        use wardroom_domain::changes::ChangeKind as T;
        let _ = (T::is_about_dependency,);
    }
    {
        use wardroom_domain::changes::CommitRow as T;
        let _ = (T::outcome,);
    }
    {
        use wardroom_domain::changes::Intent as T;
        let _ = (T::items,);
    }
    {
        use wardroom_domain::changes::Proposal as T;
        let _ = (T::name, T::conflicts, T::resolve);
    }
    {
        use wardroom_domain::connections::tokens::Scope as T;
        let _ = (T::covers, T::concerns_all_members);
    }
    {
        use wardroom_domain::impact::Difference as T;
        let _ = (T::is_empty, T::of_privileges, T::of_level, T::add_at);
    }
    {
        use wardroom_domain::invitations::Outcome as T;
        let _ = (T::skipped,);
    }
    {
        use wardroom_domain::items::Item as T;
        let _ = (T::name, T::set);
    }
    {
        use wardroom_domain::items::PlannedItem as T;
        let _ = (T::current, T::abridged, T::check_linkable);
    }
    {
        use wardroom_domain::members::HeldPrivilege as T;
        let _ = (T::all,);
    }
    {
        use wardroom_domain::organizations::Screen as T;
        let _ = (T::privileges, T::path);
    }
    {
        use wardroom_domain::paging::Listing as T;
        let _ = (T::searching, T::with, T::option, T::page_within);
    }
    {
        use wardroom_domain::plans::Month as T;
        let _ = (T::containing, T::from_key, T::key, T::name, T::days, T::end, T::previous);
    }
    {
        use wardroom_domain::plans::Plan as T;
        let _ = (T::check_fits, T::monthly_cents);
    }
    {
        use wardroom_domain::plans::Plans as T;
        let _ = (T::check, T::named, T::current);
    }
    {
        use wardroom_domain::plans::Seats as T;
        let _ = (T::used, T::free);
    }
    {
        use wardroom_domain::plans::Statement as T;
        let _ = (T::new, T::total);
    }
    {
        use wardroom_domain::privileges::Area as T;
        let _ = (T::label,);
    }
    {
        use wardroom_domain::privileges::PrivilegeInfo as T;
        let _ = (T::matches,);
    }
    {
        use wardroom_domain::privileges::PrivilegeSet as T;
        let _ = (
            T::contains,
            T::contains_key,
            T::is_empty,
            T::len,
            T::built_in,
            T::custom,
            T::keys,
            T::add,
            T::without,
            T::with_implied,
            T::in_words,
        );
    }
    {
        use wardroom_domain::roles::RoleBook as T;
        let _ = (
            T::with_defaults,
            T::get,
            T::named,
            T::all_named,
            T::put,
            T::remove,
            T::put_privilege,
            T::remove_privilege,
            T::roles,
            T::custom_privileges,
            T::privilege_catalogue,
            T::knows_privilege,
            T::reach,
            T::privileges,
            T::gives_role,
            T::gives_admin,
            T::origin,
            T::reference,
        );
    }
    {
        use wardroom_domain::shapes::Field as T;
        let _ = (T::new, T::name, T::control, T::set_choices, T::choice_lines, T::read, T::read_as, T::holds);
    }
    {
        use wardroom_domain::shapes::Shape as T;
        let _ = (T::fields_in_use, T::field, T::label_of, T::read);
    }
    {
        use wardroom_domain::shapes::ShapeBook as T;
        let _ = (T::shape, T::shape_called, T::relationship, T::fields_of, T::check);
    }
    {
        use wardroom_domain::sharing::Level as T;
        let _ = (T::key, T::label, T::parse);
    }
    {
        use wardroom_domain::sharing::NodeKind as T;
        let _ = (T::key, T::label, T::parse, T::check_level, T::check_place);
    }
    {
        use wardroom_domain::teamspaces::Guidelines as T;
        let _ = (T::parse, T::is_empty, T::finder, T::check);
    }
    {
        use wardroom_domain::uploads::Report as T;
        let _ = (T::totals, T::changes_anything);
    }
    {
        use wardroom_domain::uploads::RowResult as T;
        let _ = (T::key,);
    }
    {
        use wardroom_service::Actor as T;
        let _ = (
            T::enter,
            T::with_consent,
            T::impersonate_as_operator,
            T::member_id,
            T::viewing_as,
            T::enter_by_pass,
            T::person,
        );
    }
    {
        use wardroom_service::Clock as T;
        let _ = (T::now, T::advance);
    }
    {
        use wardroom_service::Error as T;
        let _ = (T::into_problem,);
    }
    {
        use wardroom_service::Location as T;
        let _ = (T::from_url,);
    }
    {
        use wardroom_service::SecretKey as T;
        let _ = (T::generate, T::to_hex);
    }
    {
        use wardroom_service::Settings as T;
        let _ = (T::check_sign_up_open,);
    }
    {
        use wardroom_service::Wardroom as T;
        let _ = (T::open, T::settings, T::now, T::check_health, T::sweep, T::close);
    }
    {
        use wardroom_service::access::Checker as T;
        let _ = (T::as_operator, T::check);
    }
    {
        use wardroom_service::access::decisions::Decider as T;
        let _ = (T::new, T::evaluate, T::subjects, T::resources, T::actions);
    }
    {
        use wardroom_service::accounts::Account as T;
        let _ = (T::resume, T::first_organization, T::summary);
    }
    {
        use wardroom_service::mail::Mail as T;
        let _ = (T::text, T::html);
    }
    {
        use wardroom_service::mail::Mailbox as T;
        let _ = (T::all,);
    }
    {
        use wardroom_service::mail::Mailer as T;
        let _ = (T::smtp, T::files, T::memory);
    }
    {
        use wardroom_service::scim::Kind as T;
        let _ = (T::name,);
    }
    {
        use wardroom_ui::reply::Done as T;
        let _ = (T::asking_for_passkey, T::with_details);
    }
    {
        use wardroom_ui::visit::Visit as T;
        let _ = (T::new, T::submitting, T::account, T::check_known, T::keep_pass, T::actor, T::sign_in);
    }
    {
        use wardroom::http::Site as T;
        let _ = (T::new,);
    }
}
