"""Conversion to SymPy, which is imported only when it is asked for."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

# A name in a factor, with the bracket that makes it a call.
_NAME = re.compile(r"(?P<name>[A-Za-z_]\w*)(?P<bracket>\()?")


def import_sympy() -> Any:
    try:
        import sympy
    except ImportError as cause:
        raise ImportError("`to_sympy` needs SymPy: pip install sympy") from cause
    return sympy


@lru_cache(maxsize=4096)
def factor_in_sympy(text: str) -> Any:
    """One factor of a monomial, such as "gs", "(D-1)" or "Tr(1,2,3)"."""
    sympy = import_sympy()
    constants = {"I": sympy.I, "pi": sympy.pi}
    functions = {"sqrt": sympy.sqrt, "conjugate": sympy.conjugate}
    meanings: dict[str, Any] = {}

    # SymPy's parser has its own meanings for names such as `N`, `gamma` and `lambda`. So it is
    # shown only placeholders.
    def placeholder(found: re.Match[str]) -> str:
        name = found["name"]
        key = f"x{len(meanings)}"
        if found["bracket"]:
            meanings[key] = functions.get(name, sympy.Function(name))
            return key + "("
        meanings[key] = constants.get(name, sympy.Symbol(name))
        return key

    formula = _NAME.sub(placeholder, text).replace("^", "**")
    return sympy.parse_expr(formula, local_dict=meanings)
