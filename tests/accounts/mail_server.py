"""A mail server on loopback that can be told to refuse, and a private certificate authority for it."""

import email
import ssl
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

from aiosmtpd.controller import Controller
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat


class Mailbox:
    def __init__(self):
        # The reply to the command MAIL, RCPT or DATA, in place of taking it.
        self.messages, self.refusals = [], {}

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return self.refusals.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.refusals.get("RCPT", "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if "DATA" not in self.refusals:
            self.messages.append(email.message_from_bytes(envelope.content))
        return self.refusals.get("DATA", "250 OK")


@contextmanager
def listening(port, **tls):
    controller = Controller(Mailbox(), "127.0.0.1", port, server_hostname="localhost", ready_timeout=30, **tls)
    controller.start()
    try:
        yield controller.handler
    finally:
        controller.stop()


def private_authority(folder):
    """Give the file of a new authority, and the TLS context of a server on 127.0.0.1 that it has certified."""
    authority_key, server_key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))

    def certificate(name, key, *extensions):
        subject, issuer = (x509.Name.from_rfc4514_string(f"CN={one}") for one in (name, "Authority"))
        now, day = datetime.now(UTC), timedelta(days=1)
        builder = x509.CertificateBuilder(
            issuer, subject, key.public_key(), x509.random_serial_number(), now - day, now + day
        )
        for extension in extensions:
            builder = builder.add_extension(extension, critical=isinstance(extension, x509.BasicConstraints))
        return builder.sign(authority_key, SHA256()).public_bytes(Encoding.PEM)

    only_signs_certificates = x509.KeyUsage(*[False] * 5, True, *[False] * 3)
    key_id = x509.SubjectKeyIdentifier.from_public_key(authority_key.public_key())
    authority = certificate("Authority", authority_key, x509.BasicConstraints(True, 0), only_signs_certificates, key_id)
    server = certificate(
        "Mail",
        server_key,
        x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]),
        x509.AuthorityKeyIdentifier.from_issuer_subject_key_identifier(key_id),
    )
    (folder / "authority.pem").write_bytes(authority)
    (folder / "server.pem").write_bytes(
        server + server_key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "server.pem")
    return folder / "authority.pem", context
