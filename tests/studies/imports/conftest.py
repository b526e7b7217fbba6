import pytest

from tests.people import upload, url
from tests.studies.imports.pages import Carried


@pytest.fixture
def preview(lead_browser, study):
    def post(table, cells, into=study):
        given = upload(cells, "table.xlsx") if isinstance(cells, bytes) else {"pasted": cells}
        return lead_browser.post(url("studies:import", into), {"table": table} | given)

    return post


@pytest.fixture
def confirm(lead_browser):
    return lambda page, **answers: lead_browser.post(page.request["PATH_INFO"], Carried(page).fields | answers)
