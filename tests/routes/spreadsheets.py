from tests.routes.who import LEADS, MEMBERS

ROUTES = {
    "studies:workbook": {"GET": MEMBERS},
    "studies:import": {"GET": LEADS, "POST": LEADS},
    "studies:table-template": {"GET": MEMBERS},
}
VALUES = {"studies:table-template": {"table": "events"}}
