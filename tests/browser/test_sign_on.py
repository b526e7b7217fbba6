from playwright.sync_api import expect

from tests import processes
from tests.accounts.openid_provider import openid_provider
from tests.browser.steps import follow, press


def test_signing_on_at_another_site_works_under_the_content_policy(new_page, tmp_path):
    chosen = {"OIDC_NAME": "Example Works", "OIDC_SIGN_UP_DOMAINS": "example.net, Example.org", "OIDC_ONLY": "1"}
    with openid_provider() as provider, processes.serve(tmp_path, **provider.environment, **chosen) as server:
        page = new_page(f"{server.url}/accounts/")
        expect(page.get_by_label("Password")).to_have_count(0)
        provider.person["email_verified"] = False
        follow(page, "Sign in with Example Works")
        press(page, "Allow")
        expect(page.get_by_role("alert")).to_contain_text("no verified email address")

        provider.reset()
        follow(page, "Try again")
        press(page, "Allow")
        expect(page.get_by_text("lead@example.org")).to_be_visible()
        press(page, "Sign out")
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
