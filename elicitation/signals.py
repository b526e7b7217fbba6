"""What other apps may listen to. They import this before the models are loaded."""

from django.dispatch import Signal

# Sent with `panel_id`, under the panel's lock: whatever was kept elsewhere that names its experts must go.
experts_hidden = Signal()
