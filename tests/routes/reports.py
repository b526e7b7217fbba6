from tests.routes.who import MEMBERS

ROUTES = {
    "reports:report": {"GET": MEMBERS},
    "reports:files": {"GET": MEMBERS},
    "reports:file": {"GET": MEMBERS, "POST": MEMBERS},
}
VALUES = {"reports:file": {"kind": "bundle"}}
