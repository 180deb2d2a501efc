// Wardroom's rules for three actions. A board's `viewers` and `editors` hold, for each node above it and for
// itself, the set of those with that level there, and the owners of its folders.

forbid (principal, action, resource) when { principal.suspended };

permit (principal in Privilege::"view.boards", action == Action::"view", resource)
when { principal in resource.viewers || principal in Privilege::"manage.teamspaces" };

permit (principal in Privilege::"edit.boards", action == Action::"board.edit", resource)
when { principal in resource.editors || principal in Privilege::"manage.teamspaces" };

permit (principal in Privilege::"publish.items", action == Action::"board.commit", resource)
when { principal in Privilege::"edit.boards" && (principal in resource.editors || principal in Privilege::"manage.teamspaces") };
