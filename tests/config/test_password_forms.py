"""A form with a password is never offered again, so its repeat must say how the first try ended."""

from django.db import OperationalError, connection

from tests.accounts.steps import PASSWORD, signs_in, with_password
from tests.markup import Markup, real_browser
from tests.people import url


def test_a_change_of_password_that_failed_is_not_called_done_on_a_reload(lead):
    browser, address = real_browser(with_password(lead)), url("accounts:change-password")
    browser.raise_request_exception = False
    typed = {"old_password": PASSWORD, "new_password1": "my own at last", "new_password2": "my own at last"}
    typed["csrfmiddlewaretoken"] = Markup(browser.get(address)).presses[-1].values["csrfmiddlewaretoken"]

    def away_at_the_password(execute, sql, *rest):
        if sql.startswith('UPDATE "accounts_user"'):
            raise OperationalError("the connection is closed")
        return execute(sql, *rest)

    with connection.execute_wrapper(away_at_the_password):
        assert browser.post(address, typed).status_code >= 500
    page = browser.post(address, typed).text

    assert signs_in(lead.email)
    assert "has not ended well" in page and "sent already" not in page and "my own" not in page
