"""Nothing may stay outside the lists that the relations draw from."""

from support.random_methods import RANDOM_FAMILIES, random_method
from support.reading import bundled

from bseries_cli.commands.main import COMMANDS
from bseries_cli.inputs.families import FAMILIES
from relations.draws import BUNDLED, OPERATIONS


def test_every_command_is_drawn():
    assert {operation.split()[0] for operation in OPERATIONS} == set(COMMANDS)


def test_every_family_and_form_is_drawn():
    members = [*map(bundled, BUNDLED), *(random_method(family, 0) for family in RANDOM_FAMILIES)]
    drawn = {(keys.get("kind", "rk"), keys.get("form")) for keys in members}
    for family in FAMILIES:
        is_default = family.form in ("standard", "mri-gark")
        assert (family.kind, family.form) in drawn or (is_default and (family.kind, None) in drawn)
