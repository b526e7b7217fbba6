"""Everything that differs between installations comes from the environment; docs/running.md lists it."""

import os
import ssl
from pathlib import Path
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from config import environment
from engine.study.limits import FILE_BYTES
from engine.version import VERSION

env = environ.Env()

_ROOT = Path(__file__).resolve().parent.parent
# The wheel holds the templates and static files inside the elicitree package.
_ASSETS = _ROOT / "elicitree" if (_ROOT / "elicitree" / "templates").is_dir() else _ROOT

DATA_FOLDER = environment.data_folder()
DEBUG = env.bool("ELICITREE_DEBUG", default=False)
DEMO = env.bool("ELICITREE_DEMO", default=False)
SECRET_KEY = os.environ.get("SECRET_KEY") or environment.generated_secret_key(DATA_FOLDER)

PUBLIC_URL = (os.environ.get("ELICITREE_URL") or environment.last_address(DATA_FOLDER)).rstrip("/")
_public = urlsplit(PUBLIC_URL)
if _public.scheme not in ("http", "https") or not _public.hostname or _public.path:
    raise ImproperlyConfigured(f"ELICITREE_URL is {PUBLIC_URL}. Give an address such as https://risk.example.org.")
ALLOWED_HOSTS = [_public.hostname, "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _public.scheme == "https"
if _public.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = environment.switch("ELICITREE_HTTPS_REDIRECT", True)
    SECURE_SSL_HOST = _public.netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    # An hour, so that a mistake is soon undone. Browsers' preload lists take no site that promises less than a year.
    SECURE_HSTS_SECONDS = environment.number("ELICITREE_HSTS_SECONDS", 3600)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
PROXIES = environment.number("ELICITREE_PROXIES", 1 if _public.scheme == "https" else 0)
# Browsers share cookies between ports, and the demo may run beside a real installation.
SESSION_COOKIE_NAME = "elicitree_demo" if DEMO else "elicitree"
SESSION_COOKIE_AGE = 30 * 24 * 3600
CSRF_FAILURE_VIEW = "config.unsent.stale_form"

INSTALLED_APPS = [
    "whitenoise.runserver_nostatic",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "config",
    "accounts",
    "elicitation",
    "studies",
    "reports",
]
MIDDLEWARE = [
    "config.logs.logged",
    "config.middleware.client_address",
    "config.middleware.assume_tls",
    "django.middleware.security.SecurityMiddleware",
    "config.middleware.drop_assumed_tls",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "config.compression.Compressed",
    "csp.middleware.CSPMiddleware",
    "config.middleware.never_stored",
    "config.middleware.utf8_only",
    "config.repeats.ActsOnce",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "config.unsent.keeps_what_was_typed",
    "studies.access.DeletedMeanwhile",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "libraries": {"ways_in": "accounts.template_tags"},
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["elicitation.template_filters", "django.templatetags.static"],
        },
    }
]
FORM_RENDERER = "config.rendering.FormRenderer"
# A message travels in the reply's cookie, so that a repeated request gets it too, and no row holds the names in it.
MESSAGE_STORAGE = "django.contrib.messages.storage.fallback.FallbackStorage"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}
# A little over the study file's limit, so that the reader's own message names that limit.
DATA_UPLOAD_MAX_MEMORY_SIZE = FILE_BYTES + 2**20
# The rating form posts several fields for each question.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000

if environment.url("DATABASE_URL", "postgres://", "postgresql://", "psql://", "pgsql://", "sqlite://"):
    with environment.parsing_url("DATABASE_URL", "postgres://USER:PASSWORD@HOST:5432/NAME"):
        _database = env.db_url("DATABASE_URL")
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_FOLDER / environment.SQLITE_FILE}
if "sqlite" in _database["ENGINE"]:
    if _database["NAME"] != ":memory:":
        environment.keep_private(Path(_database["NAME"]))
    # What is deleted is overwritten, which is the default of only some builds.
    _pragmas = "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON"
    # Readers must not wait for writers, and a writer must wait for its turn when it begins, not fail midway.
    _database["OPTIONS"] = {"init_command": _pragmas, "transaction_mode": "IMMEDIATE", "timeout": 30}
else:
    # By default, a host that has vanished would keep a request waiting for many minutes. DATABASE_URL may overrule.
    _patience = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 5, "tcp_user_timeout": 30_000}
    _database["OPTIONS"] = _patience | _database.get("OPTIONS", {})
