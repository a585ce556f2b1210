"""Inner loops, which numba compiles on first use.

Compiling takes seconds, so a loop that one short recording passes through also has a form in NumPy.
The input's length alone chooses between them: the same input always gives the same bits.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

from hmmtts.progress import report_progress

Function = TypeVar("Function", bound=Callable[..., Any])

SHORT_SECONDS = 40  # at this length NumPy is about a second behind loops that are compiled already

_is_short = ContextVar("is_short", default=False)


@contextmanager
def kernels_for(seconds: float) -> Iterator[None]:
    """Choose the form of the loops for a job on this much speech in all."""
    token = _is_short.set(seconds <= SHORT_SECONDS)
    try:
        yield
    finally:
        _is_short.reset(token)


def is_compiling() -> bool:
    """Whether the present job uses the compiled forms."""
    return not _is_short.get()


def kernel(
    in_numpy: Callable[..., Any] | None = None, **options: Any
) -> Callable[[Function], Function]:
    """As `numba.njit(**options)`. `in_numpy` takes the same arguments, and agrees to rounding."""

    def decorate(loop: Function) -> Function:
        return cast(Function, update_wrapper(_Kernel(loop, in_numpy, options), loop))

    return decorate


def either_form(loop: Function) -> Function:
    """A kernel that is quick enough as plain Python for one short recording."""
    return kernel(loop)(loop)


class _Kernel:
    def __init__(
        self, loop: Callable[..., Any], in_numpy: Callable[..., Any] | None, options: dict[str, Any]
    ) -> None:
        self._loop, self._in_numpy, self._options = loop, in_numpy, options

    def __call__(self, *arguments: Any) -> Any:
        if self._in_numpy and not is_compiling():
            return self._in_numpy(*arguments)
        try:
            return self._compiled(*arguments)
        except SystemError as error:  # numba's word for a Ctrl-C while it builds the result
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            raise (cause if isinstance(cause, KeyboardInterrupt) else error) from None

    @cached_property
    def _compiled(self) -> Any:
        from numba import njit

        try:
            compiled, can_cache = njit(cache=True, nogil=True, **self._options)(self._loop), True
        except RuntimeError:  # neither the package's folder nor the user's cache can be written
            compiled, can_cache = njit(nogil=True, **self._options)(self._loop), False
        _announce_compiling(can_cache)
        return compiled

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self._compiled._numba_type_


@cache
def _announce_compiling(can_cache: bool) -> None:
    """Report the first loop that is not found in numba's cache."""
    from numba.core import event

    when = "once" if can_cache else "each time, unless NUMBA_CACHE_DIR names a writable folder"
    messages = [f"compiling inner loops, which takes up to half a minute, {when}"]

    class Announcer(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if messages:
                report_progress(messages.pop())

        def on_end(self, _: event.Event) -> None:
            pass

    event.register("numba:compile", Announcer())
