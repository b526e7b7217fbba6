"""A small bow-tie with money and deaths, and its Measures pages as a browser uses them."""

from urllib.parse import urlencode

from tests.markup import Markup, faults_on
from tests.people import url

APPRAISAL = {"currency": "EUR", "years": 10}


def depot(*measures, events=(), **changes):
    file = {
        "format": 1,
        "title": "Depot",
        "scale": "five-term",
        "events": [
            {"id": "FILL", "label": "Gauge sticks", "frequency": 0.1, "unit": "per year"},
            {"id": "SWITCH", "label": "Switch fails", "rate": 1e-5, "test_interval": 8760, "error_factors": [2, 2]},
            {"id": "POWER", "label": "Power is lost", "probability": 0.01},
            {"id": "IGNITES", "label": "Cloud ignites", "probability": 0.2},
            {"id": "CALM", "label": "Calm", "probability": 0.5, "role": "condition"},
            *events,
        ],
        "gates": [{"id": "TRIP", "label": "Trip fails", "type": "or", "inputs": ["SWITCH", "POWER"]}],
        "event_trees": [
            {
                "id": "OVER",
                "label": "Tank overflows",
                "threats": [{"id": "STUCK", "label": "Stuck gauge", "initiator": "FILL", "path": ["TRIP"]}],
                "outcomes": [
                    {"id": "SPILL", "label": "Spill", "path": ["not IGNITES"]},
                    {"id": "FIRE", "label": "Fire", "path": ["IGNITES"], "losses": {"EUR": 1e8, "deaths": 2}},
                ],
            }
        ],
    }
    return file | ({"appraisal": APPRAISAL, "measures": list(measures)} if measures else {}) | changes


def measure(id, *changes, **more):
    return {"id": id, "label": id.capitalize(), "cost": 1000, "changes": list(changes), **more}


QUARTERLY = {"id": "QUARTERLY", "label": "Quarterly", "rate": 1e-5, "test_interval": 2190, "error_factors": [2, 2]}
DETECTOR = {"id": "DETECTOR", "label": "Detector misses", "probability": 0.1}
TESTS = measure("tests", {"event": "SWITCH", "like": "QUARTERLY"})
GAS = measure("gas", {"guard": "IGNITES", "by": "DETECTOR"})
GAUGE = measure("gauge", {"event": "FILL", "factor": 0.3})
MOVE = measure("move", {"outcome": "FIRE", "losses": {"deaths": 1}})


def equipped():
    return depot(TESTS, GAS, GAUGE, MOVE, events=[QUARTERLY, DETECTOR])


class Page:
    """A form of the Measures tab. A field of a change is named with __ for its hyphen."""

    def __init__(self, browser, study, route="edit-measure", **query):
        self.browser = browser
        self.reply = browser.get(f"{url(f'studies:{route}', study)}?{urlencode(query, doseq=True)}")

    def press(self, button="Save and analyse", **typed):
        """Press a button, and give the faults that the next page shows."""
        typed = {name.replace("__", "-"): value for name, value in typed.items()}
        self.reply = Markup(self.reply).press(button).by(self.browser, **typed)
        return faults_on(self.reply)

    def save(self, button="Save and analyse", **typed):
        assert self.press(button, **typed) == {}
        assert self.reply.redirect_chain
        return self.reply
