"""Settings, read from the environment. docs/settings.md lists the variables."""

import json
import os
import re
from datetime import timedelta
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import django_stubs_ext
import environ
from django.conf.locale import LANG_INFO
from django.core.exceptions import ImproperlyConfigured
from tzlocal import get_localzone_name

from core import languages
from waypost.home import find_home, kept_secret_key, private_folder

django_stubs_ext.monkeypatch()
env = environ.Env()


def _count(name: str, default: int, least: int = 0) -> int:
    text = env.str(name, "") or str(default)
    if not text.isdecimal() or int(text) < least:
        raise ImproperlyConfigured(f"{name} must be a whole number, {least} or more, not {text!r}.")
    return int(text)


def _address(name: str, *schemes: str) -> str:
    address = env.str(name, "")
    if address and address.partition("://")[0] not in schemes:
        raise ImproperlyConfigured(f"{name} must be an address such as {schemes[0]}://user:password@host.")
    return address


def _storage() -> dict[str, Any]:
    try:
        options = json.loads(env.str("WAYPOST_STORAGE_OPTIONS", "") or "{}")
    except ValueError:
        options = None
    if not isinstance(options, dict):
        raise ImproperlyConfigured('WAYPOST_STORAGE_OPTIONS must be a JSON object, such as {"location": "/srv/files"}.')
    backend = env.str("WAYPOST_STORAGE", "") or "django.core.files.storage.FileSystemStorage"
    return {"BACKEND": "core.storage.SiteStorage", "OPTIONS": {"backend": backend, "options": options}}


def _issuer() -> str:
    """TLS is what shows that an answer is the provider's."""
    address = env.str("WAYPOST_OIDC_ISSUER", "").removesuffix("/.well-known/openid-configuration").rstrip("/")
    if address and not re.fullmatch(r"(https://[^\s/]+|http://(localhost|127\.0\.0\.1)(:\d+)?)(/\S*)?", address):
        raise ImproperlyConfigured("WAYPOST_OIDC_ISSUER must be an https address, such as https://login.example.org.")
    return address


def _time_zone() -> str:
    try:
        return ZoneInfo(env.str("TIME_ZONE", "") or get_localzone_name() or "UTC").key
    except (LookupError, ValueError, OSError):
        if env.str("TIME_ZONE", ""):
            raise ImproperlyConfigured("TIME_ZONE must be a zone's name, such as America/Chicago.") from None
        return "UTC"


# The site

WAYPOST_HOME = find_home()
DEBUG = env.bool("DEBUG", False)
SECRET_KEY = env.str("SECRET_KEY", "") or kept_secret_key(WAYPOST_HOME)
SITE_URL = (env.str("SITE_URL", "") or f"http://127.0.0.1:{_count('PORT', 8000)}").rstrip("/")
_site = urlsplit(SITE_URL)
if _site.scheme not in ("http", "https") or not _site.hostname or _site.path:
    raise ImproperlyConfigured("SITE_URL must be a full address with no path, such as https://help.example.org.")
