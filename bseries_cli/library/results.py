"""What every result can do: be written in each format."""

from collections.abc import Iterator
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.library.files import FileName, picture_path, require_plot_extra, write_file
from bseries_cli.typeset import rendering
from bseries_cli.typeset.document import Plot, Report


class Result:
    """What a function returns. It holds the report of the command that does the same.

    >>> bs.trees(2, count=True).to_markdown().splitlines()[-1]
    '| 2 | 1 | 2 |'
    """

    def _whole_report(self) -> Report:
        raise NotImplementedError

    def render(self, format: str, *, fragment: bool = False) -> Iterator[str]:
        """The report piece by piece, as text, latex, markdown, html or json."""
        return rendering.render(self._whole_report(), format, fragment=fragment)

    def to_json(self) -> str:
        """The JSON report."""
        return "".join(self.render("json"))

    def to_latex(self, *, fragment: bool = False) -> str:
        """A LaTeX document, or with `fragment` only what goes into a paper."""
        return "".join(self.render("latex", fragment=fragment))

    def to_markdown(self) -> str:
        return "".join(self.render("markdown"))

    def to_html(self) -> str:
        """One page that needs no network and no other file."""
        return "".join(self.render("html"))

    def _repr_html_(self) -> str:
        from bseries_cli.typeset.notebook import as_html

        return as_html(self._whole_report())

    def with_template(self, text: str, label: str = "template") -> str:
        """Renders a Jinja template with the JSON's values, in a sandbox."""
        return rendering.render_own(self._whole_report(), text, label)

    def __str__(self) -> str:
        return "".join(self.render("text")).rstrip()

    def __repr__(self) -> str:
        return str(self)

    def _json(self) -> dict[str, Any]:
        return self._whole_report().whole_data()


class Plotted(Result):
    """A result with a picture, which its HTML holds where Matplotlib is installed."""

    def plot(self, file: FileName) -> None:
        """Draws the picture into a .png, .svg or .pdf file."""
        path = picture_path(file)
        write_file(path, [self._picture(path.suffix[1:].lower())])

    def _picture(self, file_format: str) -> bytes:
        raise NotImplementedError

    def _with_plot(self, report: Report, description: str) -> Report:
        def figures() -> list[Plot]:
            try:
                require_plot_extra("the picture", "matplotlib", "scipy")
                return [Plot(description, self._picture("png"), "image/png")]
            except BSeriesError:
                return []

        return report._replace(figures=figures)
