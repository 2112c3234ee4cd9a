"""The bundled methods and ODEs."""

from bseries_cli.core.errors import BSeriesError
from bseries_cli.inputs import documents
from bseries_cli.inputs.catalogue import bundled_names, bundled_source
from bseries_cli.inputs.method_files import MethodLoader
from bseries_cli.inputs.ode_files import read_ode
from bseries_cli.inputs.spelling import did_you_mean
from bseries_cli.library.results import Result
from bseries_cli.reports.catalogue import catalogue_report
from bseries_cli.resources import METHODS, ODES
from bseries_cli.typeset.document import Report


class Catalogue(Result):
    """What `bseries methods` lists. `methods` and `odes` hold the names.

    >>> "kepler" in bs.catalogue().odes
    True
    """

    def __init__(self) -> None:
        self.methods, self.odes = bundled_names(METHODS), bundled_names(ODES)

    def file(self, name: str) -> str:
        """The YAML file of a bundled method or ODE."""
        folders = dict.fromkeys(self.methods, METHODS) | dict.fromkeys(self.odes, ODES)
        name = name.removesuffix(".yaml")
        if name not in folders:
            hint = did_you_mean(name, folders)
            raise BSeriesError(f"nothing bundled is called {name}.{hint} `bseries methods` lists all")
        return bundled_source(name, folders[name]).text

    def _whole_report(self) -> Report:
        methods = {name: MethodLoader({}).read(documents.parse(bundled_source(name))) for name in self.methods}
        return catalogue_report(methods, {name: read_ode(bundled_source(name, ODES), {}) for name in self.odes})


def catalogue() -> Catalogue:
    """The bundled methods and ODEs.

    >>> bs.catalogue().file("euler").splitlines()[0]
    'name: Explicit Euler'
    """
    return Catalogue()
