"""The errors a user can cause."""


class InputError(ValueError):
    """An instance, schedule, file or setting is wrong. The message names the place and cause."""


class UnsupportedError(InputError):
    """A method cannot honour a rule of the instance. The message names the rule."""


def describe(error: BaseException) -> str:
    """An error in words. One that the user did not cause also gives its kind."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
