"""The report of `methods`."""

from bseries_cli.core.methods.definition import EMBEDDED_ORDER, ORDER, Definition
from bseries_cli.core.odes.ode import Ode
from bseries_cli.typeset.document import Block, Code, Heading, Line, Report, Table, report_data


def catalogue_report(methods: dict[str, Definition], odes: dict[str, Ode]) -> Report:
    listed = [
        {
            "name": name,
            "title": one.name,
            "kind": one.method.family,
            "order": one.orders.get(ORDER),
            "embedded_order": one.orders.get(EMBEDDED_ORDER),
            "description": one.description,
        }
        for name, one in methods.items()
    ]
    problems = [
        {
            "name": name,
            "title": ode.name,
            "variables": ode.variables,
            "parts": len(ode.parts),
            "description": ode.description,
        }
        for name, ode in odes.items()
    ]

    def order(one: Definition) -> str:
        main, embedded = one.orders.get(ORDER) or "-", one.orders.get(EMBEDDED_ORDER)
        return f"{main}({embedded})" if embedded else str(main)

    def blocks() -> list[Block]:
        rows: list[list[Line]] = [
            [Code(name), one.method.family, order(one), one.description] for name, one in methods.items()
        ]
        ode_rows: list[list[Line]] = [[Code(name), str(len(ode.parts)), ode.description] for name, ode in odes.items()]
        return [
            Table(["name", "kind", "order", "description"], rows),
            Heading("ODEs"),
            Table(["name", "parts", "description"], ode_rows),
        ]

    return Report("Bundled methods", lambda: report_data("methods", methods=listed, odes=problems), blocks)
