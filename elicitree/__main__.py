import gc
import sys

from elicitree.cli import main

status = main()
# Or Python would walk all that is loaded several times on its way out.
gc.freeze()
sys.exit(status)
