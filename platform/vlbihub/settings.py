"""Django's and Celery's settings. What differs between sites comes from the environment."""

import os
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext
import environ

from vlbihub.server.bootstrap import default_data_dir
from vlbihub.server.environment import Environment

# Lets Django's classes take type arguments at run time.
django_stubs_ext.monkeypatch()

given = Environment.read(os.environ)
DATA_DIR = default_data_dir()
FRONTEND_DIR = Path(str(files("frontend")))

SECRET_KEY = given.secret_key
DEBUG = given.debug
SITE_URL = given.url
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", urlsplit(SITE_URL).hostname or "localhost"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]

# An https address means production, behind a proxy that ends TLS.
IS_HTTPS = SITE_URL.startswith("https://")
if IS_HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = given.hsts_days * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS, SECURE_HSTS_PRELOAD = given.hsts_subdomains, given.hsts_preload
    # These want both always on, but they bind other hosts of the domain, which is for its owner to decide.
    SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]

MAX_UPLOAD_BYTES = given.max_upload_mb * 2**20
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
# A form may tick every session of the IVS archive.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20
JOB_LIMIT_S = given.job_minutes * 60
JOB_LIMIT_BYTES = given.job_memory_mb * 2**20
HEARTBEAT_S = given.heartbeat_s
STOP_GRACE_S = given.stop_grace_s
MIRROR_URL = given.mirror

SITE_APPS = [
    "accounts",
    "projects",
    "sessions",
    "solutions",
    "editing",
    "realtime",
    "surveys",
    "jobs",
    "reference",
    "external",
    "comparisons",
    "noise",
    "campaigns",
    "diagnostics",
    "loading",
    "frames",
    "fetching",
    "reviews",
    "calendar",
    "nightly",
    "retention",
    "manual",
    "demo",
]
INSTALLED_APPS = [
    "vlbihub.core",
    *(f"vlbihub.{app}" for app in SITE_APPS),
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "vlbihub.core.middleware.Compression",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "vlbihub.core.middleware.content_security_policy",
    "vlbihub.core.middleware.refuse_oversized",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "vlbihub.core.middleware.LoginRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "vlbihub.urls"

DATABASES = {"default": environ.Env.db_url_config(given.database_url or "postgresql://")}
if not given.database_url:
    DATABASES["default"] |= {"NAME": "postgres", "USER": "postgres", "HOST": str(DATA_DIR / "postgres")}
DATABASES["default"] |= {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:login"
LOGIN_REDIRECT_URL = "dashboard"
PASSWORD_RESET_TIMEOUT = 24 * 3600

MAIL_IS_CONFIGURED = bool(given.email_url)
vars().update(environ.Env.email_url_config(given.email_url or "dummymail://"))
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = given.mail_from

TIME_ZONE = "UTC"
USE_I18N = False

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [FRONTEND_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.contrib.humanize.templatetags.humanize",
                "django.templatetags.static",
                "vlbihub.core.templatetags.ui",
                "vlbihub.navigation",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "vlbihub.core.forms.Renderer"

# Styles and scripts are served from the installed packages, so there is nothing to collect or build.
STATIC_URL = "/static/"
STATICFILES_DIRS = [FRONTEND_DIR / "static", ("plotly", str(files("plotly") / "package_data"))]
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "vlbihub.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "vlbihub.core.rest.AnyAccept",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "vlbihub.core.rest.handle_exception",
    "PAGE_SIZE": 100,
    # Escaped, since an error may quote input that UTF-8 cannot hold.
    "UNICODE_JSON": False,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "vlbihub API",
    "DESCRIPTION": "Send `Authorization: Token …` with a token from your account page.",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay inline: many settings share theirs, and no name would suit them all.
    "POSTPROCESSING_HOOKS": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": f"{STATIC_URL}logo.svg",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "docExpansion": "none", "validatorUrl": None},
}

BROKER_DIR = DATA_DIR / "broker"
CELERY_BROKER_URL = given.broker_url or "filesystem://"
if CELERY_BROKER_URL == "filesystem://":
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(BROKER_DIR / "messages"),
        "data_folder_out": str(BROKER_DIR / "messages"),
        "control_folder": str(BROKER_DIR / "control"),
        "polling_interval": 0.1,
    }
    # A worker that polls files idles for seconds whenever it reaches a prefetch limit.
    CELERY_WORKER_PREFETCH_MULTIPLIER = 0
else:
    # A request does not wait for a broker that is away: its job is announced again later.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 1, "socket_timeout": 5}
    CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# A new connection reads PostgreSQL's catalogues afresh, which costs a tenth of a solution.
CELERY_DB_REUSE_MAX = 1000
CELERY_ACCEPT_CONTENT = ["json"]
CELERY_TASK_IGNORE_RESULT = True
# By then the runner has failed the job. This ends one that never looks up from its work.
CELERY_TASK_TIME_LIMIT = JOB_LIMIT_S + 3 * HEARTBEAT_S
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_TASK_DEFAULT_QUEUE = "interactive"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}, "kombu.connection": {"level": "ERROR"}},
}
