from tests.routes.who import EVERYONE, LEADS, MEMBERS, NOBODY, USERS

ROUTES = {
    "health": {"GET": EVERYONE},
    "api:studies": {"GET": USERS, "POST": USERS},
    "api:study": {"GET": MEMBERS},
    "api:file": {"GET": MEMBERS, "PUT": LEADS},
    "api:experts": {"GET": MEMBERS},
    "api:invitations": {"POST": LEADS},
    "api:runs": {"GET": MEMBERS, "POST": LEADS},
    "api:run": {"GET": MEMBERS},
    "api:results": {"GET": MEMBERS},
    "api:table": {"GET": MEMBERS},
    "api:schema": {"GET": EVERYONE},
    "api:no-such-route": dict.fromkeys(("GET", "POST", "PUT", "DELETE"), NOBODY),
}
VALUES = {"api:table": {"name": "events"}}
