"""Studies that are hard to draw."""

import random

from engine.study.validation import examine

LABELS = [
    "Druckentlastungsventilfederbruchsicherungsüberwachung fällt aus",
    "安全弁が開かず、圧力容器が破裂する（ＰＳＶ－１０１）",
    "压力传感器PT-101失效导致高压联锁未动作",
    "Широкомасштабное ЖЖЖЖЖЖЖЖЖЖЖЖЖЖЖЖ разрушение трубопровода",
    "فشل صمام الأمان في الفتح عند الضغط العالي (PSV-1)",
    "שסתום הביטחון אינו נפתח",
    "W" * 40,
    "iiii mmmm @@@@ %%%% ———— ‰‰‰‰‰‰‰‰‰‰‰‰ ǄǄǄǄǄǄǄǄǄǄ",
    "<script>alert('x')</script> & \"quotes\"\x0b",
    "Van an toàn không mở được 🔥🔥🔥🔥🔥🔥🔥🔥🔥🔥",
    "The operator, who has many other things to do, misses the alarm for more than ten minutes on a night shift",
    "Ok",
]


def draft(**sections):
    return examine({"format": 1, "events": []} | sections, open_panel=True)[0]


def events(*names):
    return [{"id": name, "probability": 0.01} for name in names]


def gate(name, *inputs, type="or", **more):
    return {"id": name, "type": type, "inputs": list(inputs), **more}


def tree(name, *paths, **more):
    return {"id": name, "outcomes": [{"id": f"{name}-{n}", "path": path} for n, path in enumerate(paths)], **more}


def awkward():
    """Every symbol, with labels in many scripts. It is valid."""
    long_id = "A-VERY-LONG-IDENTIFIER_WITH_NO_END_IN_SIGHT_0123456789"
    threats = [
        {"id": "T1", "label": LABELS[0], "initiator": "F", "path": ["E1", "not E4", "VOTE"]},
        {"id": long_id.lower(), "label": LABELS[4], "initiator": "F", "path": []},
    ]
    return draft(
        events=[
            *({"id": f"E{n}", "label": label, "probability": 1e-3} for n, label in enumerate(LABELS)),
            *events(long_id, "SPARE"),
            {"id": "F", "frequency": 2e-4, "unit": "per thousand kilometres of pipeline and year"},
        ],
        gates=[
            gate("TOP", "VOTE", "EITHER", "not BOTH", "NEVER", label=LABELS[1], limits={"tolerable": 1e-9}),
            gate("VOTE", "E0", "E1", "not E2", "E3", type="atleast", k=2, label=LABELS[10]),
            gate("EITHER", "E4", "BOTH", type="xor", label=LABELS[6]),
            gate("BOTH", "E5", "E6", "E7", "E8", "E9", "E10", "E11", long_id, type="and"),
            gate("NEVER", "E0", type="not"),
        ],
        event_trees=[
            tree("BOW", ["E0", "not E1"], ["E0", "E1", "E4"], ["not E0", long_id], initiator="TOP", label=LABELS[2]),
            tree("LANES", ["VOTE"], ["not VOTE", "E6"], threats=threats, label=LABELS[3]),
        ],
        groups=[{"id": "ALL", "label": LABELS[7], "outcomes": ["BOW-0", "BOW-1"]}],
    )


def dependent():
    """Chances of every kind, and earlier states that look forwards, backwards and at themselves. It is valid."""
    rows = [
        {"when": ["previous WORN"], "then": 0.9},
        {"when": ["not previous WORN", "A", "not B"], "then": "SLIP"},
        {"when": ["not previous WORN", "not A"], "then": 0.1},
    ]
    strengths = {"WORN": 0.8, "not B": "CARRIES", "previous PUMP": 0.2}
    return draft(
        timeline={"step": 1, "steps": 3},
        events=[*events("A", "B", "SLIP", "CARRIES", "ANYWAY"), {"id": "PUMP", "probability": 0.1, "over": 10}],
        gates=[
            gate("TOP", *strengths, type="noisy-or", strengths=strengths, leak=0.001, label=LABELS[10]),
            {"id": "WORN", "label": LABELS[0], "type": "table", "rows": rows, "otherwise": "ANYWAY"},
            gate("FEED", "PUMP", "not previous LAST", type="and"),
            gate("LAST", "FEED", "TOP"),
        ],
        event_trees=[tree("T", ["A"], ["not A"], initiator="LAST")],
    )


def unfinished():
    return draft(
        events=events("A", "B", "SPARE"),
        gates=[
            gate("TOP", "EMPTY", "UNKNOWN", "A", "A", "LOOP", type="atleast"),
            gate("EMPTY"),
            gate("LOOP", "LOOP", "B", type="unheard-of"),
            gate("HEN", "EGG"),
            gate("EGG", "HEN"),
        ],
        event_trees=[
            tree("BARE", []),
            tree("NONE", initiator="GONE"),
            tree("ODD", ["A"], ["A", "B"], ["B", "not GONE"], [], ["A", "not A"], initiator="EMPTY"),
            tree("NEW", [], threats=[{"id": "T"}]),
        ],
        groups=[{"id": "NOBODY", "outcomes": []}],
    )


def bushy(count):
    gates = [gate(f"G{n}", *(f"G{m}" for m in range(3 * n + 1, min(3 * n + 4, count))), f"E{n}") for n in range(count)]
    return draft(events=events(*(f"E{n}" for n in range(count))), gates=gates)


def chain(count):
    gates = [gate(f"G{n}", f"E{n}", f"G{n + 1}" if n + 1 < count else "E0") for n in range(count)]
    return draft(events=events(*(f"E{n}" for n in range(count))), gates=gates)


def tangled(seed):
    """Gates that use each other at random, cycles included."""
    chance = random.Random(seed)
    leaves, names = [f"E{n}" for n in range(20)], [f"G{n}" for n in range(18)]
    gates = [
        gate(name, *chance.sample(leaves, chance.randrange(5)), *chance.sample(names, chance.randrange(3)))
        | {"label": chance.choice(LABELS)}
        for name in names
    ]
    labelled = [event | {"label": chance.choice(LABELS)} for event in events(*leaves)]
    return draft(events=labelled, gates=gates, event_trees=[tree("T", ["G1"], ["not G1", "E1"], initiator="G0")])
