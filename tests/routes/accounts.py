from tests.routes.who import EVERYONE, ITS_OWNER, LEADS, MEMBERS, METHODS, NOBODY, PEOPLE, SIGN_IN, USERS

# None of PEOPLE is an administrator. tests/accounts/test_administration.py has one.
ADMINISTRATORS = (SIGN_IN, SIGN_IN, 403, 403, 403)

ROUTES = {
    "accounts:account": {"GET": USERS, "POST": USERS},
    "accounts:sign-in": {"GET": EVERYONE, "POST": EVERYONE, "PUT": EVERYONE},
    "accounts:sign-out": {"POST": (SIGN_IN,) * len(PEOPLE)},
    "accounts:set-password": dict.fromkeys(METHODS, EVERYONE),
    "accounts:revoke-token": {"POST": ITS_OWNER},
    "accounts:demo": {"GET": NOBODY},
    "accounts:change-password": {"GET": USERS, "POST": USERS},
    "accounts:forgotten": {"GET": EVERYONE, "POST": EVERYONE},
    "accounts:users": {"GET": ADMINISTRATORS, "POST": ADMINISTRATORS},
    "accounts:user": {"GET": ADMINISTRATORS, "POST": ADMINISTRATORS},
    "accounts:new-link": {"POST": ADMINISTRATORS},
    "accounts:deactivate": {"POST": ADMINISTRATORS},
    "accounts:reactivate": {"POST": ADMINISTRATORS},
    "accounts:unlink": {"POST": ADMINISTRATORS},
    # No provider is set here. tests/accounts/test_sign_on.py has one.
    "accounts:sso": {"GET": NOBODY},
    "accounts:sso-callback": {"GET": NOBODY},
    "studies:list": {"GET": USERS},
    "studies:settings": {"GET": MEMBERS, "POST": LEADS},
    "studies:add-member": {"POST": LEADS},
    "studies:change-member": {"GET": LEADS, "POST": LEADS},
    "studies:leave": {"GET": MEMBERS, "POST": MEMBERS},
    "studies:copy-study": {"GET": MEMBERS, "POST": MEMBERS},
    "studies:archive": {"POST": LEADS},
    "studies:unarchive": {"POST": LEADS},
    "studies:delete-study": {"GET": LEADS, "POST": LEADS},
}
VALUES = {f"accounts:{name}": {"user_id": 1} for name in ("user", "new-link", "deactivate", "reactivate", "unlink")}
