//! A naive model of the rules, which reads an exported organization and shares no code with the product.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::cast::*;

pub fn pick<'a, T>(rng: &mut Rng, from: &'a [T]) -> &'a T {
    &from[rng.usize(..from.len())]
}

pub type Set = BTreeSet<String>;

pub fn strings(list: &Value) -> Set {
    list.as_array().into_iter().flatten().map(|text| text.as_str().unwrap().to_owned()).collect()
}

/// An exported organization at one moment.
pub struct Model {
    pub file: Value,
    pub now: String,
}

impl Model {
    pub async fn of(cast: &Cast) -> Self {
        Self { file: cast.export("acme").await, now: cast.app.now().to_rfc3339() }
    }

    pub fn list(&self, name: &str) -> &[Value] {
        self.file[name].as_array().unwrap()
    }

    fn role(&self, key: &str) -> &Value {
        self.list("roles")
            .iter()
            .find(|role| role["key"] == key)
            .unwrap_or_else(|| panic!("the role {key} is missing"))
    }

    /// The roles with all that they include.
    pub fn closure(&self, mut roles: Set) -> Set {
        for _ in self.list("roles") {
            roles.extend(roles.clone().iter().flat_map(|key| strings(&self.role(key)["includes"])));
        }
        roles
    }

    pub fn privileges(&self, roles: Set) -> Set {
        let mut all: Set =
            self.closure(roles).iter().flat_map(|key| strings(&self.role(key)["privileges"])).collect();
        let implied = "edit.items>create.items edit.items>delete.items edit.items>view.itemeditor \
                       manage.teamspaces>edit.boards edit.boards>view.boards approve.boards>view.boards";
        for (held, given) in implied.split_whitespace().filter_map(|pair| pair.split_once('>')) {
            if all.contains(held) {
                all.insert(given.to_owned());
            }
        }
        all
    }

    pub fn groups(&self, member: &Value) -> impl Iterator<Item = &Value> {
        self.list("groups")
            .iter()
            .filter(|group| group["members"].as_array().unwrap().contains(&member["email"]))
            .collect::<Vec<_>>()
            .into_iter()
    }

    /// Times in this form sort as text.
    pub fn roles(&self, member: &Value, at: &str) -> Set {
        let own = strings(&member["roles"])
            .into_iter()
            .filter(|key| member["role_expires"][key].as_str().is_none_or(|ends| at < ends));
        self.closure(own.chain(self.groups(member).flat_map(|group| strings(&group["roles"]))).collect())
    }
}

/// Sharing. Levels are 0 for none, 1 for viewer, 2 for editor and 3 for admin.
impl Model {
    pub fn node(&self, key: &str) -> &Value {
        self.list("nodes").iter().find(|node| node["key"] == key).unwrap()
    }

    /// The node, then its parents.
    pub fn upwards<'a>(&'a self, node: &'a Value) -> Vec<&'a Value> {
        std::iter::successors(Some(node), |node| Some(self.node(node["parent"].as_str()?))).collect()
    }

    pub fn has(&self, member: &Value, privilege: &str) -> bool {
        let all = self.privileges(self.roles(member, &self.now));
        let separated =
            self.file["organization"]["strict_separation"] == true && all.contains("manage.teamspaces");
        member["suspended"] == false
            && all.contains(privilege)
            && !(separated && matches!(privilege, "publish.items" | "approve.boards"))
    }

    fn shared(&self, member: &Value, node: &Value) -> usize {
        let counts = |share: &&Value| {
            self.upwards(node).iter().any(|above| above["key"] == share["node"])
                && share["expires"].as_str().is_none_or(|ends| *self.now < *ends)
                && (share["member"] == member["email"]
                    || self.groups(member).any(|group| group["key"] == share["group"]))
        };
        let level = |share: &Value| {
            ["", "viewer", "editor", "admin"].iter().position(|level| share["level"] == *level).unwrap()
        };
        self.list("shares").iter().filter(counts).map(level).max().unwrap_or(0)
    }

    pub fn level(&self, member: &Value, node: &Value) -> usize {
        let upwards = self.upwards(node);
        if upwards.iter().any(|above| above["trashed"].is_string()) || !self.has(member, "view.boards") {
            return 0;
        }
        let owns = |folder: &&Value| {
            folder["kind"] == "folder"
                && folder["owner"] == member["email"]
                && self.shared(member, folder) >= 2
        };
        let given = if self.has(member, "manage.teamspaces") || upwards.iter().any(owns) {
            3
        } else {
            self.shared(member, node)
        };
        if self.has(member, "edit.boards") { given } else { given.min(1) }
    }

    pub fn allows(&self, member: &Value, action: &str, node: &Value) -> bool {
        let (level, upwards) = (self.level(member, node), self.upwards(node));
        let on_parent = upwards.get(1).map_or(0, |parent| self.level(member, parent));
        let enforces = |rule: &str| upwards.last().unwrap()["guidelines"][rule] == true;
        level > 0
            && match (node["kind"].as_str().unwrap(), action) {
                (_, "view") => true,
                ("teamspace", "teamspace.edit" | "teamspace.share" | "teamspace.delete")
                | ("folder", "folder.share") => level == 3,
                ("teamspace" | "folder", "folder.create" | "board.create") => level >= 2,
                ("folder", "folder.delete") => on_parent >= 2 || level == 3,
                ("board", "board.share") if enforces("only_admins_share") => level == 3,
                ("board", "board.edit" | "board.share" | "board.submit" | "indicator.edit") => level >= 2,
                ("board", "board.delete") => {
                    on_parent >= 2 || (level >= 2 && node["owner"] == member["email"])
                }
                ("board", "board.commit") if enforces("approval_required") => false,
                ("board", "board.commit" | "explorer.manage") => {
                    level >= 2 && self.has(member, "publish.items")
                }
                ("board", "board.approve") => self.has(member, "approve.boards"),
                _ => false,
            }
    }
}
