"""Asking the OpenID Connect provider who somebody is, by the code flow with PKCE. Authlib checks its answers."""

import logging
import threading
from collections.abc import Iterator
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

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 5
# Anyone can cause a call, and a provider that hangs would otherwise hold all of the server's threads.
_CALLS = threading.BoundedSemaphore(2)
# So that people who sign in at the same moment get their turn at a provider that is well.
_TURN_SECONDS = 0.25
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class SignOnFailed(Exception):
    """Its message is for the person who tried."""

    def __init__(self, message: str, status: int = 403) -> None:
        super().__init__(message)
        self.status = status


class _Unfit(ValueError):
    """Its message is for the operator."""


@dataclass(frozen=True)
class Person:
    subject: str
    verified_email: str  # empty if the provider vouches for none


def begin() -> tuple[str, dict[str, str]]:
    """Where to send the browser, and the state, nonce and verifier that it must bring back."""
    with _provider() as provider:
        attempt = provider.create_authorization_url(_callback())
    return attempt.pop("url"), attempt


def finish(code: str, attempt: dict[str, str]) -> Person:
    with _provider() as provider:
        token = provider.fetch_access_token(_callback(), code=code, code_verifier=attempt["code_verifier"])
        claims = provider.parse_id_token(token, nonce=attempt["nonce"])
        subject = claims["sub"] if claims else None
        if not (isinstance(subject, str) and 0 < len(subject) <= 255 and subject.isprintable()):
            raise _Unfit("there is no ID token with a subject")
        has_address = "email" in claims and settings.OIDC_VERIFIED_CLAIM in claims
        if not has_address and "userinfo_endpoint" in provider.server_metadata:
            # Authlib checks that this is about the same subject.
            claims = provider.userinfo(token={**token, "userinfo": claims})
    email, verified = claims.get("email"), claims.get(settings.OIDC_VERIFIED_CLAIM)
    # Outside ASCII, two addresses can have the same lower case.
    is_usable = (verified is True or verified == "true") and isinstance(email, str) and email.isascii()
    return Person(subject, email.lower() if is_usable else "")


def _callback() -> str:
    return absolute_url(reverse("accounts:sso-callback"))


@contextmanager
def _provider() -> Iterator[Any]:
    """Raises SignOnFailed for whatever goes wrong with it."""
    if not _CALLS.acquire(timeout=_TURN_SECONDS):
        logger.warning("A sign-on was turned away, since the provider has yet to answer two others.")
        raise SignOnFailed("The sign-on service is busy. Try again in a moment.", 503)
    try:
        yield _discover()
    except requests.RequestException as error:
        logger.warning("The sign-on provider did not answer properly: %s", error)
        raise SignOnFailed("The sign-on service does not answer. Try again in a few minutes.", 503) from None
    # Authlib raises the built-in ones when a document lacks a part or has the wrong shape.
    except (AuthlibBaseError, JoseError, ValueError, LookupError, TypeError, AttributeError, RuntimeError) as error:
        logger.warning("The sign-on provider's answer was not accepted: %s", _reason(error))
        advice = "If that happens again, tell whoever runs this server: its log has the reason."
        raise SignOnFailed(f"The answer of the sign-on service could not be accepted. {advice}", 502) from None
    finally:
        _CALLS.release()


def _reason(error: Exception) -> object:
    """Only words that cannot quote a code or a token. The log leaves out the text of any other exception."""
    if isinstance(error, AuthlibBaseError):
        return repr(error.error)
    return str(error) if isinstance(error, _Unfit | JoseError) else error


def _discover() -> Any:
    """Never cached, so that new keys work at once and no browser is sent to a provider that is down."""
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
