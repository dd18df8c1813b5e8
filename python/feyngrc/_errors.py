"""The exceptions and the warnings."""

import re

# The library's messages name an option as `--drop-poles`, perhaps with a value after it.
_OPTION = re.compile(
    r"""
    `grc[^`]*`                    # A whole command, which stays as it is.
    | (?<![\w/-]) (?P<quote>`?) --(?P<name>[a-z-]+)
      (?:\ (?P<value> "[^"]*" | \d+(?![\w:=<>/.,-]\S|:) | (?:feynman|unitary)\b ))?
      (?P=quote)
    """,
    re.VERBOSE,
)


def in_keywords(message: str) -> str:
    """A message of the library, with each option spelt as its keyword."""

    def keyword(found: re.Match[str]) -> str:
        name, value = found["name"], found["value"]
        if name is None:
            return found[0]
        name = name.replace("-", "_")
        if value is None:
            return f"`{name}`"
        return f'`{name}="{value}"`' if value[0].isalpha() else f"`{name}={value}`"

    return _OPTION.sub(keyword, message)


class Error(Exception):
    """A failure. Its text is that of the command, with keywords for flags. It may have a place."""

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.file, self.line, self.column = file, line, column


class InputError(Error, ValueError):
    """The input is wrong, missing or past a limit. The command's exit status would be 2."""


class RunError(Error, RuntimeError):
    """The run failed, as on a full disk. The command's exit status would be 1."""


class ModelWarning(UserWarning):
    """Something in a model is doubtful, or was not read."""


class RunWarning(UserWarning):
    """Something that the command would print as a warning."""


def native(
    kind: str, message: str, file: str | None, line: int | None, column: int | None
) -> Error:
    """The exception for a failure of the library."""
    return (InputError if kind == "InputError" else RunError)(
        in_keywords(message), file, line, column
    )
