from os import environ

SECRET_KEY = "only for this test"
USE_TZ = True
TIME_ZONE = "UTC"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "blog",
]
MIGRATION_MODULES = {"blog": "blog_migrations"}
DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.mysql",
        "OPTIONS": {"charset": "utf8mb4"},
        **{key: environ["DB_" + key] for key in ["HOST", "PORT", "USER", "PASSWORD", "NAME"]},
    }
}
