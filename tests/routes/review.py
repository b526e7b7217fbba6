from tests.routes.who import IN, LEADS, MEMBERS, SIGN_IN

REVIEWERS = (SIGN_IN, SIGN_IN, 404, IN, 403)

ROUTES = {
    "studies:comments": {"GET": MEMBERS, "POST": MEMBERS},
    "studies:statements": {"GET": MEMBERS, "POST": LEADS},
    "studies:sign-off": {"GET": MEMBERS, "POST": REVIEWERS},
}
