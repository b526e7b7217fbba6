"""A Redis that hangs, and one behind TLS."""

import datetime
import ipaddress
import threading

import psutil
import pytest
import redis
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from kombu.exceptions import OperationalError

from config import health
from config.celery import new_app
from elicitation.mail import INVITATION_MAIL
from jobs import broker
from jobs.outages import Outage
from reports.exports import EXPORTS
from tests import servers
from tests.config import test_settings
from tests.processes import free_port, wait_until
from tests.system.test_compose import hanging

read = test_settings.read
pytestmark = pytest.mark.skipif(bool(servers.what_is_missing()), reason=servers.what_is_missing())


@pytest.fixture
def app_for(read, settings, monkeypatch):
    """Makes messages go to this address, as the product's settings would have it."""

    def use(url, **options):
        found = read(REDIS_URL=url)
        found["CELERY_BROKER_TRANSPORT_OPTIONS"] |= options
        for name in ("REDIS_URL", "CELERY_BROKER_URL", "CELERY_BROKER_TRANSPORT_OPTIONS", "CELERY_BROKER_USE_SSL"):
            setattr(settings, name, found.get(name))
        monkeypatch.setattr(broker, "current_app", app := new_app())
        monkeypatch.setattr(broker, "BROKER_OUTAGE", Outage("The broker"))
        monkeypatch.setattr(health, "BROKER_OUTAGE", Outage("The broker"))
        return app

    return use


def test_only_the_first_message_waits_for_a_redis_that_hangs(transactional_db, app_for):
    tried_by = []

    def note(**_):
        tried_by.append(threading.current_thread())

    with servers.redis_server() as url, redis.Redis.from_url(url) as server:
        app = app_for(url, socket_timeout=0.3)
        send_task = app.send_task
        app.send_task = lambda *arguments, **options: note() or send_task(*arguments, **options)
        with hanging(psutil.Process(server.info()["process_id"])):
            for row in range(10):
                INVITATION_MAIL.wake_worker(row)
            assert tried_by.count(threading.current_thread()) == 1

        def arrives():
            EXPORTS.wake_worker("row")
            return server.llen("elicitree.exports")

        wait_until(arrives, "a message to reach Redis without a sweep")
        wait_until(lambda: not broker.BROKER_OUTAGE.is_away, "the end of the outage")


def certificate_in(folder):
    """Signed by itself, for 127.0.0.1 alone."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string("CN=Tests"), datetime.timedelta(days=1)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    unsigned = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    pem = serialization.Encoding.PEM
    (path := folder / "redis.pem").write_bytes(
        unsigned.add_extension(address, critical=False).sign(key, hashes.SHA256()).public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return path


def test_celery_trusts_the_same_certificates_as_the_health_check(transactional_db, app_for, tmp_path, monkeypatch):
    pem, port = certificate_in(tmp_path), free_port()
    tls = ["--tls-port", port, "--tls-cert-file", pem, "--tls-key-file", pem, "--tls-auth-clients", "no"]

    def reached(host, query=""):
        """By Celery, and by the health check."""
        with app_for(f"rediss://{host}:{port}/0{query}").connection_for_write() as connection:
            try:
                by_celery = connection.default_channel.client.ping()
            except (OperationalError, redis.ConnectionError) as error:
                assert "CERTIFICATE_VERIFY_FAILED" in str(error)
                by_celery = False
        return by_celery, health.state()["broker"] == "ok"

    with servers.running_redis(None, *tls):
        assert reached("127.0.0.1") == (False, False)
        assert reached("127.0.0.1", f"?ssl_ca_certs={pem}") == (True, True)
        assert reached("localhost", f"?ssl_ca_certs={pem}") == (False, False)
        assert reached("127.0.0.1", "?ssl_cert_reqs=none") == (True, True)
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
        assert reached("127.0.0.1") == (True, True)
        assert reached("localhost") == (False, False)
