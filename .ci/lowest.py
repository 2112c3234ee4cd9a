"""Prints the lowest versions that pyproject.toml allows: of Python, or of the packages with the named extras."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path(__file__).parent.with_name("pyproject.toml").read_text())["project"]

if sys.argv[1:] == ["python"]:
    print(project["requires-python"].removeprefix(">="))
else:
    extras = [requirement for extra in sys.argv[1:] for requirement in project["optional-dependencies"][extra]]
    for requirement in project["dependencies"] + extras:
        print(requirement.replace(">=", "=="))
