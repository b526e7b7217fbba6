"""Why a mail was not sent, in words for whoever sent it, and whether another try may help.

Of a mail server's reply only the code is used, since its text may quote the address or the link.
"""

import smtplib
import ssl
from dataclasses import dataclass

from django.conf import settings

_TELL = "Tell whoever runs this server."


@dataclass(frozen=True)
class Fault:
    reason: str  # completes "The mail was not sent: "
    may_pass: bool


def fault_of(error: Exception) -> Fault:
    """Explain what sending a mail raised."""
    match error:
        case smtplib.SMTPRecipientsRefused():
            code, _ = next(iter(error.recipients.values()))
            return _refusal(code, "this address", "Check its spelling.")
        case smtplib.SMTPAuthenticationError():
            return _refusal(error.smtp_code, "this server's user name or password", _TELL)
        case smtplib.SMTPSenderRefused():
            return _refusal(error.smtp_code, "this server as a sender", _TELL)
        case smtplib.SMTPResponseException():
            return _refusal(error.smtp_code, "the message", _TELL)
        # All that follow are kinds of OSError, so their order matters.
        case smtplib.SMTPServerDisconnected():
            return Fault("the mail server hung up, or did not answer.", may_pass=True)
        case smtplib.SMTPException():
            return Fault(f"the mail server lacks the encryption or the sign-in that is set up. {_TELL}", may_pass=False)
        case ssl.SSLCertVerificationError():
            return Fault(f"the mail server's certificate is not trusted. {_TELL}", may_pass=True)
        case ssl.SSLError():
            return Fault(f"no encrypted connection to the mail server could be made. {_TELL}", may_pass=True)
        case OSError() if not settings.MAIL_CONFIGURED:
            return Fault(f"the worker has no EMAIL_URL, and so knows no mail server. {_TELL}", may_pass=True)
        case OSError():
            return Fault("the mail server could not be reached.", may_pass=True)
    return Fault(f"something went wrong on this server, whose log has the reason. {_TELL}", may_pass=False)


def _refusal(code: int, what: str, advice: str) -> Fault:
    if 500 <= code < 600:
        return Fault(f"the mail server refused {what} (code {code}). {advice}", may_pass=False)
    return Fault(f"the mail server cannot take it just now (code {code}).", may_pass=True)