DATABASES = {"default": {**_database, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:sign-in"
LOGIN_REDIRECT_URL = "studies:list"
OIDC_ISSUER = os.environ.get("OIDC_ISSUER", "")
OIDC_CLIENT_ID = os.environ.get("OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = os.environ.get("OIDC_CLIENT_SECRET", "")
OIDC_NAME = os.environ.get("OIDC_NAME") or "your organisation"
OIDC_SIGN_UP_DOMAINS = os.environ.get("OIDC_SIGN_UP_DOMAINS", "").lower().replace(",", " ").split()
OIDC_VERIFIED_CLAIM = os.environ.get("OIDC_VERIFIED_CLAIM") or "email_verified"
PASSWORD_SIGN_IN = not environment.switch("OIDC_ONLY", False)
if (OIDC_ISSUER or not PASSWORD_SIGN_IN) and not (OIDC_ISSUER and OIDC_CLIENT_ID and OIDC_CLIENT_SECRET):
    raise ImproperlyConfigured("Single sign-on needs all of OIDC_ISSUER, OIDC_CLIENT_ID and OIDC_CLIENT_SECRET.")
# accounts/limits.py has the period of each. 0 is no limit.
LIMITS = {
    name: environment.number(f"ELICITREE_LIMIT_{name.upper()}", default)
    for name, default in {"sign_ins": 100, "link_requests": 100, "invitations": 10_000, "api_calls": 3000}.items()
}
LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

MAIL_CONFIGURED = bool(os.environ.get("EMAIL_URL"))
if MAIL_CONFIGURED:
    with environment.parsing_url("EMAIL_URL", "smtp+tls://USER:PASSWORD@HOST:587"):
        vars().update(env.email_url("EMAIL_URL"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = os.environ.get("EMAIL_FROM") or (
    f"elicitree@{'localhost' if _public.hostname[-1].isdigit() else _public.hostname}"
)

REDIS_URL = environment.url("REDIS_URL", "redis://", "rediss://", "redis+socket://")
with environment.parsing_url("REDIS_URL", "redis://:PASSWORD@HOST:6379/0"):
    _ = urlsplit(REDIS_URL).port
# The host is never contacted, but Kombu warns at each connection if there is none.
CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
if REDIS_URL.startswith("rediss://"):
    # Kombu would take any certificate. Options in the URL, such as ssl_ca_certs, overrule these.
    CELERY_BROKER_USE_SSL = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
# Kombu's own retries would hold a request for seconds while Redis is down.
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_connect_timeout": 2, "socket_timeout": 5, "max_retries": 0} if REDIS_URL else {"polling_interval": 0.05}
)
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# Rows are the truth: a message that cannot be sent now is sent by the next sweep, and no result goes to the broker.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False

PANEL_CHANGED = "studies.queueing.panel_changed"
RUN_SECONDS = environment.number("ELICITREE_RUN_SECONDS", 600.0, above_zero=True)
RUN_MEGABYTES = environment.number("ELICITREE_RUN_MEGABYTES", 4096, above_zero=True)
# A worker reports after each sweep, and with longer pauses config.health would take it for dead.
SWEEP_SECONDS = environment.number("ELICITREE_SWEEP_SECONDS", 10.0, above_zero=True, most=30)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "api.policies.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["api.policies.CallsOfUser"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "api.policies.OneFormat",
    "DEFAULT_METADATA_CLASS": "api.policies.WithoutFields",
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "api.errors.handle",
    "PAGE_SIZE": 50,
    # config.middleware has already put the client's address in REMOTE_ADDR.
    "NUM_PROXIES": 0,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Elicitree",
    "DESCRIPTION": "Studies, invitations, runs, results and reports.",
    "VERSION": VERSION,
    "TAGS": [{"name": name} for name in ("Studies", "Panel", "Runs", "Results", "Reports", "Schema")],
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enums", "api.schema.completed"],
    "ENUM_NAME_OVERRIDES": {"StatusEnum": "studies.models.Run.Status", "WaitingStatusEnum": ["queued", "running"]},
    "SCHEMA_PATH_PREFIX": "/api/v1",
}

# The demo's links would scroll away.
_level = (os.environ.get("ELICITREE_LOG_LEVEL") or ("warning" if DEMO else "info")).upper()
if _level not in ("INFO", "WARNING", "ERROR"):
    raise ImproperlyConfigured(f"ELICITREE_LOG_LEVEL is {_level.lower()!r}. Give info, warning or error.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "config.logs.Formatter"}},
    "filters": {"once": {"()": "config.logs.OncePerRequest"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "line", "filters": ["once"], "level": _level}
    },
    # Below this level, libraries quote what they send and receive.
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        **{
            name: {"level": _level}
            for name in ("accounts", "api", "config", "elicitation", "jobs", "reports", "studies")
        },
        # Django would log each address, and those of links hold their tokens.
        "django": {"handlers": [], "level": "ERROR"},
        "django.server": {"handlers": [], "level": "CRITICAL"},
        "waitress.queue": {"level": "ERROR"},
    },
}
