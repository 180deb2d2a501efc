-- The ids of the rows of sys_user_has_role that gave the role, with spaces between.
ALTER TABLE servicenow_roles ADD COLUMN sources text NOT NULL DEFAULT '';
-- The member with whose rights roles follow ServiceNow on a schedule, if they do.
ALTER TABLE servicenow_connections ADD COLUMN roles_followed_by uuid;
