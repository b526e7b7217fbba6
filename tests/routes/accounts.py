from tests.routes.who import EVERYONE, ITS_OWNER, LEADS, MEMBERS, NOBODY, PEOPLE, SIGN_IN, USERS

ROUTES = {
    "accounts:account": {"GET": USERS, "POST": USERS},
    "accounts:sign-in": {"GET": EVERYONE, "POST": EVERYONE, "PUT": EVERYONE},
    "accounts:sign-out": {"POST": (SIGN_IN,) * len(PEOPLE)},
    "accounts:set-password": dict.fromkeys(("GET", "POST", "PUT", "DELETE"), EVERYONE),
    "accounts:revoke-token": {"POST": ITS_OWNER},
    "accounts:demo": {"GET": NOBODY},
    "studies:list": {"GET": USERS},
    "studies:settings": {"GET": MEMBERS, "POST": LEADS},
}
