"""How the inner loops run: as the Python that they are while the work is small, and compiled once that pays.

Loading Numba takes far longer than a usual analysis, and compiling longer still. So a process interprets its kernels,
counting their lines, until an allowance is spent. Both ways give the same results, bit for bit.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property, update_wrapper
from types import FrameType, FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

IntArray = NDArray[np.int32]
BoolArray = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Interpreting this many lines takes about as long as loading Numba,
_LINES_A_PROCESS = 1_500_000
# this many as loading one more kernel from the disk,
_LINES_A_KERNEL = 20_000
# and this many as a few kernels take to compile, which a call would wait for while another thread is at it.
_LINES_WHILE_COMPILING = 8_000_000
# What a call costs besides its lines: a fixed part, and the copies of its arrays.
_LINES_A_CALL = 30
_ELEMENTS_A_LINE = 1000


@dataclass
class _Allowance:
    """The lines that a process may yet interpret. Threads may miscount them, which moves no result."""

    lines: int = _LINES_A_PROCESS
    is_withdrawn: bool = False


_allowance = _Allowance()
_is_compiling = ContextVar("is_compiling", default=False)


class _AllowanceSpent(Exception):
    """Stops an interpreted call."""


class Kernel:
    """A function of arrays and numbers that is either interpreted or compiled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = cast(FunctionType, function)
        self._own_lines = _LINES_A_KERNEL

    def __call__(self, *arguments: Any) -> Any:
        if self._own_lines >= 0 and not _allowance.is_withdrawn and not _is_compiling.get():
            arrays = [one for one in arguments if isinstance(one, np.ndarray)]
            allowed, size = max(_allowance.lines, self._own_lines), sum(array.size for array in arrays)
            if size < allowed:
                before = [(array, array.copy()) for array in arrays if array.flags.writeable]
                # Small arguments can mean much work. And where Python objects to an overflow, a division by zero or
                # the logarithm of 0, the compiled code says what comes of it.
                with suppress(Exception):
                    return self._interpret(arguments, allowed, _LINES_A_CALL + size // _ELEMENTS_A_LINE)
                for array, copy in before:
                    array[...] = copy
            # Numba is paid for now. A kernel that does little is still spared its own compiling.
            self._own_lines, _allowance.lines = -1, 0
        return self.compiled(*arguments)

    @cached_property
    def compiled(self) -> Any:
        """Numba's dispatcher, which keeps the machine code on disk if any of its cache folders can be written."""
        import numba

        function = self._calling(lambda inner: inner.compiled)
        try:
            return numba.njit(nogil=True, cache=True)(function)
        except RuntimeError:
            return numba.njit(nogil=True)(function)

    @cached_property
    def _interpreted(self) -> FunctionType:
        return self._calling(lambda inner: inner._interpreted)

    def _calling(self, form_of: Callable[["Kernel"], object]) -> FunctionType:
        """Copy the function, so that it calls other kernels directly and in one form."""
        own = self._function
        names = own.__globals__
        inner = {name: form_of(names[name]) for name in own.__code__.co_names if isinstance(names.get(name), Kernel)}
        return FunctionType(own.__code__, names | inner, own.__name__, own.__defaults__, own.__closure__)

    def _interpret(self, arguments: tuple[Any, ...], allowed: int, lines: int) -> Any:
        def count(_frame: FrameType, _event: str, _value: object) -> Any:
            nonlocal lines
            lines += 1
            if lines > allowed or _allowance.is_withdrawn:
                raise _AllowanceSpent
            return count

        function, tracer = self._interpreted, sys.gettrace()
        with np.errstate(all="raise", under="ignore"):
            sys.settrace(count)
            try:
                result = function(*arguments)
            finally:
                sys.settrace(tracer)
        _allowance.lines -= lines
        self._own_lines = max(0, self._own_lines - lines)
        return tuple(map(_plain, result)) if isinstance(result, tuple) else _plain(result)


def _plain(value: object) -> object:
    """Compiled code returns Python's numbers, never NumPy's."""
    return value.item() if isinstance(value, np.generic) else value


def kernel(function: _Function) -> _Function:
    """Mark an inner loop, which is called with positional arguments.

    - It calls neither itself nor a kernel from another file, since Numba's cache notices changes to its own file only.
    - Threads do not write to one array, since a call that is stopped puts its arrays back and starts again compiled.
    - It takes `int()` of an array's element before it hashes it or shifts it left. Interpreted, that has only 32 bits.
    """
    return cast(_Function, Kernel(function))


def expect_much_work() -> None:
    """Skip the interpreting that would only end in loading Numba."""
    _allowance.lines -= _LINES_A_PROCESS


def always_compile() -> None:
    """Interpret no more in this process."""
    _allowance.is_withdrawn = True


@contextmanager
def compiling() -> Iterator[None]:
    """Compile each kernel that this thread calls, and afterwards always. Other threads' small work does not wait."""
    _allowance.lines = _LINES_WHILE_COMPILING
    token = _is_compiling.set(True)
    try:
        yield
    finally:
        always_compile()
        _is_compiling.reset(token)
