# Viewing and editing a board, as Wardroom decides them, for an organization without end dates.
# Roles are given with what they include, and boards with their path, so that OPA walks nothing.
package wardroom

evaluation := {"decision": allowed}

default allowed := false

member := data.members[input.subject.id]

needs := {"view": {"level": 1, "privilege": "view.boards"}, "board.edit": {"level": 2, "privilege": "edit.boards"}}[input.action.name]

holds(privilege) if {
	not member.suspended
	some role in member.roles
	data.roles[role][privilege]
}

allowed if holds("manage.teamspaces")

allowed if {
	holds(needs.privilege)
	some node in data.paths[input.resource.id]
	some grantee in member.grantees
	data.shares[node][grantee] >= needs.level
}
