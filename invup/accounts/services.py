from django.contrib.auth.hashers import make_password

from invup.accounts.models import User
from invup.validation import cleaned


def ensure_account(*, email: str, name: str = "", password: str | None = None) -> tuple[User, bool]:
    """The account with this address, and whether it is new. An existing one is left as it is.

    For the operator's commands only: on a page, typing an address proves nothing.
    """
    values = cleaned(User, {"email": email.lower(), "name": name})
    return User.objects.get_or_create(
        email=values["email"], defaults={"name": values["name"], "password": make_password(password)}
    )
