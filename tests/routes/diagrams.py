from tests.routes.who import MEMBERS

ROUTES = {
    "studies:diagram": {"GET": MEMBERS},
    "studies:diagram-search": {"GET": MEMBERS},
    "studies:diagram-file": {"GET": MEMBERS},
}
