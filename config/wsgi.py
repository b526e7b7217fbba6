"""The entry of every serving process. Without Redis, such a process is also the worker."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from config import memory

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()
memory.tune()

if not settings.REDIS_URL:
    from config import worker

    worker.start()
