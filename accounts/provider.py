"""Asking the OpenID Connect provider who somebody is, by the code flow with PKCE. Authlib checks its answers."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.urls import reverse
from joserfc.errors import JoseError

from accounts.links import absolute_url

_TIMEOUT_SECONDS = 5
# The steps whose last call got no answer. Anyone can cause a call, and a provider that hangs would hold all of the
# server's threads, so only two people at once may try such a step. A provider that answers has no limit.
_unanswered: set[str] = set()
_PROBES = threading.BoundedSemaphore(2)
_GOOGLE = "https://accounts.google.com"
_NO_ANSWER = "The sign-on service does not answer. Try again in a few minutes."
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class SignOnFailed(Exception):
    """Its message is for the person who tried. `cause` is for the log, and holds no address, code or token."""

    def __init__(self, message: str, status: int = 403, *, cause: str) -> None:
        super().__init__(message)
        self.status, self.cause = status, cause


class _Unfit(ValueError):
    """Its message is for the operator."""


@dataclass(frozen=True)
class Person:
    subject: str
    email: str
    doubt: str  # why the address is not to be believed, if it is not


def begin() -> tuple[str, dict[str, str]]:
    """Return where to send the browser, and the state, nonce and verifier that it must bring back."""
    with _provider("begin") as provider:
        attempt = provider.create_authorization_url(_callback())
    return attempt.pop("url"), attempt


def finish(code: str, attempt: dict[str, str]) -> Person:
    """Exchange the code that the browser brought for who signed on."""
    with _provider("finish") as provider:
        token = provider.fetch_access_token(_callback(), code=code, code_verifier=attempt["code_verifier"])
        claims = provider.parse_id_token(token, nonce=attempt["nonce"])
        subject = claims["sub"] if claims else None
        if not (isinstance(subject, str) and 0 < len(subject) <= 255 and subject.isprintable()):
            raise _Unfit("there is no ID token with a subject")
        is_in_workspace = bool(claims.get("hd"))
        has_address = "email" in claims and _vouching_claim(claims) in claims
        if not has_address and "userinfo_endpoint" in provider.server_metadata:
            # Authlib checks that this is about the same subject.
            claims = provider.userinfo(token={**token, "userinfo": claims})
    person = Person(subject, str(claims.get("email", "")).lower(), _doubt(claims))
    # Google verified such an address once, and its holder keeps the account after losing the mailbox. So this is asked
    # at every sign-on, and not only at the first.
    if settings.OIDC_ISSUER == _GOOGLE and not (is_in_workspace or person.email.endswith("@gmail.com")):
        raise SignOnFailed(
            "This is a personal Google account on an address that Google does not run. "
            "Sign in with the account that your organisation gave you, or with a Gmail address.",
            cause="the Google account has no hd claim, and its address is not at gmail.com",
        )
    return person


def _vouching_claim(claims: Mapping[str, object]) -> str:
    """Name the claim that vouches for the address. Entra ID sends xms_edov in place of email_verified."""
    named: str = settings.OIDC_VERIFIED_CLAIM
    return "xms_edov" if named == "email_verified" and named not in claims and "xms_edov" in claims else named


def _doubt(claims: Mapping[str, object]) -> str:
    """Say why the address is not to be believed, or nothing if it is."""
    email, claim = claims.get("email"), _vouching_claim(claims)
    if not (email and isinstance(email, str)):
        return "the provider sent no email claim"
    # Outside ASCII, two addresses can have the same lower case.
    if not email.isascii():
        return "the address is not in ASCII"
    if claim not in claims:
        return f"the provider sent no {claim} claim. In Entra ID, add the optional claim xms_edov to the ID token"
    return "" if claims[claim] in (True, "true", "1") else f"the claim {claim} is not true"


def _callback() -> str:
    return absolute_url(reverse("accounts:sso-callback"))


@contextmanager
def _provider(step: str) -> Iterator[Any]:
    """Yield Authlib's client, and raise SignOnFailed for whatever goes wrong with it."""
    try:
        with _turn(step):
            yield _discover()
    except requests.RequestException as error:
        status = "" if error.response is None else f" {error.response.status_code}"
        cause = f"the provider did not answer properly: {type(error).__name__}{status}"
        raise SignOnFailed(_NO_ANSWER, 503, cause=cause) from None
    # Authlib raises the built-in ones when a document lacks a part or has the wrong shape.
    except (AuthlibBaseError, JoseError, ValueError, LookupError, TypeError, AttributeError, RuntimeError) as error:
        advice = "If that happens again, tell whoever runs this server: its log has the reason."
        cause = f"the provider's answer was not accepted: {_reason(error)}"
        message = f"The answer of the sign-on service could not be accepted. {advice}"
        raise SignOnFailed(message, 502, cause=cause) from None


@contextmanager
def _turn(step: str) -> Iterator[None]:
    """Note whether the provider answers this step. While it does not, raise SignOnFailed for all but two at once."""
    is_probe = step in _unanswered
    if is_probe and not _PROBES.acquire(blocking=False):
        raise SignOnFailed(_NO_ANSWER, 503, cause="the provider has stopped answering, and two others wait for it")
    is_answered = True
    try:
        yield
    except (requests.Timeout, requests.ConnectionError):
        is_answered = False
        raise
    finally:
        if is_answered:
            _unanswered.discard(step)
        else:
            _unanswered.add(step)
        if is_probe:
            _PROBES.release()


def _reason(error: BaseException) -> str:
    """Give only words that cannot quote a code or a token."""
    if isinstance(error, AuthlibBaseError):
        return _reason(error.__cause__) if isinstance(error.__cause__, JoseError) else repr(error.error)
    return str(error) if isinstance(error, _Unfit | JoseError) else type(error).__name__


def _discover() -> Any:
    """Read the provider's description afresh, so that new keys work at once and nobody is sent to one that is down."""
    _require_tls(settings.OIDC_ISSUER)
    provider = OAuth().register(
        "provider",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET,
        server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={"scope": "openid email", "code_challenge_method": "S256", "default_timeout": _TIMEOUT_SECONDS},
    )
    described = provider.load_server_metadata()
    if described["issuer"] != settings.OIDC_ISSUER:
        raise _Unfit(f"OIDC_ISSUER must be exactly {described['issuer']}")
    for name in ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint"):
        if name in described:
            _require_tls(described[name])
    if "client_secret_basic" not in described.get("token_endpoint_auth_methods_supported", ["client_secret_basic"]):
        provider.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"
    return provider


def _require_tls(address: str) -> None:
    parts = urlsplit(address)
    if parts.scheme != "https" and not (parts.scheme == "http" and parts.hostname in _LOOPBACK):
        raise _Unfit(f"{address} must begin with https://")
