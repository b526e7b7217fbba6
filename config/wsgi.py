"""The entry of every serving process. Without Redis, such a process is also the worker."""

import gc
import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

# Reading a large study makes some 100,000 objects and no cycles. At Python's default threshold, the collector would
# spend longer walking them than the request takes.
gc.set_threshold(200_000, 10, 10)

if not settings.REDIS_URL:
    from config import worker

    worker.start()
