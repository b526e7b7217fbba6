from tests.routes.who import ITS_EXPERT, LEADS, MEMBERS

ROUTES = {
    "elicitation:consent": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "elicitation:own-answers": {"GET": ITS_EXPERT},
    "elicitation:erase": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "studies:confidentiality": {"POST": LEADS},
    "studies:erase-seat": {"GET": LEADS, "POST": LEADS},
    "studies:audit": {"GET": MEMBERS},
    "api:audit": {"GET": MEMBERS},
}
