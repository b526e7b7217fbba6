from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:method": {"GET": MEMBERS, "POST": LEADS},
    "studies:timeline": {"GET": MEMBERS, "POST": LEADS},
    "studies:monte-carlo": {"GET": MEMBERS, "POST": LEADS},
    "studies:loss-units": {"GET": MEMBERS, "POST": LEADS},
    "studies:scale": {"GET": MEMBERS, "POST": LEADS},
    "studies:profile-scores": {"GET": MEMBERS, "POST": LEADS},
    "studies:risk-matrix": {"GET": MEMBERS, "POST": LEADS},
}
