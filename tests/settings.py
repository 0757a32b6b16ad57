"""The product's settings, kept away from any real installation."""

import atexit
import os
import shutil
import tempfile

# Tests and the commands that they start use what a test sets up, never the developer's own services.
for name in ("LANTAI_DATABASE_URL", "LANTAI_BROKER_URL", "LANTAI_CLAMD", "LANTAI_TSA_URL", "LANTAI_DEMO"):
    os.environ.pop(name, None)
os.environ.pop("LANTAI_STORE", None)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command would compile all of Lantai again
os.environ["LANTAI_NO_BACKGROUND_OCR"] = "1"  # a test that wants it says so
os.environ["LANTAI_HOME"] = scratch = tempfile.mkdtemp(prefix="lantai-tests-")
atexit.register(shutil.rmtree, scratch, ignore_errors=True)

import dj_database_url  # noqa: E402

from lantai.settings import *  # noqa: E402, F403
from lantai.settings import DATABASES  # noqa: E402
from lantai.translations import compile_stale  # noqa: E402

compile_stale()  # before Django reads the catalogues, which it does once

if url := os.environ.get("LANTAI_TEST_DATABASE_URL"):
    DATABASES["default"] = dj_database_url.parse(url)
else:
    # A file, not memory, so that threads contend for it as processes do in use.
    DATABASES["default"]["TEST"] = {"NAME": f"{scratch}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"

LANTAI_JOBS_INLINE = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
