"""What PostgreSQL itself says about the schema."""

import pytest
from django.db import connection

pytestmark = pytest.mark.django_db

# Tables that belong to no firm. Think twice before adding one.
SHARED = {
    *("django_migrations", "django_content_type", "django_session"),
    *("auth_group", "auth_group_permissions", "auth_permission"),
    *("account_emailaddress", "account_emailconfirmation"),
    *("mfa_authenticator", "socialaccount_socialaccount", "socialaccount_socialapp"),
    *("socialaccount_socialtoken", "invup_tally", "invup_usedkey"),
    *("invup_user", "invup_firm", "invup_cache", "runtime_installation", "runtime_upgradestep"),
    *("procrastinate_jobs", "procrastinate_events", "procrastinate_periodic_defers", "procrastinate_workers"),
}

UNPROTECTED = """
    SELECT relname FROM pg_class
    WHERE relkind IN ('r', 'p', 'm') AND relnamespace = current_schema()::regnamespace
    AND NOT (relrowsecurity AND relforcerowsecurity AND EXISTS (
        SELECT FROM pg_policy WHERE polrelid = pg_class.oid AND polcmd = '*'
        AND pg_get_expr(polqual, polrelid) LIKE '(firm_id = %invup.firm_id%'
    ))
"""
PLAIN_KEYS_TO_FIRM_TABLES = """
    SELECT conname FROM pg_constraint JOIN pg_class target ON target.oid = confrelid
    WHERE contype = 'f' AND target.relrowsecurity
    AND pg_get_constraintdef(pg_constraint.oid) NOT LIKE 'FOREIGN KEY (firm_id, %'
"""


def names(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return {name for (name,) in cursor.fetchall()}


def execute(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


def test_every_table_has_a_forced_policy_or_is_known_to_be_shared():
    assert names(UNPROTECTED) == SHARED


@pytest.mark.parametrize(
    "slip",
    [
        "ALTER TABLE invup_invitation NO FORCE ROW LEVEL SECURITY",
        "ALTER POLICY invup_invitation_isolation ON invup_invitation USING (true)",
    ],
)
def test_the_catalogue_shows_a_table_that_lost_its_protection(slip):
    execute(slip)
    assert names(UNPROTECTED) - SHARED == {"invup_invitation"}


def test_policies_add_up_so_only_one_table_has_a_second():
    assert names("SELECT polname FROM pg_policy WHERE polname NOT LIKE '%_isolation'") == {
        "member_readable_by_user"
    }


def test_every_key_to_a_firm_table_includes_the_firm():
    assert names(PLAIN_KEYS_TO_FIRM_TABLES) == set()
    execute("CREATE TABLE careless (member_id bigint CONSTRAINT plain REFERENCES invup_member)")
    assert names(PLAIN_KEYS_TO_FIRM_TABLES) == {"plain"}


def test_the_tests_run_as_a_role_that_policies_apply_to():
    assert names("SELECT rolsuper OR rolbypassrls FROM pg_roles WHERE rolname = current_user") == {False}
