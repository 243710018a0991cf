"""Django settings. Whatever an operator may change comes from the environment."""

from pathlib import Path

from invup.runtime import assets, environment

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates and static files inside the package; a checkout has them beside it.
ASSET_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent

# When this is empty, start-up fills it from the database.
SECRET_KEY = environment.text("INVUP_SECRET_KEY")
# Only decrypts stored secrets. Unlike Django's fallback keys, it keeps no session or link alive.
OLD_SECRET_KEY = environment.text("INVUP_OLD_SECRET_KEY")
DEBUG = environment.switch("INVUP_DEBUG", default=False)

# `serve` sets INVUP_LISTEN from its --host and --port.
_site = environment.site(environment.text("INVUP_BASE_URL"), environment.text("INVUP_LISTEN"))
BASE_URL = _site.base_url
ALLOWED_HOSTS = _site.allowed_hosts
CSRF_TRUSTED_ORIGINS = [BASE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _site.is_https
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _site.is_https else None
SECURE_SSL_REDIRECT = _site.is_https
SECURE_SSL_HOST = BASE_URL.partition("://")[2]
# Whatever watches Invup's health usually asks it directly, not through the proxy.
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60 if _site.is_https else 0
# These ask for HSTS on subdomains and in browsers' preload lists, which would bind sites other than Invup.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
# Sign-in is rate-limited by address, and behind a proxy everyone would share the proxy's.
ALLAUTH_TRUSTED_PROXY_COUNT = environment.number("INVUP_PROXIES", default=1 if _site.is_https else 0)
SIGNUP_OPEN = environment.switch("INVUP_SIGNUP", default=_site.is_private)
API_REQUESTS_PER_MINUTE = environment.number("INVUP_API_LIMIT", default=6000, least=1)
MAILS_PER_DAY = environment.number("INVUP_MAIL_LIMIT", default=200 if SIGNUP_OPEN else 5000, least=1)

_mail = environment.mail_server(environment.text("INVUP_EMAIL_URL"))
MAIL_CONFIGURED = bool(_mail.host)
EMAIL_BACKEND = (
    "invup.smtp.EmailBackend" if MAIL_CONFIGURED else "django.core.mail.backends.dummy.EmailBackend"
)
EMAIL_HOST, EMAIL_PORT = _mail.host, _mail.port
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.starttls, _mail.tls
# Before the mail is handed over, giving up is harmless, and frees the worker for other jobs.
EMAIL_TIMEOUT = 60
# After that, RFC 5321 (4.5.3.2.6) gives the server ten minutes to answer.
EMAIL_ANSWER_TIMEOUT = 600
EMAIL_PAGE_TIMEOUT = 15
DEFAULT_FROM_EMAIL = environment.text("INVUP_MAIL_FROM") or f"Invup <invup@{_site.host}>"

# Empty, so that nothing is fetched, unless the operator names an address.
EXCHANGE_RATES_URL = environment.web_address("INVUP_EXCHANGE_RATES_URL")

# Called only for a firm that has entered its own key.
STRIPE_API_URL = "https://api.stripe.com"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "invup.runtime.logs.Formatter",
            "format": "%(asctime)s %(levelname)s [%(request_id)s] %(name)s: %(message)s",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"level": "WARNING" if DEBUG else "ERROR"}},
}

INSTALLED_APPS = [
    "invup",
    "invup.runtime",
    "rates",
    "timeentries",
    "invoicing",
    "reports",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_htmx",
    "lucide",
    "ninja",
    "pgtrigger",
    "procrastinate.contrib.django",
    "template_partials",
]

MIDDLEWARE = [
    "invup.runtime.logs.request_ids",
    "invup.web.csp.content_security_policy",
    "invup.web.background.readable_redirects",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "invup.runtime.faults.DatabaseFaults",
]

ROOT_URLCONF = "invup.urls"
FORM_RENDERER = "invup.web.rendering.FormRenderer"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "invup.web.navigation.firm_context",
                "timeentries.timers.context.timer_context",
            ],
            "builtins": [
                "django.templatetags.static",
                "template_partials.templatetags.partials",
                "invup.web.filters",
                "invup.web.once.keys",
                "invup.web.rendering",
                "invup.web.saying",
            ],
        },
    }
]

DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.postgresql",
        "ATOMIC_REQUESTS": True,
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
        # Without a DATABASE_URL of the operator's, the command line sets the embedded server's.
        **environment.database(environment.text("DATABASE_URL")),
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "invup.User"
LOGIN_URL = ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
LOGIN_REDIRECT_URL = "start"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validators}.UserAttributeSimilarityValidator", "OPTIONS": {"user_attributes": ["email"]}},
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]
ACCOUNT_ADAPTER = "invup.sign_in.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "invup.sign_in.forms.SignInForm",
    "signup": "invup.sign_in.forms.SignUpForm",
    "change_password": "invup.sign_in.forms.ChangePasswordForm",
    "set_password": "invup.sign_in.forms.SetPasswordForm",
    "reauthenticate": "invup.sign_in.forms.ConfirmPasswordForm",
    "reset_password": "invup.sign_in.forms.AskForResetForm",
    "reset_password_from_key": "invup.sign_in.forms.ChoosePasswordForm",
}
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
# There may be no mail server. Where there is one, accounts/address_proof.py comes before sign-up.
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ACCOUNT_SESSION_REMEMBER = True

MFA_ADAPTER = "invup.sign_in.two_factor.adapter.TwoFactorAdapter"
MFA_FORMS = {
    "activate_totp": "invup.sign_in.two_factor.forms.FirstCodeForm",
    "reauthenticate": "invup.sign_in.two_factor.forms.ConfirmCodeForm",
}
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "Invup"
# The code before and after the current one work too, for slow typists and clocks that drift.
MFA_TOTP_TOLERANCE = 1

SOCIALACCOUNT_ADAPTER = "invup.sign_in.oidc.adapter.OidcAdapter"
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": environment.openid_providers()}}

# Holds the rate limits, which every process must count together. A migration creates the table.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "invup_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

# What a migration may leave for after the last one, in the order to run it.
UPGRADE_STEPS = {"allocations": "invoicing.ledger.history.allocate_all_history"}
# Tells a retainer's balance what invoices hold, which its own app may not import.
RETAINER_LEDGER = "invoicing.contracts.ledger.retainer_days"
# Called when the language of a client or a firm has changed, so that their drafts follow.
ON_LANGUAGE_CHANGE = "invoicing.invoices.renaming.rename_drafts"
# Keeps the value of invoiced time when a firm or a project changes how it counts days.
LOCK_INVOICED_TIME = "timeentries.rerating.invoiced.lock_invoiced_time"
# Each brings one kind of stored secret under the current secret key.
ENCRYPT_AT_START = [
    "invup.sign_in.two_factor.encryption.encrypt_with_current_key",
    "invoicing.cards.keys.encrypt_with_current_key",
]

# The modules that declare jobs, for workers to load.
PROCRASTINATE_IMPORT_PATHS = [
    "invup.sign_in.mail",
    "invup.api.idempotency",
    "invup.jobs.daily",
    "invup.jobs.upkeep",
    "invup.limits.upkeep",
    "invup.web.once.answers",
    "invup.notifications.mail",
    "rates.exchange.feed",
    "timeentries.calendars.services",
    "timeentries.imports.jobs",
    "invoicing.cards.jobs",
    "invoicing.contracts.billing",
    "invoicing.sending.delivery",
    "invoicing.sending.reminders",
    "reports.planning.budgets.notices",
]
PROCRASTINATE_AUTODISCOVER_MODULE_NAME = ""

# For what clients read. No middleware chooses a language, so a firm's own pages stay English.
USE_I18N = True
USE_TZ = True
TIME_ZONE = "UTC"

STATIC_URL = "/static/" if DEBUG else f"/static/{assets.fingerprint(ASSET_DIR / 'static')}/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0 if DEBUG else 365 * 24 * 60 * 60

# A project page posts an input for each member of each of its services.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
