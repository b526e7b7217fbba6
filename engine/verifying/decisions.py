"""What another version may give otherwise of measures and plans: ties, and the last digits of a difference.

Each function here checks the stored choice, and then makes the recomputed results follow it.
"""

from collections.abc import Mapping

from engine.analysis.choosing import EQUAL_WITHIN
from engine.results.rule import DECIDING, JUDGED_FIGURES, judged_figures
from engine.study.losses import totals_of
from engine.study.parts import Document, at, table_at
from engine.study.schema import Study
from engine.verifying.differences import NOISE, agree, is_number, rows_at

_Scales = Mapping[str, float]  # by figure


def follow_decisions(study: Study, stored: Document, computed: Document) -> None:
    """Take over the stored differences and choice of plans, wherever ties and rounding allow them."""
    if not (study.appraisal and "appraisal" in computed):
        return
    wholes = dict[str, _Scales]()
    worth: _Scales = dict.fromkeys(JUDGED_FIGURES, 0.0)
    for total, result in zip(totals_of(study), computed["expected_loss"], strict=True):
        whole = wholes[total.name] = {key: x * (total.to_yearly or 1.0) for key, x in judged_figures(result).items()}
        price = (study.appraisal.annuity if total.per else 1) * total.worth * max(total.about.disproportion, 1)
        worth = {figure: worth[figure] + price * whole[figure] for figure in JUDGED_FIGURES}
    for id, own in computed["measures"].items():
        _follow_measure(table_at(stored, "measures", id), own, wholes, worth)
    _follow_plans(study, stored, computed, worth)


def _follow_figures(stored: Document, computed: Document, scales: _Scales) -> None:
    """Take over each figure that agrees as well as can a difference of two figures of this size."""
    for figure, scale in scales.items():
        if is_number(old := stored.get(figure)) and agree(old, computed[figure], scale):
            computed[figure] = old


def _follow_worth(stored: Document, computed: Document, worth: _Scales) -> None:
    for key in ("benefit", "justified"):
        _follow_figures(table_at(stored, key), computed[key], worth)


def _follow_measure(stored: Document, computed: Document, wholes: Mapping[str, _Scales], worth: _Scales) -> None:
    for name, whole in wholes.items():
        averted, ratios = computed["averted"][name], computed["cost_per_averted"][name]
        scales = {figure: ratio * whole[figure] / averted[figure] for figure, ratio in ratios.items() if ratio}
        _follow_figures(table_at(stored, "cost_per_averted", name), ratios, scales)
        _follow_figures(table_at(stored, "averted", name), averted, whole)
    _follow_worth(stored, computed, worth)


def _follow_plans(study: Study, stored: Document, computed: Document, worth: _Scales) -> None:
    appraisal, rows = computed["appraisal"], rows_at(stored, "appraisal", "plans")
    plans, deciding = {str(one["measures"]): one for one in appraisal["plans"]}, DECIDING[study.method.judge_by]

    def gain(plan: Document) -> float:
        return float(max(plan["justified"][figure] for figure in deciding) - plan["cost"])

    def follow(old: Document, new: Document, key: str, *, by_gain: bool) -> None:
        """Take over the choice of a listed plan that has the same verdict, and the same gain or else cost."""
        was, now = (plans.get(str(one.get(key))) for one in (old, new))
        if was and now and was["verdict"] == now["verdict"]:
            scale = 3 * EQUAL_WITHIN / NOISE * max(now["cost"], abs(gain(now)))
            if agree(gain(was), gain(now), scale) if by_gain else agree(was["cost"], now["cost"]):
                new[key] = was["measures"]

    follow(table_at(stored, "appraisal"), appraisal, "recommended", by_gain=True)
    follow(table_at(stored, "appraisal"), appraisal, "cheapest_tolerable", by_gain=False)
    # A variation keeps no figures of its plans, so those that tie in the study as it stands are taken to tie there.
    varied = at(computed, "robustness", "variations") or ()
    for old, new in zip(rows_at(stored, "robustness", "variations"), varied, strict=False):
        follow(old, new, "recommended", by_gain=True)
    names = [str(row.get("measures")) for row in rows]
    if sorted(names) == sorted(plans):
        followed = [plans[name] for name in names]
        if all(agree(one["cost"], own["cost"]) for one, own in zip(followed, appraisal["plans"], strict=True)):
            appraisal["plans"] = followed
    for old, new in zip(rows, appraisal["plans"], strict=False):
        _follow_worth(old, new, worth)
    if "nearest" in appraisal:
        _follow_worth(table_at(stored, "appraisal", "nearest"), appraisal["nearest"], worth)
