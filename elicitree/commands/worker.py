import os
import sys
import time
from argparse import Namespace

from elicitree import application


def run(options: Namespace) -> int:
    if not os.environ.get("REDIS_URL"):
        print(
            "elicitree: a worker needs REDIS_URL. Without it, `elicitree serve` does the work itself.", file=sys.stderr
        )
        return 2
    application.set_up(migrate=False)
    from config import worker

    application.exit_on_terminate()
    application.wait_for_migrations()
    worker.start(options.alive_file)
    print("The worker is ready. Press Ctrl-C to stop it.")
    while True:
        time.sleep(3600)
