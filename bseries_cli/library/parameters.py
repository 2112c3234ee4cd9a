"""Values for parameters, on their way to the files that declare them."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

from bseries_cli.inputs.arguments import read_value, require_known, split_assignments
from bseries_cli.inputs.python_values import sympy_symbols, text_of


class Parameters:
    """Values that several inputs share, as those of --set. Each name must be declared by one of them."""

    def __init__(self, given: Mapping[Any, Any], label: str) -> None:
        self.texts, self._label = {str(name): text_of(value) for name, value in given.items()}, label
        self.values = {name: read_value(text, f"{label} {name}") for name, text in self.texts.items()}
        self.symbols = sympy_symbols([list(given), given])
        self.declared: set[str] = set()

    @classmethod
    def from_assignments(cls, texts: Iterable[str], option: str) -> "Parameters":
        return cls(split_assignments(texts, option), option)

    def require_declared(self) -> None:
        require_known(self.values, self.declared, self._label)

    def __reduce__(self) -> tuple[Any, ...]:
        return Parameters, (self.texts, self._label)


Values: TypeAlias = Mapping[Any, Any] | Parameters | None


def parameters_of(given: Values, label: str = "parameters") -> Parameters:
    return given if isinstance(given, Parameters) else Parameters(given or {}, label)


@contextmanager
def declaring(given: Values) -> Iterator[Parameters]:
    """Refuses a value that nothing declares. For shared values, their owner does so once all is loaded."""
    parameters = parameters_of(given)
    yield parameters
    if parameters is not given:
        parameters.require_declared()
