"""The product's own settings, on a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

os.environ["ELICITREE_DATA"] = _folder = tempfile.mkdtemp(prefix="elicitree-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in ("ELICITREE_URL", "ELICITREE_DEMO", "EMAIL_URL", "EMAIL_FROM", "OIDC_ISSUER", "OIDC_ONLY"):
    os.environ.pop(_name, None)

from config.settings import *  # noqa: E402, F403
from config.settings import DATA_FOLDER, DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # In a file, as in use: threads lock a database in memory in another way.
    DATABASES["default"]["TEST"] = {"NAME": DATA_FOLDER / "test.sqlite3"}
    # It need not outlast a power cut.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Or each test client would begin by listing all static files. The system tests serve them as in use.
WHITENOISE_AUTOREFRESH = True
