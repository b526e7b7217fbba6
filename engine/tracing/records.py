"""The steps by which an event's records update its point, and widen its cuts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.judgement.records import Tally, support_after, tally_of
from engine.study.events import Event
from engine.tracing.arithmetic import Line, Step, Term, applied, greatest, least, number, worked, written
from engine.tracing.model import Model

_SIDES = ("Lower", "Upper")
_FAR_BELOW = 1e-9


@dataclass(frozen=True)
class Update:
    """What a run did with an event's records."""

    tally: Tally
    # An earlier release took the posterior means alone, with no floor and no widening.
    is_plain: bool
    is_good_news: bool


def update_of(model: Model, event: Event) -> Update:
    tally, prior = tally_of(event), model.results["events"][event.id]["prior"]
    is_plain = model.is_earlier or not tally.out_of
    return Update(tally, is_plain, not is_plain and tally.is_good_news(prior))


def tally_step(update: Update) -> Step:
    """Work out what the records are worth, and the floor if they have one."""
    tally = update.tally
    what = "exposure" if tally.is_frequency else "demands"
    lines = [
        Line("n₀", tally.weight, "the prior weight"),
        Line("k", tally.count, "Σ counts"),
        Line("n", tally.out_of, f"Σ {what}"),
        worked("N", "n₀ + n", number(tally.weight) + tally.out_of),
    ]
    if not update.is_plain and not tally.count:
        formula, below = "½ / N", number(tally.total)
        if not tally.is_frequency:
            formula, below = "½ / (N + 1)", below + 1
        remark = "Half an occurrence. Records in which nothing happened prove no less."
        lines.append(worked("The floor, h", formula, number(0.5) / below, tally.floor, remark=remark))
    if update.is_good_news:
        remark = "It is no more than the point before the records, so they lift no cut's top."
        lines.append(worked("Good news", "k / n", number(tally.count) / tally.out_of, remark=remark))
    return Step("records", "The records", "", lines)


def updated(update: Update, name: str, prior: float, figure: float | None = None) -> Line:
    """Work out the posterior mean of one value x, with its floor."""
    tally = update.tally
    mean = (number(tally.weight) * prior + tally.count) / tally.total if tally.out_of else number(prior)
    if update.is_plain or tally.count:
        return worked(name, "(n₀ × x + k) / N", mean, figure)
    if not tally.weight:
        return worked(name, "h, since the prior has no weight", number(tally.floor), figure)
    return worked(name, "max((n₀ × x + k) / N, min(x, h))", greatest(mean, least(prior, tally.floor)), figure)


def scatter_step(update: Update, before: Sequence[float]) -> tuple[Step, list[float]]:
    """Work out how far the records' scatter moves each end of the support, from `before`. Give the moves too."""
    lines, moves = [], []
    for side, bound in enumerate(support_after(before[0], before[1], update.tally)):
        name, mean = _SIDES[side], updated(update, f"{_SIDES[side]} end, updated", before[side])
        move = worked(f"{name} move", "bound − updated end", number(bound) - (mean.value or 0.0))
        lines += [Line(f"{name} end of the support before, x", before[side]), mean]
        lines += [*_bound(update.tally, side, before[side], bound), move]
        moves.append(move.value or 0.0)
    note = (
        "A few records prove little, so the support goes out to their 5% and 95% bounds. Each cut's ends move by "
        "1 − α times as much, and the core stays."
    )
    return Step("scatter", "The records' scatter", note, lines), moves


def _bound(tally: Tally, side: int, end: float, bound: float) -> Iterator[Line]:
    name, share = f"{_SIDES[side]} bound", ("5%", "95%")[side]
    count = number(tally.weight) * end + tally.count
    yield worked(f"{_SIDES[side]} count, a", "n₀ × x + k", count)
    a, rest = count.value, tally.weight * (1 - end) + tally.spared
    if not a:
        yield worked(name, *_none_seen(tally), bound) if side else Line(name, bound, "0, since a is 0")
    elif tally.is_frequency:
        typed = f"GAMMA.INV({('0.05', '0.95')[side]}, {a + side:.9g}, 1) / {tally.total:.9g}"
        formula = f"the {share} quantile of Gamma({('a', 'a + 1')[side]}), over N"
        yield Line(name, bound, formula, remark=f"In a spreadsheet: {typed}")
    elif side and not rest:
        yield Line(name, bound, "1, since a is N")
    else:
        typed = f"BETA.INV({('0.05', '0.95')[side]}, {a + side:.9g}, {rest + 1 - side:.9g})"
        formula = f"the {share} quantile of Beta({('a, N − a + 1', 'a + 1, N − a')[side]})"
        yield Line(name, bound, formula, remark=f"In a spreadsheet: {typed}")


def _none_seen(tally: Tally) -> tuple[str, Term]:
    if tally.is_frequency:
        return "−ln(0.05) / N, the 95% bound where a is 0", -applied("ln", number(0.05)) / tally.total
    return "1 − 0.05^(1 / N), the 95% bound where a is 0", 1 - number(0.05) ** (number(1) / tally.total)


def cut_end(update: Update, side: int, alpha: float, prior: float, move: float | None, figure: float) -> list[Line]:
    """Work out one end of a cut from where it lay before the records. `move` is that of the support, if it moved."""
    name = f"{_SIDES[side]} end"
    if move is None or alpha == 1:
        return [updated(update, name, prior, figure)]
    mean = updated(update, f"{name}, updated", prior)
    if not alpha and not side:
        is_lost = update.tally.weight * prior + update.tally.count > 0 and figure < _FAR_BELOW * (mean.value or 0.0)
        return [Line(name, figure, "the lower bound", remark="So near 0, the run keeps few of its digits." * is_lost)]
    formula, term = "updated + (1 − α) × move", number(mean.value or 0.0) + (1 - number(alpha)) * move
    if side and update.is_good_news:
        widened = worked(f"{name}, widened", formula, term)
        capped = least(term.value, greatest(prior, mean.value or 0.0))
        remark = "Good news raises nothing." * (capped.value < term.value)
        return [mean, widened, worked(name, "min(widened, max(before, updated))", capped, figure, remark=remark)]
    if term.value < 0 or (term.value > 1 and not update.tally.is_frequency):
        return [mean, worked(f"{name}, widened", formula, term), Line(name, figure, f"kept at {written(figure)}")]
    return [mean, worked(name, formula, term, figure)]
