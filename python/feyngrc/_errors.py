"""The exceptions and the warnings."""

from ._keywords import in_keywords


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
