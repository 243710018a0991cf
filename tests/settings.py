"""The product's settings, cut off from the developer's own installation."""

import os

for name in list(os.environ):
    if name == "DATABASE_URL" or (name.startswith("INVUP_") and not name.startswith("INVUP_TEST_")):
        del os.environ[name]

from invup.runtime.garbage import collect_garbage_rarely  # noqa: E402
from invup.settings import *  # noqa: E402, F403
from invup.settings import DATABASES  # noqa: E402

collect_garbage_rarely()

SECRET_KEY = "for tests only"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

# Leads nowhere until tests/database.py has a server to point it at.
DATABASES["default"].update(NAME="invup", HOST="/nonexistent", CONN_MAX_AGE=0)

# No client speaks this scheme, so a call goes nowhere until the `stripe` fixture has started its stand-in.
STRIPE_API_URL = "no-stand-in://stripe"

# Finds a static file when it is asked for, instead of listing them all for each test client.
WHITENOISE_AUTOREFRESH = True
