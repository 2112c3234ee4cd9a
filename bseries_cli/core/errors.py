"""The one exception that stands for a user's mistake."""


class BSeriesError(ValueError):
    """The input is wrong, or the question has no answer. The message says why and what to do.

    >>> bs.load_method("./missing.yaml")
    Traceback (most recent call last):
    bseries_cli.core.errors.BSeriesError: ./missing.yaml: no such file
    """
