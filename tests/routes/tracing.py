from tests.routes.who import MEMBERS

ROUTES = {"studies:trace": {"GET": MEMBERS}}
