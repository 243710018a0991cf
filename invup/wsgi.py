"""The WSGI application. It expects a migrated database at DATABASE_URL, which `serve` provides."""

import os

from django.core.wsgi import get_wsgi_application
from django.db import connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "invup.settings")
application = get_wsgi_application()

from invup.runtime.bootstrap import load_secret_key  # noqa: E402

load_secret_key()
connections.close_all()  # Forked workers must not share a connection.
