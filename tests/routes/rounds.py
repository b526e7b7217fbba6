from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:rounds": {"GET": MEMBERS, "POST": LEADS},
    "studies:open-round": {"GET": LEADS, "POST": LEADS},
    "studies:close-round": {"GET": LEADS, "POST": LEADS},
    "studies:remind": {"POST": LEADS},
    "studies:enter-answers": {"GET": LEADS, "POST": LEADS},
    "studies:exclude-seat": {"GET": LEADS, "POST": LEADS},
    "api:rounds": {"GET": MEMBERS, "POST": LEADS},
    "api:close-round": {"POST": LEADS},
}
