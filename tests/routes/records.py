from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:records": {"GET": MEMBERS, "POST": LEADS},
    "studies:import-records": {"GET": LEADS, "POST": LEADS},
    "studies:bif": {"GET": MEMBERS},
    "studies:open-psa": {"GET": MEMBERS},
    "studies:open-psa-file": {"GET": MEMBERS},
    "api:records": {"GET": MEMBERS, "POST": LEADS},
    "api:bif": {"GET": MEMBERS},
}
