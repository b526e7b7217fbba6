"""The sentence on what the variations do to a result, and the phrases that name several of them."""

from collections.abc import Collection, Iterable

from engine.results.verdicts import gravity
from engine.study.problems import listed
from presentation.sections.variation_figures import ONE_LEFT_OUT, Ends, Variation
from presentation.words import number

_MOST_NAMED = 4
_SOME_EXPERT = "if a certain expert is left out"


def sentence(own: Variation, variations: list[Variation], *, fuzzy_first: bool) -> str:
    """Say what the variations do to a result's verdict, or else to its figure, and to its leading cause."""
    computed = [one for one in variations if one.values]
    failed = [one for one in variations if not one.values]
    if not computed:
        return "No variation can be computed."
    among = all_of(computed, " that can be computed" * bool(failed))
    if others := other_verdicts(own, computed):
        changes = (f"{verdict} {any_of(one for one in computed if verdict in one.verdicts)}" for verdict in others)
        said = f"{own.verdicts[0].capitalize()} as analysed, but {', and '.join(changes)}"
    elif own.verdicts and all(one.verdicts for one in computed):
        said = f"{own.verdicts[0].capitalize()} in {among}"
    else:
        said = _movement(own, computed, among, fuzzy_first=fuzzy_first)
    if changed := [one for one in computed if one.leader_changes]:
        said += f"; the leading cause changes {any_of(changed)}"
    elif unsure := [one for one in computed if one.leader_may_change]:
        said += f"; the leading cause may change {any_of(unsure)}"
    elif own.leader:
        said += "; the leading cause stays the same"
    return f"{said}. It cannot be computed {any_of(failed)}." if failed else f"{said}."


def other_verdicts(own: Variation, variations: list[Variation]) -> list[str]:
    met = {verdict for one in variations for verdict in one.verdicts}
    return sorted(met - set(own.verdicts), key=gravity) if own.verdicts else []


def _movement(own: Variation, computed: list[Variation], among: str, *, fuzzy_first: bool) -> str:
    def ends(one: Variation) -> tuple[float, ...]:
        return (one.fuzzy if fuzzy_first else one.point) or ()

    values = [end for one in computed for end in ends(one)]
    subject, span = "fuzzy value" if fuzzy_first else "point", range_in_words((min(values), max(values)))
    if span == range_in_words((min(ends(own)),) * 2):
        return f"The {subject} stays at {span} in {among}"
    verb = "runs from" if " to " in span else "is"
    return f"The {subject}, {number(ends(own)[0])} as analysed, {verb} {span} in {among}"


def all_of(variations: list[Variation], which: str) -> str:
    count = sum(one.count for one in variations)
    return {1: "the one variation", 2: "both variations"}.get(count, f"all {count} variations") + which


def any_of(variations: Iterable[Variation]) -> str:
    """Name variations, joined by "or" since each stands on its own."""
    given = list(variations)
    # What is said of a pooled range need not hold for every expert in it.
    parts = [
        _SOME_EXPERT if one.count > 1 and one.words == ONE_LEFT_OUT else one.words for one in given if not one.expert
    ]
    experts = [one.expert for one in given if one.expert]
    if len(experts) > _MOST_NAMED:
        parts.append(f"without any one of {len(experts)} experts")
    elif experts:
        parts.append(f"without {listed(experts, 'or')}")
    return listed(parts, "or")


def range_in_words(span: Ends | None, limits: Collection[float] = ()) -> str:
    return " to ".join(dict.fromkeys(number(end, limits=limits) for end in span or ()))
