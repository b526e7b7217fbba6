"""Who gets what. Each other module here has ROUTES, and may have VALUES for the parameters of its routes."""

PEOPLE = ("anonymous", "expert", "outsider", "reviewer", "lead")
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
IN, SIGN_IN = "let in", "asked to sign in"

# What each of PEOPLE gets, in that order. An expert has a seat, and no account.
EVERYONE = (IN, IN, IN, IN, IN)
USERS = (SIGN_IN, SIGN_IN, IN, IN, IN)
MEMBERS = (SIGN_IN, SIGN_IN, 404, IN, IN)
LEADS = (SIGN_IN, SIGN_IN, 404, 403, IN)
ITS_OWNER = (SIGN_IN, SIGN_IN, 404, 404, IN)
ITS_EXPERT = (404, IN, 404, 404, 404)
NOBODY = (404, 404, 404, 404, 404)
