"""The network in pieces, each with some nodes and the arcs into them."""

from collections import defaultdict
from functools import partial

from engine.study.schema import Gate
from presentation import svg
from presentation.figures import stacked
from presentation.svg import Block
from reports.figures.pieces import TURNED, UPRIGHT, Folio, Piece, fits
from studies.diagrams import arcs, symbols
from studies.diagrams.cards import Words, card, placeholder, reference
from studies.diagrams.graph import Arc, Graph
from studies.diagrams.inputs import fixed_chance
from studies.diagrams.network import joined
from studies.diagrams.scene import Scene

_BOX = 132
_MOST_ARCS = 80
_TITLE = "The study as a network"


def is_network(scene: Scene) -> bool:
    """Whether it has what a tree shows poorly: uncertain links, or states that carry over."""
    gates = scene.file.gates
    is_uncertain = any(gate.type in ("noisy-or", "table") and fixed_chance(gate) is None for gate in gates)
    return is_uncertain or any(one.previous for own in scene.drawn_inputs.values() for one in own)


class NetworkCutter:
    def __init__(self, folio: Folio) -> None:
        self._folio, self._graph = folio, Graph(folio.scene)
        self._into: dict[str, list[Arc]] = defaultdict(list)
        for arc in self._graph.arcs:
            self._into[arc.target].append(arc)

    def ask(self) -> None:
        if ordered := [arc for node in self._effects_first() for arc in self._into[node]]:
            self._folio.waiting.append(partial(self._piece, ordered))

    def _effects_first(self) -> list[str]:
        """Depth first, so that what belongs together comes together."""
        sources = {arc.source for arc in self._graph.arcs if not arc.previous}
        waiting = sorted(self._graph.nodes, key=lambda node: node in sources)[::-1]
        met: dict[str, None] = {}
        while waiting:
            if (node := waiting.pop()) not in met:
                met[node] = None
                waiting += [arc.source for arc in reversed(self._into[node])]
        return list(met)

    def _piece(self, rest: list[Arc]) -> Piece:
        def has_room(count: int) -> bool:
            drawn = self._drawn(rest[:count])
            return fits(drawn, UPRIGHT) or fits(drawn, TURNED)

        count = len(rest)
        if count > _MOST_ARCS or not has_room(count):
            # A node's arcs stay together, unless they alone are too many.
            ends = [end for end in range(1, min(count, _MOST_ARCS)) if rest[end].target != rest[end - 1].target]
            if not ends or not has_room(ends[0]):
                ends = list(range(1, min([*ends, count, _MOST_ARCS]) + 1))
            count = ends[0]
            for end in ends[1:]:
                if not has_room(end):
                    break
                count = end
        if rest[count:]:
            self._folio.waiting.appendleft(partial(self._piece, rest[count:]))
        return Piece(_TITLE, rest[:count], partial(self._drawn, rest[:count]))

    def _drawn(self, drawn: list[Arc]) -> Block:
        nodes, here = dict.fromkeys(name for arc in drawn for name in (arc.source, arc.target)), set(drawn)
        network = joined(self._folio.scene, {node: self._box(node, here) for node in nodes}, drawn)
        return stacked([network, arcs.legend(drawn, max(network.width, 300))])

    def _box(self, node: str, here: set[Arc]) -> Block:
        scene, notes = self._folio.scene, []
        if isinstance(gate := scene.file.elements.get(node), Gate):
            notes.append(Words(symbols.gate_name(gate)))
        if elsewhere := [arc for arc in self._into[node] if arc not in here]:
            words = "Causes:" if len(elsewhere) == len(self._into[node]) else "Other causes:"
            notes.append(reference(self._folio.see(elsewhere[0], words)))
        if tree := self._graph.trees.get(node):
            count = Words(f"{len(tree.outcomes):,} outcomes")
            return placeholder([Words(scene.label_of(tree), 12, svg.INK), count, *notes], _BOX)
        return card(scene, node, _BOX, notes=notes, counts_uses=False)
