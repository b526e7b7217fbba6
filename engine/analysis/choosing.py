"""Which plans are tried, what each is worth, and which is recommended."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from engine.analysis.judging import quantities_of
from engine.analysis.loss_figures import Quantity
from engine.analysis.plans import NOISE, Plans
from engine.analysis.switched import Switched
from engine.evaluation.vectors import Inputs
from engine.judgement.fuzzy import FloatArray
from engine.logic.store import TooLargeError
from engine.results.rule import DECIDING, JUDGED_FIGURES
from engine.study.adopting import displaced_by
from engine.study.losses import Total

MOST_MEASURES = 12  # of which every plan is tried
EQUAL_WITHIN = 1e-9
# In nodes × vectors: for all plans, and again for all variations together.
WORK_LIMIT = 2**33
_WORK_FOR_A_BATCH, _WORK_FOR_A_TIMELINE = 2**20, 2**25
_MOST_TIMELINES = WORK_LIMIT // _WORK_FOR_A_TIMELINE
_PLANS_AT_A_TIME = 256
# A plan that cannot be judged may be intolerable.
_GRAVITY = {"acceptable": 0, "tolerable": 1, None: 2, "intolerable": 3}
INTOLERABLE = _GRAVITY["intolerable"]


class Choice:
    """A study's measures, with the plans that are tried. `search` chooses those."""

    def __init__(self, model: Switched) -> None:
        assert model.study.appraisal is not None
        self.model, self.annuity = model, model.study.appraisal.annuity
        self.totals: list[Total] = model.totals_for(0)
        self._costs = [model.study.appraisal.cost_of(one) for one in model.measures]
        self._deciding = [JUDGED_FIGURES.index(figure) for figure in DECIDING[model.study.method.judge_by]]
        self.tried: list[int] = []
        self.is_complete = True
        # Once one variation has spent its share in vain, the others are spared that.
        self._is_too_much_to_vary = False

    def cost_of(self, plan: int) -> float:
        return float(sum(cost for place, cost in enumerate(self._costs) if plan >> place & 1))

    def years_of(self, total: Total) -> float:
        """Give the discounted years over which a total counts. One of probabilities counts once."""
        return self.annuity if total.per else 1.0

    def worth(self, plans: Plans, some: Sequence[int], *, is_averted: bool, with_disproportion: bool) -> FloatArray:
        """Compute the three figures of what each plan's totals are worth, or of what it averts of them."""
        found = np.zeros((len(some), len(JUDGED_FIGURES)))
        for place, total in enumerate(self.totals):
            if price := self.years_of(total) * total.worth * (total.about.disproportion if with_disproportion else 1):
                found += price * (plans.averted if is_averted else plans.remaining)(place, some)
        return found

    def justified(self, plans: Plans, some: Sequence[int]) -> FloatArray:
        """Compute the deciding figure of the most that is worth spending on each plan."""
        return np.asarray(
            self.worth(plans, some, is_averted=True, with_disproportion=True)[:, self._deciding].max(axis=1)
        )

    def search(self, plans: Plans) -> None:
        """Try every plan if that is affordable, and otherwise add one measure at a time."""
        if self._every is not None and self._work(self._every, are_judged=True) <= WORK_LIMIT:
            self.tried = self._every
        else:
            self.is_complete = False
            self._search_greedily(plans)

    def share_of_timeline(self) -> float:
        """Give the share of a timeline's work that each plan may take."""
        return 1 / min(len(self._every or ()) or _MOST_TIMELINES, _MOST_TIMELINES)

    def recommended(self, plans: Plans, among: Iterable[int], work_left: float = np.inf) -> int | None:
        """Find the plan whose worth most exceeds its cost, of those that are allowed.

        It goes from the cheapest up, and stops where even averting all could not pay. Raises TooLargeError.
        """
        gravest = min(self.gravities(plans, [0])[0], INTOLERABLE - 1)
        whole = float(self.worth(plans, [0], is_averted=False, with_disproportion=True)[0, self._deciding].max())
        waiting, allowed = sorted(among, key=self.cost_of), dict[int, tuple[float, int]]()
        least = -np.inf  # the gain that still ties with the best so far

        def spend(some: Sequence[int], *, are_judged: bool) -> None:
            nonlocal work_left
            if work_left < np.inf and (work_left := work_left - self._work(some, are_judged=are_judged)) < 0:
                raise TooLargeError

        while waiting and whole - self.cost_of(waiting[0]) >= least:
            some, waiting = waiting[:_PLANS_AT_A_TIME], waiting[_PLANS_AT_A_TIME:]
            spend(some, are_judged=False)
            gains = dict(zip(some, self.justified(plans, some) - list(map(self.cost_of, some)), strict=True))
            # The best is usually allowed, and then few others need a verdict.
            rivals, count = sorted(some, key=gains.__getitem__, reverse=True), 1
            while judged := [plan for plan in rivals[:count] if gains[plan] >= least]:
                rivals, count = rivals[count:], 4 * count
                spend(judged, are_judged=True)
                for plan, gravity in zip(judged, self.gravities(plans, judged), strict=True):
                    if gravity <= gravest:
                        gain, allowed[plan] = gains[plan], (gains[plan], gravity)
                        least = max(least, gain - max(EQUAL_WITHIN * (abs(gain) + self.cost_of(plan)), NOISE * whole))
        tied = [plan for plan, (gain, _) in allowed.items() if gain >= least]
        return min(tied, key=lambda plan: (self.cost_of(plan), allowed[plan][1], plan.bit_count(), plan), default=None)

    def recommended_at(self, names: Sequence[str], inputs: Inputs, share: float) -> list[str] | None:
        """Recommend one of the plans tried for other values of the events. Raises TooLargeError past this share."""
        if self._is_too_much_to_vary:
            raise TooLargeError
        plans = Plans(self.model, names, inputs, self.share_of_timeline() * share)
        self._is_too_much_to_vary = True
        plan = self.recommended(plans, self.tried, WORK_LIMIT * share)
        self._is_too_much_to_vary = False
        return None if plan is None else self.model.ids_of(plan)

    def gravities(self, plans: Plans, some: Sequence[int]) -> list[int]:
        return [_GRAVITY[one.judged["verdict"]["overall"]] for one in plans.standings(some)]

    def unbeaten(self, plans: Plans) -> list[int]:
        """List the plans tried that no other beats in cost, verdict and what is justified, the cheapest first."""
        costs, worth = np.array(list(map(self.cost_of, self.tried))), self.justified(plans, self.tried)
        gravities, found = np.array(self.gravities(plans, self.tried)), []
        noise = NOISE * self.worth(plans, [0], is_averted=False, with_disproportion=True).max()
        for plan, cost, own, gravity in zip(self.tried, costs, worth, gravities, strict=True):
            in_cost, in_worth = EQUAL_WITHIN * cost, max(EQUAL_WITHIN * abs(own), noise)
            as_good = (costs <= cost + in_cost) & (worth >= own - in_worth) & (gravities <= gravity)
            if not (as_good & ((costs < cost - in_cost) | (worth > own + in_worth) | (gravities < gravity))).any():
                found.append(plan)
        return sorted(found, key=lambda plan: (self.cost_of(plan), plan.bit_count(), plan))

    @cached_property
    def _clashes(self) -> list[int]:
        """For each measure, those that cannot be taken with it."""
        study, measures = self.model.study, self.model.measures
        bits = {one.id: 1 << place for place, one in enumerate(measures)}
        return [sum(bits.get(other.id, 0) for other in displaced_by(study, one)) for one in measures]

    @cached_property
    def _every(self) -> list[int] | None:
        if len(self._costs) > MOST_MEASURES:
            return None
        plans = [0]
        for place, clashes in enumerate(self._clashes):
            plans += [plan | 1 << place for plan in plans if not plan & clashes]
        return plans

    def _search_greedily(self, plans: Plans) -> None:
        """Add the best measure while that helps, and then drop from the recommended plan what it can spare."""
        tried: dict[int, None] = {0: None}
        plan, work, standing = 0, 0, (np.inf, 0.0)
        while work <= WORK_LIMIT and (larger := self._with_one_more(plan)):
            tried |= dict.fromkeys(larger)
            work += self._work(larger, are_judged=True)
            gains = self.justified(plans, larger) - list(map(self.cost_of, larger))
            # While no plan is enough, the one that comes nearest goes on.
            excesses = [max(one.excess, 1.0) for one in plans.standings(larger)]
            excess, loss, plan = min(zip(excesses, -gains, larger, strict=True))
            if excess == 1 and (excess, loss) >= standing:
                break
            standing = excess, loss
        while work <= 2 * WORK_LIMIT and (best := self.recommended(plans, tried)):
            smaller = [one for place in range(len(self._costs)) if (one := best & ~(1 << place)) not in tried]
            if not smaller:
                break
            tried |= dict.fromkeys(smaller)
            work += self._work(smaller, are_judged=True)
        self.tried = list(tried)

    def _with_one_more(self, plan: int) -> list[int]:
        return [plan | 1 << place for place, clashes in enumerate(self._clashes) if not plan & (clashes | 1 << place)]

    def _work(self, some: Sequence[int], *, are_judged: bool) -> int:
        """Count the work of these plans' totals and, if they are judged, of their verdicts."""
        model, needed = self.model, dict[Quantity, set[int]]()
        by_losses: dict[int, list[int]] = {}
        for plan in some:
            by_losses.setdefault(plan & model.of_losses, []).append(plan)
        for of_losses, own in by_losses.items():
            totals = model.totals_for(of_losses)
            judged = quantities_of(model.rule_for(of_losses)) if are_judged else ()
            for quantity in (*(one for one in totals if are_judged or one.worth), *judged):
                bearing = model.bearing_on(quantity)
                needed.setdefault(quantity, set()).update(plan & bearing for plan in own)
        work = _WORK_FOR_A_TIMELINE * len(some) * bool(are_judged and model.study.timeline and model.rule_for(0).keys)
        for quantity, distinct in needed.items():
            batches = len({plan & model.retiming for plan in distinct})
            work += len(distinct) * model.work_of(quantity) + batches * _WORK_FOR_A_BATCH
        return work
