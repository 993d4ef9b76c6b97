"""Compiles the kernel's functions for the types that their annotations state."""

from functools import partial

from ...compiling import Function, Signature, register
from .native import numba_type


def _annotated(function: Function) -> Signature:
    kinds = dict(function.__annotations__)
    returns = numba_type(kinds.pop("return"))
    return tuple(map(numba_type, kinds.values())), returns


def compiled(function: Function) -> Function:
    return register(function, inline=False, declared=partial(_annotated, function))


def inlined(function: Function) -> Function:
    """Like `compiled`, for the few functions of the innermost loops."""
    return register(function, inline=True, declared=partial(_annotated, function))
