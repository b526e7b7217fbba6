from tests.routes.who import ITS_EXPERT, LEADS, MEMBERS

ROUTES = {
    "elicitation:calibration": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "studies:calibration": {"GET": MEMBERS, "POST": LEADS},
    "studies:calibration-question": {"GET": MEMBERS, "POST": LEADS},
    "studies:remove-calibration-question": {"GET": LEADS, "POST": LEADS},
    "studies:ask-calibration-again": {"GET": LEADS, "POST": LEADS},
}
VALUES = {name: {"question_id": 1} for name in ROUTES}
