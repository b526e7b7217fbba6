"""Changed copies of an Open-PSA fault tree, for benchmarks."""

import copy
import json
import random
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import elicitree
from engine.study.parts import as_document


def written(source: Path, folder: Path, change: Callable[[Element], None]) -> Path:
    tree = ElementTree.parse(source)
    change(tree.getroot())
    folder.mkdir(exist_ok=True)
    tree.write(folder / source.name)
    return folder / source.name


def as_json(source: Path, folder: Path, error_factor: float | None = None) -> Path:
    study = as_document(elicitree.load(source))
    for event in study["events"] if error_factor else ():
        event["error_factors"] = [error_factor, error_factor]
    folder.mkdir(exist_ok=True)
    target = folder / f"{source.stem}.json"
    target.write_text(json.dumps(study))
    return target


def shuffled(model: Element) -> None:
    """Other names, and the definitions and every gate's inputs in another order."""
    chance = random.Random(1)
    names = sorted({name for element in model.iter() if (name := element.get("name"))})
    renamed = dict(zip(names, chance.sample(range(len(names)), len(names)), strict=True))
    for element in list(model.iter()):
        if name := element.get("name"):
            element.set("name", f"n{renamed[name]}")
        if element.tag in ("define-fault-tree", "model-data", "and", "or", "atleast", "xor"):
            element[:] = chance.sample(list(element), len(element))


def lognormal(model: Element) -> None:
    for event in model.iter("define-basic-event"):
        deviate = Element("lognormal-deviate")
        for value in (event[0].attrib["value"], "3", "0.95"):
            SubElement(deviate, "float", value=value)
        event[:] = [deviate]


def repeated(model: Element, count: int) -> None:
    """Copies that share nothing, under one OR."""
    used = {element.get("name") for element in model.iter("gate")}
    [top] = [name for gate in model.iter("define-gate") if (name := gate.get("name")) not in used]
    parts, model[:] = list(model), []
    plant = SubElement(
        SubElement(SubElement(model, "define-fault-tree", name="plant"), "define-gate", name="any"), "or"
    )
    for number in range(count):
        SubElement(plant, "gate", name=f"{top}-{number}")
        for part in copy.deepcopy(parts):
            for element in part.iter():
                if name := element.get("name"):
                    element.set("name", f"{name}-{number}")
            model.append(part)
