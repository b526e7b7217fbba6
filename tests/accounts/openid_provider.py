"""A small OpenID Connect provider on loopback. It checks its client strictly, and can be told to answer wrongly."""

import secrets
import threading
import time
from contextlib import contextmanager
from urllib.parse import urlencode

from authlib.oauth2.rfc7636 import create_s256_code_challenge
from joserfc import jwt
from joserfc.jwk import ECKey
from werkzeug import Request, Response
from werkzeug.serving import make_server
from werkzeug.utils import redirect

CLIENT, SECRET = "elicitree", "the-secret-of-the-client"


def new_key():
    return ECKey.generate_key("P-256", {"kid": "only"})


def _json(content, status=200):
    return Response(Response.json_module.dumps(content), status, mimetype="application/json")


class Provider:
    def __init__(self):
        self.key, self.grants, self.issuer = new_key(), {}, ""
        self.reset()

    def reset(self):
        self.person = {"sub": "1001", "email": "Lead@example.org", "email_verified": True}
        # Each is laid over one answer. None leaves a field out.
        self.discovery, self.id_token, self.userinfo, self.tokens = {}, {}, {}, {}
        self.sign = lambda claims: jwt.encode({"alg": "ES256", "kid": "only"}, claims, self.key)

    @property
    def environment(self):
        return {"OIDC_ISSUER": self.issuer, "OIDC_CLIENT_ID": CLIENT, "OIDC_CLIENT_SECRET": SECRET}

    def answer(self, request):
        match request.path:
            case "/.well-known/openid-configuration":
                return _json(self._described())
            case "/jwks":
                return _json({"keys": [self.key.as_dict(private=False)]})
            case "/authorization":
                return self._authorize(request)
            case "/token":
                return self._token(request)
            case "/userinfo" if request.authorization.token == "access":
                return _json(_given(self.person | self.userinfo))
        return Response(status=404)

    def _described(self):
        endpoints = {f"{name}_endpoint": f"{self.issuer}/{name}" for name in ("authorization", "token", "userinfo")}
        signing = {"jwks_uri": f"{self.issuer}/jwks", "id_token_signing_alg_values_supported": ["ES256", "none"]}
        return _given({"issuer": self.issuer} | endpoints | signing | self.discovery)

    def _authorize(self, request):
        asked, code = request.args, secrets.token_hex()
        if (asked["client_id"], asked["response_type"], asked["code_challenge_method"]) != (CLIENT, "code", "S256"):
            return Response(status=400)
        if request.method == "GET":
            return Response("<form method=post><button>Allow</button></form>", mimetype="text/html")
        self.grants[code] = asked
        return redirect(f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}")

    def _token(self, request):
        form, basic = request.form, request.authorization
        if "token_endpoint_auth_methods_supported" in self.discovery:
            client = (form.get("client_id"), form.get("client_secret"))
        else:
            client = (basic.username, basic.password)
        if client != (CLIENT, SECRET):
            return _json({"error": "invalid_client"}, 401)
        asked = self.grants.pop(form["code"], {})
        proof = (create_s256_code_challenge(form["code_verifier"]), form["redirect_uri"])
        if proof != (asked.get("code_challenge"), asked.get("redirect_uri")):
            return _json({"error": "invalid_grant"}, 400)
        now = int(time.time())
        claims = {"iss": self.issuer, "aud": CLIENT, "iat": now, "exp": now + 300, "nonce": asked["nonce"]}
        id_token = self.sign(_given(claims | self.person | self.id_token))
        return _json(_given({"access_token": "access", "token_type": "Bearer", "id_token": id_token} | self.tokens))


def _given(fields):
    return {name: value for name, value in fields.items() if value is not None}


@contextmanager
def openid_provider():
    provider = Provider()
    server = make_server("127.0.0.1", 0, Request.application(provider.answer), threaded=True)
    # To a browser, this is another site than 127.0.0.1.
    provider.issuer = f"http://localhost:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
    try:
        yield provider
    finally:
        server.shutdown()
        server.server_close()
