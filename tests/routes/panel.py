from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:panel": {"GET": MEMBERS, "POST": LEADS},
    "studies:mail-all": {"POST": LEADS},
    "studies:preview": {"GET": MEMBERS, "POST": MEMBERS},
    "studies:comparisons": {"GET": MEMBERS, "POST": LEADS},
    "studies:seat": {"GET": MEMBERS, "POST": LEADS},
    "studies:copy-link": {"POST": LEADS},
    "studies:mail-link": {"POST": LEADS},
    "studies:revoke-links": {"GET": LEADS, "POST": LEADS},
    "studies:remove-seat": {"GET": LEADS, "POST": LEADS},
    "studies:restore-seat": {"POST": LEADS},
}
