"""Makes plain functions callable from a kernel, in a way that is quick to compile.

Numba optimises each function to machine code along with all that it calls, so a kernel of small functions
takes four times as long to compile as it does here, where they are optimised together at the end.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from .native import numba_type

Function = TypeVar("Function", bound=Callable[..., Any])
# The Numba types of a function's arguments and of its result, which is inferred if None.
Signature = tuple[tuple[Any, ...], Any]


def register(
    function: Function, *, inline: bool, declared: Callable[[], Signature] | None = None
) -> Function:
    """Makes a function callable from compiled code. Unless `declared`, its types are those of each call."""

    def build(arguments: tuple[Any, ...]) -> Any:
        return _compile(
            function, inline, declared() if declared else (tuple(map(types.unliteral, arguments)), None)
        )

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
            return build(arguments).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = build(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function


@cache
def _compile(function: Callable[..., Any], inline: bool, signature: Signature) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Unoptimised(target.codegen(), function.__name__)
    return compiler.compile_extra(typing, target, function, *signature, flags, {}, library=library)


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into its caller."""

    def _optimize_final_module(self) -> None:
        return

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _annotated(function: Callable[..., Any]) -> Signature:
    kinds = dict(function.__annotations__)
    returns = numba_type(kinds.pop("return"))
    return tuple(map(numba_type, kinds.values())), returns


def compiled(function: Function) -> Function:
    """Compiles a function for the types that its annotations state."""
    return register(function, inline=False, declared=partial(_annotated, function))


def inlined(function: Function) -> Function:
    """Like `compiled`, for the few functions of the innermost loops."""
    return register(function, inline=True, declared=partial(_annotated, function))


def shared(function: Function) -> Function:
    """Compiles a function for the types of each kernel. Inlined, since a calendar is dear to pass."""
    return register(function, inline=True)
