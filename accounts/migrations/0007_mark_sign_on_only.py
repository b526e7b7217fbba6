"""Mark the accounts that were first entered by single sign-on, also if they have set a password since."""

from typing import Any

from django.db import migrations


def mark(apps: Any, editor: Any) -> None:
    entries = apps.get_model("accounts", "AuditEntry").objects.filter(study_id=None)
    ways_in = entries.filter(action__in=["sign-on-linked", "password-set", "password-changed"])
    # Newest first, so that each user's oldest entry is the one that stays.
    first_way_in = dict(ways_in.order_by("-pk").values_list("actor", "action"))
    has_set_password = set(ways_in.exclude(action="sign-on-linked").values_list("actor", flat=True))
    for user in apps.get_model("accounts", "User").objects.all():
        has_password = not user.password.startswith("!")
        signed_on_first = first_way_in.get(user.email) == "sign-on-linked"
        # A password of which the log says nothing is older than the log.
        has_later_password = signed_on_first and user.email in has_set_password
        if has_later_password or (not has_password and (signed_on_first or user.identities.exists())):
            user.is_sign_on_only = True
            # This ends the sessions that the password opened.
            user.deactivations += has_password
            user.save(update_fields=["is_sign_on_only", "deactivations"])


class Migration(migrations.Migration):
    dependencies = [("accounts", "0006_notices_and_sign_on_only")]
    operations = [migrations.RunPython(mark, migrations.RunPython.noop)]