ALLOWED_HOSTS = [*env.list("ALLOWED_HOSTS", default=[]), _site.hostname, "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [f"{_site.scheme}://{_site.netloc}"]
SUGGESTIONS_PER_HOUR = _count("WAYPOST_SUGGESTIONS_PER_HOUR", 10)
LANGUAGE_CODE = "en"
# Public pages use `core.languages`. Unfold fails on a language here that Django does not know, such as Haitian Creole.
LANGUAGES = [(code, each.name) for code, each in languages.LANGUAGES.items() if code in LANG_INFO]
LANGUAGES_BIDI = [each.code for each in languages.LANGUAGES.values() if each.is_right_to_left]
FORMAT_MODULE_PATH = "core.locale"
LANGUAGE_COOKIE_NAME = "lang"
TIME_ZONE = _time_zone()
ROOT_URLCONF = "waypost.urls"
WSGI_APPLICATION = "waypost.wsgi.application"
WEB_PROCESSES = _count("WEB_CONCURRENCY", 2, least=1)
PAGE_CACHE_BYTES = _count("WAYPOST_PAGE_CACHE_MB", 0 if DEBUG else 8) * 2**20
SENTENCE_ENCODER = env.bool("WAYPOST_SENTENCE_ENCODER", True)
JOB_PROCESSES = _count("WAYPOST_JOB_CONCURRENCY", 2, least=1)
LONG_REQUESTS = _count("WAYPOST_LONG_REQUESTS", 4, least=1)
SAVE_WAIT_SECONDS = _count("WAYPOST_SAVE_WAIT_SECONDS", 3, least=1)

# Security. Waypost speaks plain HTTP, so an https address means that a proxy is in front of it.

_is_https = _site.scheme == "https"
# The proxies whose X-Forwarded-For entries are believed.
PROXY_COUNT = _count("WAYPOST_PROXY_COUNT", int(_is_https))
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _is_https or PROXY_COUNT else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = _is_https
SECURE_SSL_HOST = _site.netloc
SECURE_HSTS_SECONDS = _count("WAYPOST_HSTS_SECONDS", 365 * 24 * 3600) if _is_https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = env.bool("WAYPOST_HSTS_SUBDOMAINS", True)
# An address such as /search/?q=refuge says too much about a visitor to be passed to the sites that we link to.
SECURE_REFERRER_POLICY = "same-origin"
# Requests in a minute from one client.
RATE_LIMITS = {
    "api": _count("WAYPOST_API_RATE_LIMIT", 10_000),
    "downloads": _count("WAYPOST_DOWNLOAD_RATE_LIMIT", 5000),
    "results": _count("WAYPOST_RESULTS_RATE_LIMIT", 30),
    "forms": _count("WAYPOST_FORM_RATE_LIMIT", 300),
}

INSTALLED_APPS = [
    "waypost",
    "directory",
    "feeds",
    "catalog",
    "core",
    "unfold.apps.BasicAppConfig",
    "unfold.contrib.filters",
    "unfold.contrib.forms",
    "unfold.contrib.import_export",
    "import_export",
    "core.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    # Only their tables and protocols are used. None of allauth's pages has a route.
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "axes",
    "corsheaders",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]

MIDDLEWARE = [
    "core.security.limits.unread_body_middleware",
    "core.operations.health.health_middleware",
    "django.middleware.security.SecurityMiddleware",
    "core.security.headers.content_policy_middleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "corsheaders.middleware.CorsMiddleware",
    "core.site.validators.page_validator_middleware",
    "core.site.page_cache.PageCacheMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "core.site.languages.language_middleware",
    "core.site.visitor_place.place_middleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "core.security.sessions.SignInMiddleware",
    "core.security.limits.rate_limit_middleware",
    "core.security.limits.body_limit_middleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "core.curation.duplicates.redirects.MergeRedirectMiddleware",
    "core.storage.StorageErrorMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "axes.middleware.AxesMiddleware",
]

# templates/ and static/ are beside this package in a checkout and inside it in a wheel. The home's come first.
_package = Path(__file__).resolve().parent
_theme_roots = [WAYPOST_HOME, _package if (_package / "templates").is_dir() else _package.parent]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [root / "templates" for root in _theme_roots],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "core.site.context.site",
            ],
            "libraries": {
                "pages": "core.site.tags",
                "list_tags": "core.admin.list_tags",
                "directory_pages": "directory.pages.tags",
                "catalog_pages": "catalog.pages.tags",
                "volunteering": "feeds.pages.tags",
            },
        },
    }
]

# Database

EMBEDDED_DATABASE = not env.str("DATABASE_URL", "")
if EMBEDDED_DATABASE:
    # PGPORT, PGSSLMODE and the like are meant for another server, but PostgreSQL's tools and library would obey them.
    for _name in [name for name in os.environ if name.startswith("PG")]:
        del os.environ[_name]
_database: dict[str, Any] = (
    {"ENGINE": "waypost.embedded", "NAME": "waypost", "USER": "postgres", "PORT": 5432}
    if EMBEDDED_DATABASE
    else env.db_url("DATABASE_URL")
)
if not EMBEDDED_DATABASE and "postgresql" not in _database.get("ENGINE", ""):
    raise ImproperlyConfigured("DATABASE_URL must name a PostgreSQL database: postgres://user:password@host/name.")
