"""Settings that every part shares. An administrator sets them through the environment."""

import hashlib
import os
from pathlib import Path
from typing import Any

import dj_database_url
from django.utils.translation import gettext_lazy

from lantai import sources
from lantai.home import home_folder, secret_key
from lantai.settings.environment import number, switch

LANTAI_HOME = home_folder()
LANTAI_DEMO = os.environ.get("LANTAI_DEMO") == "1"
LANTAI_CLAMD = os.environ.get("LANTAI_CLAMD") or None
LANTAI_TSA_URL = os.environ.get("LANTAI_TSA_URL") or None
# The folders of this server from which pages may read transfers, such as those where discs are mounted.
LANTAI_TRANSFER_FOLDERS = [
    folder for folder in os.environ.get("LANTAI_TRANSFER_FOLDERS", "").split(os.pathsep) if folder
]
LANTAI_WATCH_FOLDER: Any = Path(folder) if (folder := os.environ.get("LANTAI_WATCH_FOLDER")) else None
LANTAI_REQUESTS_PER_MINUTE = number("LANTAI_REQUESTS_PER_MINUTE", 6000)

SECRET_KEY = secret_key(LANTAI_HOME)
DEBUG = False
ALLOWED_HOSTS = [
    "127.0.0.1",
    "localhost",
    "[::1]",
    *os.environ.get("LANTAI_HOSTS", "").replace(",", " ").split(),
]

# Each of these brings its own routes and translations, and has a folder in `templates/`.
LANTAI_APPS = [
    "pagekit",
    "archives",
    "archives.core.jobs",
    "archives.filing.channels",
    "archives.schedules",
    "archives.workbench.catalogues",
    "archives.workbench.categories",
    "archives.workbench.prefiling",
    "archives.workbench.mending",
    "archives.workbench.volumes",
    "archives.workbench.boxes",
    "archives.disposal",
    "archives.search",
    "archives.keeping.preservation",
    "archives.keeping.conversion",
    "archives.keeping.proof",
    "access.signin",
    "access.permissions",
    "access.applications",
    "access.reading",
    "transfers",
    "oversight",
]
# Where `urls`, `events`, `extensions`, `receivers`, `tasks` and `demo` modules are looked for.
LANTAI_FEATURES = ["archives.core", "archives.records", "archives.filing", *LANTAI_APPS]
INSTALLED_APPS = [
    *LANTAI_APPS,
    "access.signin.apps.AuthConfig",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "guardian",
    "rest_framework",
    "drf_spectacular",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "lantai.server_log.RequestLogMiddleware",
    "access.signin.middleware.ContentPolicyMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "pagekit.language.LanguageMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "access.signin.middleware.SessionGuardMiddleware",
    "pagekit.rules.RouteRuleMiddleware",
    "pagekit.refusals.RefusalMiddleware",
]
ROOT_URLCONF = "lantai.urls"
FORM_RENDERER = "pagekit.forms.FormRenderer"
TEMPLATES: list[dict[str, Any]] = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [sources.TEMPLATES],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

DATABASES: dict[str, Any]
if database_url := os.environ.get("LANTAI_DATABASE_URL"):
    DATABASES = {"default": dj_database_url.parse(database_url, conn_max_age=60, conn_health_checks=True)}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": LANTAI_HOME / "lantai.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["CONN_MAX_AGE"] = 600  # a new connection parses the schema, and has no pages cached
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 300,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000",
    }
DATABASE_ROUTERS = ["archives.core.readers_database.Router"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "archives.User"
ANONYMOUS_USER_NAME = None  # guardian: nobody is granted anything without signing in
AUTHENTICATION_BACKENDS = [
    "django.contrib.auth.backends.ModelBackend",
    "guardian.backends.ObjectPermissionBackend",  # see access.permissions.object_permissions
]
LOGIN_URL = "/sign-in/"
LOGIN_REDIRECT_URL = "/"
# Cookies ignore ports, so two installations on one host would otherwise sign each other's users out.
SESSION_COOKIE_NAME = f"lantai_{hashlib.sha256(SECRET_KEY.encode()).hexdigest()[:8]}"

LANGUAGE_CODE = "zh-hans"
LANGUAGES = [("zh-hans", "简体中文"), ("en", "English")]
TIME_ZONE = "Asia/Shanghai"
USE_TZ = True

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("All")  # translated in the catalogue of archives

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "archives.core.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["archives.core.api.permissions.RouteRulePermission"],
    "DEFAULT_THROTTLE_CLASSES": ["archives.core.api.throttling.RequestRate"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "archives.core.api.pagination.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "archives.core.api.errors.handle_exception",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Lantai",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    # Without the default hook choices stay inline, so that fields named alike need no made-up names.
    "POSTPROCESSING_HOOKS": ["archives.core.api.schema.add_refusals"],
}

LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "fontTools": {"level": "ERROR"}},
}
if switch("LANTAI_JSON_LOG"):
    LOGGING["formatters"] = {"json": {"()": "lantai.server_log.JsonFormatter"}}
    LOGGING["handlers"]["console"]["formatter"] = "json"
    LOGGING["loggers"] |= {"lantai.requests": {"level": "INFO"}, "archives.core.jobs": {"level": "INFO"}}
