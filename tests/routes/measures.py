from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:measures": {"GET": MEMBERS, "POST": LEADS},
    "studies:edit-measure": {"GET": LEADS, "POST": LEADS},
    "studies:measure-suggestions": {"GET": MEMBERS},
    "studies:delete-measure": {"GET": LEADS, "POST": LEADS},
    "studies:appraisal": {"GET": LEADS, "POST": LEADS},
    "studies:adopt-measure": {"GET": LEADS, "POST": LEADS},
}