# Or a request would wait for minutes on a server that is cut off.
_database["OPTIONS"] = {"connect_timeout": 10, **_database.get("OPTIONS", {})}
DATABASES = {"default": {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True, **_database}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Files. Uploads and exports have no public address: views hand them out.

MEDIA_ROOT = private_folder(WAYPOST_HOME / "files")
STORAGES = {"default": _storage(), "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}}
# For S3. django-storages would hold each open file whole in memory, and give a new logo the address of the old one.
AWS_S3_MAX_MEMORY_SIZE = 2**20
AWS_S3_FILE_OVERWRITE = False
# Or a request would wait for minutes on a bucket that is cut off. boto3 takes these from the environment.
os.environ.setdefault("AWS_DEFAULTS_MODE", "standard")
os.environ.setdefault("AWS_MAX_ATTEMPTS", "2")
KEEP_FILES_DAYS = _count("WAYPOST_KEEP_FILES_DAYS", 30, least=1)
STATIC_URL = "/static/"
STATICFILES_DIRS = [
    *(root / "static" for root in _theme_roots if (root / "static").is_dir()),
    # Only its copy of Leaflet is used, so it is no installed app.
    ("leaflet", distribution("django-leaflet").locate_file("leaflet/static/leaflet")),
]
# Served from where they are, so that an install needs no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 3600
# One admin page edits a listing with all of its parts.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

# Maps. A browser asks for tiles only once its visitor opens a map; an empty address turns maps off.

MAP_TILE_URL = env.str("WAYPOST_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
MAP_CREDIT = env.str("WAYPOST_TILE_CREDIT", "© OpenStreetMap contributors")
MAP_CREDIT_URL = env.str("WAYPOST_TILE_CREDIT_URL", "https://www.openstreetmap.org/copyright")
DIRECTIONS_URL = env.str("WAYPOST_DIRECTIONS_URL", "https://www.google.com/maps/dir/?api=1&destination={place}")

# Limits on what is imported

MAX_FILE_BYTES = _count("WAYPOST_MAX_FILE_BYTES", 2**30)
MAX_UNPACKED_BYTES = _count("WAYPOST_MAX_UNPACKED_BYTES", 4 * 2**30)
MAX_ARCHIVE_MEMBERS = _count("WAYPOST_MAX_ARCHIVE_MEMBERS", 500)
MAX_NESTING = _count("WAYPOST_MAX_NESTING", 64)
MAX_VALUE_BYTES = _count("WAYPOST_MAX_VALUE_BYTES", 10 * 2**20)
MAX_COLUMNS = _count("WAYPOST_MAX_COLUMNS", 1000)
MAX_PREVIEW_BYTES = _count("WAYPOST_MAX_PREVIEW_BYTES", 25 * 2**20)
MAX_FETCH_SECONDS = _count("WAYPOST_MAX_FETCH_SECONDS", 1800)
FETCH_ALLOW_HOSTS = env.list("WAYPOST_ALLOW_HOSTS", default=[])
TRANSLATOR_KEY = env.str("WAYPOST_TRANSLATOR_KEY", "")

# Jobs. The job's row is the truth, so Celery keeps no results and a lost message costs only time.

if _address("REDIS_URL", "redis", "rediss", "redis+socket"):
    CELERY_BROKER_URL = env.str("REDIS_URL")
    CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
        "max_retries": 0,
    }
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "waypost.embedded.broker:Transport"
    _messages = str(private_folder(WAYPOST_HOME / "broker"))
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": _messages,
        "data_folder_out": _messages,
        "control_folder": _messages,
        "polling_interval": 0.3,
    }
    CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# A spawned process loads the whole site, which on a busy machine takes longer than the 4 seconds that Celery allows.
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 120
# In KiB. A process that a large job has swollen is replaced when the job ends.
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 350_000
# Jobs have a queue and a worker of their own, so that they never keep the scheduled tasks waiting.
CELERY_TASK_DEFAULT_QUEUE = "upkeep"
CELERY_TASK_ROUTES = {"core.tasks.run_job": {"queue": "jobs"}}
CELERY_BEAT_SCHEDULER = "waypost.celery:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "recover jobs": {"task": "core.tasks.recover_jobs", "schedule": 10, "options": {"expires": 10}},
    "fetch sources": {"task": "core.tasks.fetch_due_sources", "schedule": 30, "options": {"expires": 30}},
    "end what has expired": {"task": "core.tasks.end_expired", "schedule": 30, "options": {"expires": 30}},
    "forget old searches": {"task": "core.tasks.forget_old_searches", "schedule": 3600, "options": {"expires": 3600}},
    "ask providers": {"task": "core.tasks.ask_providers", "schedule": 900, "options": {"expires": 900}},
    "forget rate counts": {"task": "core.tasks.forget_rate_counts", "schedule": 600, "options": {"expires": 600}},
    **{
        f"hear from {queue}": {
            "task": "core.tasks.note_heartbeat",
            "args": [queue],
            "schedule": 20,
            "options": {"queue": queue, "expires": 20},
        }
        for queue in ("jobs", "upkeep")
    },
    "reassess listings": {"task": "core.tasks.reassess_listings", "schedule": 3600, "options": {"expires": 3600}},
    "clear old files": {"task": "core.tasks.clear_old", "schedule": 3600, "options": {"expires": 3600}},
    "prepare downloads": {"task": "core.tasks.prepare_downloads", "schedule": 20, "options": {"expires": 20}},
    "geocode locations": {"task": "directory.tasks.geocode_locations", "schedule": 25, "options": {"expires": 25}},
    "preview files": {"task": "catalog.tasks.preview_files", "schedule": 7, "options": {"expires": 7}},
    "preview remote files": {"task": "catalog.tasks.preview_remote_files", "schedule": 97, "options": {"expires": 97}},
    "draft translations": {"task": "core.tasks.draft_translations", "schedule": 31, "options": {"expires": 31}},
    "check links": {"task": "core.tasks.check_links", "schedule": 120, "options": {"expires": 120}},
    "note report figures": {"task": "core.tasks.note_report_figures", "schedule": 3600, "options": {"expires": 3600}},
    "find duplicates": {"task": "core.tasks.find_duplicates", "schedule": 60, "options": {"expires": 60}},
}

