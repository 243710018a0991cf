from invup.roles import Role
from tests.access.walk import ACCOUNT, VISITOR, Page
from tests.security.codes import give_second_factor


def having_a_second_factor(world):
    if "recovery_codes" not in vars(world):
        world.recovery_codes = give_second_factor(world.staff)
    return {}


PAGES = [
    Page("settings:security", Role.ADMIN, data=lambda world: {}),
    Page("account_reauthenticate", ACCOUNT),
    Page("account_set_password", ACCOUNT),
    Page("mfa_index", ACCOUNT),
    Page("mfa_authenticate", VISITOR),
    Page("mfa_activate_totp", ACCOUNT),
    Page("mfa_deactivate_totp", ACCOUNT, query=having_a_second_factor),
    Page("mfa_reauthenticate", ACCOUNT, query=having_a_second_factor),
    Page("mfa_view_recovery_codes", ACCOUNT, query=having_a_second_factor),
    Page("mfa_generate_recovery_codes", ACCOUNT, query=having_a_second_factor),
    Page("mfa_download_recovery_codes", ACCOUNT, query=having_a_second_factor),
    Page("oidc_sign_in", VISITOR),
    Page("oidc_connect", ACCOUNT),
    Page("oidc_disconnect", ACCOUNT, method="post"),
    Page("openid_connect_callback", VISITOR),
]
