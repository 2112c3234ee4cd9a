"""The one exception that stands for a user's mistake."""


class BSeriesError(ValueError):
    """The input is wrong, or the question has no answer. The message says why and what to do."""
