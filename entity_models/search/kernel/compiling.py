"""Makes plain functions callable from compiled code, and has them optimised together at the end.

Numba optimises each function to machine code along with all that it calls, so a kernel of small functions
takes four times as long to compile as it does here. Types come from the annotations, so each compiles once.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from .native import numba_type

Function = TypeVar("Function", bound=Callable[..., Any])


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into its caller."""

    def _optimize_final_module(self) -> None:
        return

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _compile(function: Callable[..., Any], inline: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    kinds = dict(function.__annotations__)
    returns, arguments = numba_type(kinds.pop("return")), tuple(map(numba_type, kinds.values()))
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Unoptimised(target.codegen(), function.__name__)
    return compiler.compile_extra(typing, target, function, arguments, returns, flags, {}, library=library)


def _register(function: Function, inline: bool) -> Function:
    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, _arguments: Any, _keywords: Any) -> Any:
            return _compile(function, inline).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = _compile(function, inline)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function


def compiled(function: Function) -> Function:
    return _register(function, inline=False)


def inlined(function: Function) -> Function:
    """Like `compiled`, for the few functions of the innermost loops."""
    return _register(function, inline=True)
