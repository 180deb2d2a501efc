-- A suspended organization is shut until the operator resumes it.
ALTER TABLE organizations ADD COLUMN suspended_at bigint;
ALTER TABLE organizations ADD COLUMN suspension_reason text NOT NULL DEFAULT '';
-- A deleted one is shut until it is restored or erased. Meanwhile it has given up its slug.
ALTER TABLE organizations ADD COLUMN deleted_at bigint;
ALTER TABLE organizations ADD COLUMN former_slug text;
-- When it was last resumed or restored.
ALTER TABLE organizations ADD COLUMN reopened_at bigint NOT NULL DEFAULT 0;
CREATE INDEX organizations_shut ON organizations (id)
    WHERE closed_at IS NOT NULL OR suspended_at IS NOT NULL OR deleted_at IS NOT NULL;
CREATE INDEX organizations_deleted ON organizations (former_slug) WHERE former_slug IS NOT NULL;
