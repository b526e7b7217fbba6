"""SCRAM, an independent solver of Open-PSA models, as the tests' witness. It prints six digits."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

EXAMPLES = Path("/usr/share/scram/input")
DIGITS = 1e-5


def _name(event):
    """A common-cause part is named as in the results, with its members sorted."""
    if event.tag == "ccf-event":
        return f"{event.get('ccf-group')}[{'+'.join(sorted(member.get('name') for member in event))}]"
    return event.get("name")


@dataclass
class Report:
    results: ElementTree.Element

    def _of_gates(self, tag):
        return {one.get("name"): one for one in self.results.findall(tag) if "initiating-event" not in one.attrib}

    @property
    def probabilities(self):
        """Of the top gates."""
        return {name: float(one.get("probability")) for name, one in self._of_gates("sum-of-products").items()}

    @property
    def sequences(self):
        """By initiating event and sequence."""
        return {
            (event.get("name"), sequence.get("name")): float(sequence.get("value"))
            for event in self.results.findall("initiating-event")
            for sequence in event
        }

    def cut_sets(self, gate):
        return {frozenset(map(_name, product)) for product in self._of_gates("sum-of-products")[gate]}

    def importance(self, gate):
        """MIF, CIF, DIF, RAW and RRW of each event in the gate's cut sets."""
        return {
            _name(event): {key: float(event.get(key)) for key in ("MIF", "CIF", "DIF", "RAW", "RRW")}
            for event in self._of_gates("importance")[gate]
        }

    def sampled(self, gate):
        """The mean and the standard deviation."""
        measure = self._of_gates("measure")[gate]
        return tuple(float(measure.find(tag).get("value")) for tag in ("mean", "standard-deviation"))


def run(*arguments):
    return subprocess.run(["scram", *map(str, arguments)], capture_output=True, text=True, timeout=60, check=False)


def solve(*files, order=200, importance=False, samples=0):
    """Cut sets are listed up to `order`, which does not change the probability."""
    options = ["--bdd", "--probability", "true", "--ccf", "true", "--limit-order", order]
    options += ["--importance", "true"] if importance else []
    options += ["--uncertainty", "true", "--num-trials", samples, "--seed", 1] if samples else []
    done = run(*options, *files)
    assert done.returncode == 0, done.stderr
    return Report(ElementTree.fromstring(done.stdout).find("results"))
