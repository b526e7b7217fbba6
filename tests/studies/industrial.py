"""Small studies with what industrial trees have: common causes, distributions, and results that are only bounded."""

from engine.analysis.risk import add_risks, add_verdicts
from engine.results import by_id
from engine.results.rule import Rule
from engine.study.validation import validate


def three_pumps(**changes):
    """Q is 0.01, and x(k) is 0.9, 0.035 and 0.03. All three pumps must fail."""
    events = [
        {"id": "A", "label": "Pump A fails", "probability": 0.01},
        {"id": "B", "label": "Pump B fails", "same_as": "A"},
        {"id": "C", "label": "Pump C fails", "same_as": "A"},
    ]
    cause = {"id": "PUMPS", "label": "Feed pumps", "model": "mgl", "members": ["A", "B", "C"], "factors": [0.1, 0.3]}
    gate = {"id": "TOP", "label": "Feed is lost", "type": "and", "inputs": ["A", "B", "C"]}
    return {"format": 1, "events": events, "gates": [gate], "common_causes": [cause]} | changes


def bounded(file, section, name, low, high):
    """Changes results to what they are when one is too large to solve, which takes a real tree many seconds."""

    def change(results):
        result = results[section][name]
        fuzzy = {"support": [low, high], "core": [low, high], "cuts": [[0, low, high], [1, low, high]]}
        result["fuzzy"] |= fuzzy | {"value": high, "exact": False}
        result |= {"point": high, "point_bounds": [low, high], "importance": {}, "cut_sets": None}
        rule = Rule(study := validate(file))
        add_verdicts(study, {key: results[key] for key in ("gates", "outcomes")})
        add_risks(study, rule, results["outcomes"])
        rule.judge(results, rule.of_values(by_id(results)))
        return results

    return change
