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


def mean_over_time(*files, start, end, step):
    """Each top gate's mean probability between two times, from the PFD-avg of `--sil`.

    SCRAM averages from time 0, when all is new, so the time before `start` is taken out. Its trapezoids cross the jump
    at each test, with an error in proportion to the step, which two sizes of step cancel.
    """

    def areas(until, size):
        done = run(
            "--bdd",
            "--probability",
            "true",
            "--ccf",
            "true",
            "--sil",
            "true",
            "--limit-order",
            1,
            "--mission-time",
            until,
            "--time-step",
            size,
            *files,
        )
        assert done.returncode == 0, done.stderr
        levels = ElementTree.fromstring(done.stdout).iter("safety-integrity-levels")
        return {one.get("name"): float(one.get("PFD-avg")) * until for one in levels}

    def means(size):
        before = areas(start, size) if start else {}
        return {name: (area - before.get(name, 0)) / (end - start) for name, area in areas(end, size).items()}

    fine, coarse = means(step), means(2 * step)
    return {name: 2 * fine[name] - coarse[name] for name in fine}
