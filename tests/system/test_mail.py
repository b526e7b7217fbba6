import re

from tests.processes import serve, smtp_server
from tests.system.scenes import SMALL, Visitor, create, endless_study, lead_api, start_run


def test_an_invitation_is_mailed_while_a_long_analysis_runs(data):
    with smtp_server() as mail, serve(data, EMAIL_URL=mail.url, EMAIL_FROM="risk@example.org") as server:
        api = lead_api(server, data)
        run = start_run(api, create(api, endless_study()))
        api.wait_for_run(run, ["running"])

        api.post(f"studies/{create(api, SMALL)}/invitations/", {"expert": "E1", "email": "expert@example.org"})

        message = mail.wait_for_message()
        assert api.get(f"runs/{run}/")["status"] == "running"
        assert (message["From"], message["To"]) == ("risk@example.org", "expert@example.org")
        link = re.search(rf"{re.escape(server.url)}/join/\S+", message.get_content())[0]
        assert "Two pumps" in Visitor().open(link)
