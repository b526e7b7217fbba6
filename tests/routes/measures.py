from tests.routes.who import MEMBERS

ROUTES = {
    "studies:measures": {"GET": MEMBERS},
}