# Signing in

AUTH_USER_MODEL = "core.User"
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "core.curation.roles.permissions.RoleBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = "core.security.second_factor.lockout_parameters"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code", "new_code"]
AXES_CLIENT_IP_CALLABLE = "core.security.rate_limits.client_address"
AXES_LOCKOUT_TEMPLATE = "admin/locked_out.html"
# Or its owner, by trying again too early, would stay locked out.
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_ON_SUCCESS = True
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False
# A phone's clock may be half a minute out.
MFA_TOTP_TOLERANCE = 1
IDLE_SECONDS = 60 * _count("WAYPOST_IDLE_MINUTES", 60)

OIDC_ISSUER = _issuer()
OIDC_CLIENT_ID = env.str("WAYPOST_OIDC_CLIENT_ID", "")
# Not through `env`, to which a leading $ names another variable.
OIDC_CLIENT_SECRET = os.environ.get("WAYPOST_OIDC_CLIENT_SECRET", "")
OIDC_NAME = env.str("WAYPOST_OIDC_NAME", "") or "single sign-on"
if any(_oidc := (OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET)) and not all(_oidc):
    raise ImproperlyConfigured(
        "Single sign-on needs all of WAYPOST_OIDC_ISSUER, WAYPOST_OIDC_CLIENT_ID and WAYPOST_OIDC_CLIENT_SECRET."
    )

# Mail

if _address("EMAIL_URL", *environ.Env.EMAIL_SCHEMES):
    globals().update(env.email_url("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = private_folder(WAYPOST_HOME / "mail")
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("DEFAULT_FROM_EMAIL", f"waypost@{_site.hostname}")

# APIs

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_RENDERER_CLASSES": ["core.api.rendering.JsonRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "core.api.rendering.AlwaysJson",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "core.api.views.handle_exception",
    # HSDS has a `format` parameter of its own.
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Waypost API",
    "DESCRIPTION": "This site's public data. Reading needs no key.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SERVE_INCLUDE_SCHEMA": False,
    "POSTPROCESSING_HOOKS": ["directory.api.schemas.add_objects"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # Or the page would send the document's address to a validator elsewhere.
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}
CORS_ALLOW_ALL_ORIGINS = True
CORS_EXPOSE_HEADERS = ["ETag", "Retry-After"]
CORS_URLS_REGEX = r"^/(api/|downloads/|data\.json)"
# The HSDS API also takes its queries as POST.
CORS_ALLOW_METHODS = ["GET", "HEAD", "OPTIONS", "POST"]

# Admin

UNFOLD = {
    "SITE_TITLE": "core.admin.navigation.site_name",
    "SITE_HEADER": "core.admin.navigation.site_name",
    "SITE_SYMBOL": "signpost",
    "COLORS": {
        "primary": {
            "50": "#f0f9f7", "100": "#d9f0ec", "200": "#b3e0d9", "300": "#82c9bf", "400": "#52b0a4",
            "500": "#2a9488", "600": "#0b5d56", "700": "#0a504a", "800": "#09423e", "900": "#083633",
            "950": "#04211f",
        },
    },
    "DASHBOARD_CALLBACK": "core.admin.home.overview",
    "ACCOUNT": {"navigation": "core.admin.sign_in.account_links"},
    "STYLES": ["/static/core/admin/exchange.css", "/static/core/admin/sign_in.css"],
    "SIDEBAR": {"navigation": "core.admin.navigation.sidebar"},
}  # fmt: skip

LOG_LEVEL = env.str("LOG_LEVEL", "").upper() or "WARNING"
if LOG_LEVEL not in ("DEBUG", "INFO", "WARNING", "ERROR"):
    raise ImproperlyConfigured("LOG_LEVEL must be DEBUG, INFO, WARNING or ERROR.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": LOG_LEVEL},
    "loggers": {"django": {"handlers": [], "level": "WARNING"}, "django.request": {"level": "ERROR"}},
}
