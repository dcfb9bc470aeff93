"""The one exception that means bad input rather than a bug."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause in the user's terms."""
