import gc
import sys

from elicitree.cli import main

status = main()
# Or Python would walk all that is loaded several times on its way out. That walk is what closes a database, though,
# and until then SQLite has the latest changes only in its -wal file.
if "django" not in sys.modules:
    gc.freeze()
sys.exit(status)
