"""Reads the pickles of earlier releases. No other module of the package knows their layouts."""

from __future__ import annotations

from typing import Any

# Up to release 0.3.0 an edit was told by one of its fields.
_EDITS = {
    "kind": "add_particle",
    "legs": "add_vertex",
    "tensors": "set_colors",
    "particles": "remove_particles",
    "removed_legs": "remove_vertices",
}


def model_state(state: dict[str, Any]) -> dict[str, Any]:
    """Up to release 0.3.0 a model had the flags of `grc`, and not the texts of its files."""
    if "_flags" not in state:
        return state
    keywords: dict[str, Any] = {}
    groups = []
    for flag in state["_flags"]:
        name, _, value = flag.removeprefix("--").partition("=")
        if name == "define":
            groups.append(value)
        else:
            keywords[name.replace("-", "_")] = value
    edits = [
        (method, edit)
        for edit in state["_edits"]
        for field, method in _EDITS.items()
        if field in edit
    ]
    return {
        "_name": state["_name"],
        "_text": state["_text"],
        "_keywords": keywords,
        "_groups": tuple(groups),
        "_edits": tuple(edits),
        "_files": None,
    }


def run_state(state: dict[str, Any]) -> dict[str, Any]:
    """Up to release 0.3.0 a run had a command line, and not the texts of its files."""
    if "_command" not in state:
        return state
    state = dict(state)
    first, *others = state.pop("_command")
    if first == "qgraf":
        source = {"control_file": others[0]}
    elif first.startswith("--process="):
        source = {"process": first.removeprefix("--process=")}
    else:
        source = {"file": first}
    return state | {"_source": source, "_files": None}


def moved_class(name: str) -> type:
    """The pickles of release 0.2.0 look for `Selection` in `_drawing`."""
    if name != "Selection":
        raise AttributeError(name)
    from ._selection import Selection

    return Selection
