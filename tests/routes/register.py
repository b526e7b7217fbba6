from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:register": {"GET": MEMBERS, "POST": LEADS},
    "studies:register-file": {"GET": MEMBERS},
    "studies:recommendation": {"GET": LEADS, "POST": LEADS},
}
