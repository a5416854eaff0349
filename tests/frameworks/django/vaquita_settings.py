import os

DATABASES = {
    alias: {
        "ENGINE": os.environ["ENGINE"],
        "HOST": "127.0.0.1",
        "PORT": os.environ["MYSQL_TCP_PORT"],
        "USER": "root",
        "NAME": f"django_{alias}",
        "OPTIONS": {"charset": "utf8mb4"},
        "TEST": {"CHARSET": "utf8mb4"},
    }
    for alias in ("default", "other")
}
DEFAULT_AUTO_FIELD = "django.db.models.AutoField"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
SECRET_KEY = "only for tests"
TEST_RUNNER = "vaquita_reporter.Runner"
USE_TZ = False
