from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:method": {"GET": MEMBERS, "POST": LEADS},
}
