from tests.routes.who import EVERYONE, LEADS, MEMBERS, METHODS, NOBODY, USERS

ROUTES = {
    "health": {"GET": EVERYONE},
    "api:studies": {"GET": USERS, "POST": USERS},
    "api:study": {"GET": MEMBERS},
    "api:file": {"GET": MEMBERS, "PUT": LEADS},
    "api:register": {"GET": MEMBERS},
    "api:register-table": {"GET": MEMBERS},
    "api:experts": {"GET": MEMBERS},
    "api:invitations": {"POST": LEADS},
    "api:runs": {"GET": MEMBERS, "POST": LEADS},
    "api:run": {"GET": MEMBERS},
    "api:release": {"POST": LEADS},
    "api:results": {"GET": MEMBERS},
    "api:table": {"GET": MEMBERS},
    "api:latest-results": {"GET": MEMBERS},
    "api:latest-table": {"GET": MEMBERS},
    "api:comparison": {"GET": MEMBERS},
    "api:pdf": {"GET": MEMBERS},
    "api:docx": {"GET": MEMBERS},
    "api:xlsx": {"GET": MEMBERS},
    "api:bundle": {"GET": MEMBERS},
    "api:docs": {"GET": EVERYONE},
    "api:schema": {"GET": EVERYONE},
    "api:no-such-route": dict.fromkeys(METHODS, NOBODY),
}
VALUES = {
    "api:table": {"name": "events"},
    "api:latest-results": {"which": "latest"},
    "api:latest-table": {"which": "latest", "name": "events"},
}
