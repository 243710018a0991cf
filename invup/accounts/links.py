"""Links that leave Invup. They start with the base URL, as a request's Host header can name any site."""

from urllib.parse import urljoin

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.urls import reverse

from invup.accounts.models import User


def absolute(path: str) -> str:
    return urljoin(settings.BASE_URL, path)


def password_link(user: User) -> str:
    """Sets the account's password, once."""
    arguments = [user_pk_to_url_str(user), default_token_generator.make_token(user)]
    return absolute(reverse("account_reset_password_from_key", args=arguments))
