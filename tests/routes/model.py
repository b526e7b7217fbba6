from tests.routes.who import LEADS, MEMBERS, USERS

ROUTES = {
    "studies:new": {"GET": USERS, "POST": USERS},
    "studies:copy-example": {"POST": USERS},
    "studies:model": {"GET": MEMBERS, "POST": LEADS},
    "studies:suggestions": {"GET": MEMBERS},
    "studies:add-outcomes": {"POST": LEADS},
    "studies:matrix-unit": {"POST": LEADS},
    "studies:history": {"GET": MEMBERS},
    "studies:revision": {"GET": MEMBERS},
    "studies:undo": {"POST": LEADS},
    "studies:restore": {"GET": LEADS, "POST": LEADS},
    "studies:download": {"GET": MEMBERS},
    "studies:replace": {"GET": LEADS, "POST": LEADS},
}
VALUES = {"studies:copy-example": {"name": "xinda-pipeline"}}
