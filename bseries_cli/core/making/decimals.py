"""Writes an exact method in decimals, as a program needs it."""

from bseries_cli.core.making.finishing import Solution, checked
from bseries_cli.core.making.template import Template, manuscript_of
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import DENSE
from bseries_cli.core.notation.spelling import as_typed
from bseries_cli.core.notation.text import FILE
from bseries_cli.core.numbers.power_series import PowerSeries


def in_decimals(definition: Definition, digits: int) -> Solution | None:
    """Return the file with each number rounded to so many digits, if `order` passes that."""
    texts = {}
    for entry, value in [*definition.method.entries(), *definition.constants.items()]:
        if entry not in definition.written:
            continue
        # Of a function such as φ(z), only some Taylor terms are known here. Its formula stays.
        if entry.role.row == DENSE or not isinstance(value, PowerSeries):
            texts[entry] = FILE.formula(as_typed(value, digits))
    claims = {key: claim.text for key, claim in definition.properties.items() if key != "exact"}
    return checked(Template(manuscript_of(definition).retyped(texts, {"properties": claims or None})), [], digits)
