"""What people do in the pages, by the words that they see."""

from urllib.parse import urlencode, urljoin

from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def open_tab(page, name):
    page.get_by_role("navigation", name="Study").get_by_role("link", name=name).click()


def open_study(lead, title):
    """By searching, since the studies that other tests add push the examples off the list's first page."""
    lead.goto(urljoin(lead.url, "/?" + urlencode({"q": title})))
    follow(lead, title)


def upload(lead, text, name="study.yaml"):
    follow(lead, "Studies")
    follow(lead, "New study")
    lead.get_by_label("Study file").set_input_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})
    press(lead, "Upload")


def add_seat(lead, name, email=""):
    lead.get_by_label("Name").fill(name)
    lead.get_by_label("Email").fill(email)
    press(lead, "Add seat")
    expect(lead.get_by_role("row", name=name)).to_be_visible()


def link_for(lead, name):
    lead.get_by_role("row", name=name).get_by_role("button", name="Get a link").click()
    link = lead.get_by_label("The link").input_value()
    follow(lead, "Back to the panel")
    return link


def give_profile(expert, title, years, education):
    press(expert, "Start")
    expert.get_by_label("Title", exact=True).select_option(title)
    expert.get_by_label("Years of experience").fill(str(years))
    expert.get_by_label("Highest education").select_option(education)
    press(expert, "Continue")
    expert.wait_for_url("**/questions/")


def question(expert, label):
    return expert.get_by_role("group", name=label)


def rate(expert, label, term):
    question(expert, label).locator("label").get_by_text(term, exact=True).first.click()


def submit(expert):
    press(expert, "Review my answers")
    press(expert, "Submit")
    expect(expert.get_by_role("heading", name="Thank you")).to_be_visible()


def headline(page, result):
    return page.locator(f"[data-result='{result}'] .headline strong")
