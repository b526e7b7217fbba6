from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:scenarios": {"GET": MEMBERS, "POST": LEADS},
    "studies:edit-scenario": {"GET": LEADS, "POST": LEADS},
    "studies:scenario-suggestions": {"GET": MEMBERS},
    "studies:delete-scenario": {"POST": LEADS},
}
