"""Lets the code that makes methods read its results back from their text, which `core` cannot do by itself."""

from collections.abc import Mapping
from typing import Any

from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.inputs import documents
from bseries_cli.inputs.method_files import MethodFile, MethodLoader
from bseries_cli.inputs.sources import Source
from bseries_cli.inputs.writing import as_yaml


class WritableFile(MethodFile):
    """A method file that can be written and loaded again, as can each file that is retyped from it."""

    def __init__(self, file: MethodFile) -> None:
        vars(self).update(vars(file))

    def retyped(self, texts: Mapping[Entry, str], keys: Mapping[str, Any] = {}) -> Definition:
        return writable(super().retyped(texts, keys))

    def as_written(self) -> Definition:
        """Load the file's YAML text as `order` would: with a new loader, and without the values of --set."""
        origin = self.document.source
        source = Source(origin.label, as_yaml(self.document), origin.path)
        return writable(MethodLoader({}).read(documents.parse(source)))


def writable(definition: Definition) -> Definition:
    """Return the definition in the form that `solve`, `refine` and `extend` need."""
    if not isinstance(definition.manuscript, MethodFile):
        return definition
    return definition._replace(manuscript=WritableFile(definition.manuscript))
