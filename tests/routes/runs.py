from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:dashboard": {"GET": MEMBERS},
    "studies:analyse": {"POST": LEADS},
    "studies:runs": {"GET": MEMBERS},
    "studies:compare": {"GET": MEMBERS},
    "studies:discard-comparison": {"POST": MEMBERS},
    "studies:run": {"GET": MEMBERS},
    "studies:run-progress": {"GET": MEMBERS},
    "studies:cancel": {"POST": LEADS},
    "studies:release": {"GET": LEADS, "POST": LEADS},
    "studies:frozen-file": {"GET": MEMBERS},
    "studies:event": {"GET": MEMBERS},
}
