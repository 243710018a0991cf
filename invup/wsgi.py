"""The WSGI application. It expects a migrated database at DATABASE_URL, which `serve` provides."""

import gc
import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from django.urls import get_resolver
from django.utils.module_loading import import_string

from invup.runtime.garbage import collect_garbage_rarely

collect_garbage_rarely()
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "invup.settings")
application = get_wsgi_application()

from invup.runtime.bootstrap import load_secret_key  # noqa: E402

load_secret_key()
for name in settings.ENCRYPT_AT_START:
    import_string(name)()
connections.close_all()  # Forked workers must not share a connection.

# With every view loaded and frozen before the fork, workers share that memory and never scan it for garbage.
get_resolver().reverse_dict  # noqa: B018
gc.freeze()
