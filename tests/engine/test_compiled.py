"""Kernels give the same results interpreted and compiled, and Numba loads only for work that repays it."""

import json
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from engine.analysis import analyse
from engine.logic import compiled
from engine.runtime import in_parallel
from engine.study.reading import load
from tests.processes import ROOT

CASES = ROOT / "tests/engine/cases"
STUDIES = sorted(
    [*ROOT.glob("studies/examples/*.yaml"), *(path for path in CASES.glob("*/*.yaml") if path.parent.name != "bad")]
)


@pytest.fixture
def allow(monkeypatch):
    """Start as a new process does, with this many lines to interpret."""

    def allow(lines):
        monkeypatch.setattr(compiled, "_allowance", compiled._Allowance(lines))

    return allow


def is_compiled(kernel):
    return "compiled" in vars(kernel)


def printed_by(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()


ALL_INTERPRETED = """
import json, sys, warnings
import elicitree
from engine.logic import compiled
warnings.simplefilter("error")
compiled._allowance.lines = 10**9
for file in sys.argv[1:]:
    print(json.dumps(elicitree.analyse(elicitree.load(file))))
assert "numba" not in sys.modules
"""


def test_results_are_the_same_to_the_last_bit():
    for path, interpreted in zip(STUDIES, printed_by(ALL_INTERPRETED, *STUDIES), strict=True):
        assert interpreted == json.dumps(analyse(load(path))), path.name


KERNELS_OF_LARGE_STUDIES = """
import sys
import numpy as np
np.set_printoptions(threshold=sys.maxsize)
from benchmarks.generated import fault_tree
from engine.logic import compiled
from engine.logic.model import compile_logic
from engine.logic.modules import join_modules
from engine.logic.pruning import pruned_diagrams
from engine.logic.variable_order import anneal_order
from engine.study.validation import validate
compiled._allowance.lines = 10**9
if sys.argv[1] == "compiled":
    compiled.always_compile()
tree = fault_tree(30)
for number, gate in enumerate(tree["gates"][15:]):
    gate["inputs"].append(f"X{7 * number % 30}")
logic = compile_logic(validate(tree))
modules = logic.solver.modules([term.literal for term in logic.terms["G0"]])
largest = max(modules, key=lambda one: len(one.order))
print(join_modules(modules, 10**6))
print(anneal_order(largest.module, largest.order, {}, work=20_000))
print(pruned_diagrams(largest, np.linspace(0.01, 0.3, len(largest.order)), work=100))
assert ("numba" in sys.modules) == (sys.argv[1] == "compiled")
"""


def test_the_kernels_of_large_studies_agree_too():
    assert printed_by(KERNELS_OF_LARGE_STUDIES, "interpreted") == printed_by(KERNELS_OF_LARGE_STUDIES, "compiled")


@pytest.mark.parametrize("name", ["xinda-pipeline", "gas-release"])
def test_analysing_a_small_study_loads_neither_numba_nor_django(name):
    code = "import sys; from elicitree.cli import main; print(main(), {'numba', 'django'} & set(sys.modules))"
    assert printed_by(code, "analyse", f"studies/examples/{name}.yaml")[-1] == "0 set()"


def count_up(counter, times):
    for _ in range(times):
        counter[0] += 1
    return counter[0]


def test_a_long_call_on_small_arguments_starts_again_compiled(allow):
    allow(50_000)
    kernel, counter = compiled.kernel(count_up), np.zeros(1, np.int64)
    assert (kernel(counter, 10), type(kernel(counter, 0)), is_compiled(kernel)) == (10, int, False)
    assert (kernel(counter, 10**8), is_compiled(kernel)) == (10**8 + 10, True)


def test_many_short_calls_add_up_and_an_idle_kernel_stays_interpreted(allow):
    allow(50_000)
    busy, idle, counter = compiled.kernel(count_up), compiled.kernel(count_up), np.zeros(1, np.int64)
    for _ in range(300):
        busy(counter, 100)
    assert (idle(counter, 1), is_compiled(busy), is_compiled(idle)) == (30_001, True, False)


def test_large_arguments_are_compiled_at_once(allow):
    allow(50_000)
    kernel = compiled.kernel(count_up)
    assert (kernel(np.zeros(50_000, np.int64), 1), is_compiled(kernel)) == (1, True)


def test_where_python_objects_the_compiled_code_decides(allow):
    allow(50_000)
    assert compiled.kernel(lambda a: a[0] * a[0])(np.array([2**20], np.int32)) == 2**40
    assert compiled.kernel(lambda a: math.log(a[0]))(np.zeros(1)) == -math.inf
    with pytest.raises(ZeroDivisionError):
        compiled.kernel(lambda a: 1 / a[0])(np.zeros(1))


def test_other_threads_interpret_until_one_has_done_compiling(allow):
    allow(0)
    kernel, counter = compiled.kernel(count_up), np.zeros(1, np.int64)
    with compiled.compiling(), ThreadPoolExecutor(1) as other:
        assert (other.submit(kernel, counter, 30_000).result(), is_compiled(kernel)) == (30_000, False)
    assert (kernel(counter, 1), is_compiled(kernel)) == (30_001, True)


def test_the_threads_of_one_that_is_compiling_compile_too(allow):
    allow(0)
    kernel = compiled.kernel(count_up)
    with compiled.compiling():
        assert in_parallel(lambda times: kernel(np.zeros(1, np.int64), times), [1, 2]) == [1, 2]
        assert is_compiled(kernel)
