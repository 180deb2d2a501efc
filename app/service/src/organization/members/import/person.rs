//! Whom a row is about, and whether their account should be imported.

use wardroom_domain::{Problem, accounts::Email, invitations::split_addresses, items::notation, text};

use super::schema::{ACCOUNT_CONTROL, DISABLED, EMAIL, ENABLED, FIRST_NAME, KIND, LAST_NAME, NAME, STATUS};
use crate::{
    kernel::importer::{Sheet, ValueMap, one_line, spellings},
    storage::files::{Row, fault},
};

/// The flag for a disabled account in Active Directory's `userAccountControl`.
const ACCOUNT_DISABLED: u32 = 2;

/// The person's address, from the first address column that has one.
pub(super) fn address(sheet: &Sheet, row: &Row) -> Result<Email, Problem> {
    sheet.check(row)?;
    let (mut is_guest, mut last_resort) = (false, None);
    for (position, cell) in sheet.cells(row, EMAIL) {
        let written = sheet.reject_error_cell(position, cell)?.text();
        // Microsoft makes up a principal name for someone from outside. No mail reaches it.
        if written.to_ascii_uppercase().contains("#EXT#") {
            is_guest = true;
            continue;
        }
        let written = primary_proxy_address(written).unwrap_or(written);
        let email = match split_addresses(written)[..] {
            [only] => Email::parse("file", only)?,
            _ => Email::parse("file", written)?,
        };
        if sheet.grid.encoding_is_guessed && !email.spellings().all(str::is_ascii) {
            return Err(fault("This address may have been misread. Save the file as UTF-8."));
        }
        let is_for_sign_in = |(at, _): (usize, &str)| {
            spellings::meaning("address", &email.as_str()[at + 1..]) == Some("internal")
        };
        if !email.as_str().match_indices('.').any(is_for_sign_in) {
            return Ok(email);
        }
        last_resort.get_or_insert(email);
    }
    last_resort.ok_or_else(|| fault(match is_guest {
        true => {
            "This is a guest of the directory, and the row does not have their own address. Invite them by that."
        }
        false => "This row has no address. Enter an email address for it.",
    }))
}

/// Of `SMTP:a@x.example+smtp:b@x.example`, the one marked in capitals.
fn primary_proxy_address(list: &str) -> Option<&str> {
    let primary = list.split_once("SMTP:")?.1;
    let end = primary.find('@').and_then(|at| Some(at + primary[at..].find(['+', ';', ','])?));
    Some(&primary[..end.unwrap_or(primary.len())])
}

/// The person's name, or empty if the row has none.
pub(super) fn name(sheet: &Sheet, row: &Row) -> String {
    let part = |target| one_line(&decoded(sheet.text(row, target).unwrap_or_default()));
    let whole = Some(part(NAME)).filter(|name| !name.is_empty());
    text::sanitized(
        &whole.unwrap_or_else(|| format!("{} {}", part(FIRST_NAME), part(LAST_NAME))),
        text::NAME_LIMIT,
        false,
    )
}

/// `csvde` writes text beyond ASCII as `X'4dc3bc'`.
pub(super) fn decoded(written: &str) -> String {
    let bytes = written.strip_prefix("X'").and_then(|rest| hex::decode(rest.strip_suffix('\'')?).ok());
    bytes.and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or_else(|| written.to_owned())
}

/// Why the account should not be imported, if there is a reason.
pub(super) fn reason_to_skip(
    sheet: &Sheet,
    row: &Row,
    values: &mut ValueMap,
) -> Result<Option<String>, Problem> {
    let mut doubt = None;
    for target in [KIND, STATUS, ENABLED, DISABLED, ACCOUNT_CONTROL] {
        for (position, cell) in sheet.cells(row, target) {
            let written = sheet.reject_error_cell(position, cell)?.text();
            let evidence =
                format!("{} is {}", text::quoted(&sheet.columns[position].heading), text::quoted(written));
            let mapped = values.mapped(target, written);
            let state = match mapped.as_deref() {
                Some("") => Some("active"),
                Some(mapped) => state(STATUS, mapped).or_else(|| state(target, mapped)),
                None => state(target, written),
            };
            match state {
                Some("active") => {}
                Some("bot") => return Ok(Some(format!("This account is not a person’s: {evidence}."))),
                Some(_) => return Ok(Some(format!("This account is disabled: {evidence}."))),
                None => {
                    values.offer(target, written, "Refuse the row");
                    doubt = Some(fault(format!(
                        "{evidence}, which says neither active nor disabled. Map the value, or leave the column out."
                    )));
                }
            }
        }
    }
    let domain = sheet.cells(row, EMAIL).find_map(|(_, cell)| Some(cell.text().rsplit_once('@')?.1));
    if let Some(domain) = domain.filter(|domain| spellings::meaning("address", domain) == Some("bot")) {
        return Ok(Some(format!(
            "This account is not a person’s: its address is at {}.",
            text::quoted(domain)
        )));
    }
    if name(sheet, row)
        .split_once(':')
        .is_some_and(|(start, _)| spellings::meaning("layout", start) == Some("example"))
    {
        return Ok(Some("This is a template’s example.".to_owned()));
    }
    doubt.map_or(Ok(None), Err)
}

/// What the cell says about the account: `active`, `disabled` or `bot`.
fn state(target: &str, written: &str) -> Option<&'static str> {
    let is_yes = notation::yes_or_no(written).ok().map(|answer| answer == "yes");
    let is_disabled = match target {
        STATUS => return spellings::meaning("account state", written),
        KIND => return spellings::meaning("account state", written).or(Some("active")),
        ACCOUNT_CONTROL => written.parse::<u32>().ok()? & ACCOUNT_DISABLED != 0,
        ENABLED if is_yes.is_none() => return spellings::meaning("account state", written),
        ENABLED => !is_yes?,
        _ => is_yes.or_else(|| written.contains(|c: char| c.is_ascii_digit()).then_some(true))?,
    };
    Some(if is_disabled { "disabled" } else { "active" })
}
