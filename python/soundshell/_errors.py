"""The errors that the package raises."""


class SoundShellError(Exception):
    """The base of every error that soundshell raises."""


class InputError(SoundShellError, ValueError):
    """Bad input. The message names the field, its value and what is allowed."""


class KeywordError(InputError, TypeError):
    """A keyword that is unknown or missing. It is a TypeError too, as for any function."""


class NoSolutionError(SoundShellError):
    """No steady bubble exists at this wall speed. The message says which speeds would work."""


class ConvergenceError(SoundShellError):
    """A calculation could not reach the tolerance that was asked for."""
