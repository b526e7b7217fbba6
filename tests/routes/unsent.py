from tests.routes.who import SIGN_IN

# Only the browser that posted a form is let in. tests/config/test_unsent.py has one.
ROUTES = {"unsent": {"GET": (SIGN_IN, SIGN_IN, 404, 404, 404)}}
VALUES = {"unsent": {"form_id": "5d1b0c5e-0000-4000-8000-000000000000"}}
