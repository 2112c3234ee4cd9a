"""Any command in any format, against the program that reads that format."""

import re
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest
import yaml
from support.readers import Page, formulas_of, github, needs_tex, needs_web_math, pdflatex, strict_json
from support.reading import bundled

from bseries_cli.commands.main import COMMANDS
from bseries_cli.core.problems import CLASSES
from relations.draws import NUMBERS, ODES, OPERATIONS, member, with_blanks

NAME = r"50% a_b & α \input{x} $ # ~ ^ <b>*c* `d` [e](f) {{ 7*7 }} | <script>"
FILES = {
    "named.yaml": bundled("rk4") | {"name": NAME, "order": 5},
    "named_ode.yaml": {
        "name": NAME,
        "variables": ["α_1", "x_y_z"],
        "rhs": ["x_y_z", "-(2^α_1)^x_y_z"],
        "initial": [1, 0],
        "invariants": {NAME: "α_1"},
    },
    "letters.yaml": {
        "variables": ["Δt", "ä_ł"],
        "parameters": ["ϑ", "θ1_x", "à", "ßø"],
        "rhs": ["ϑ*ä_ł^2 + ßø", "à*θ1_x*sin(Δt)"],
    },
    "accent.yaml": {"parameters": ["à", "_k"], "A": [[], ["à"]], "b": ["1 - _k", "_k"]},
    "huge.yaml": {"A": [[], ["1/7^6000"]], "b": ["1/2", "1/2"]},
    "phi.yaml": bundled("etd2rk") | {"c": [0, "?"]},
    "jump.yaml": {"order": 2, "steps": [{"method": "rk22", "set": {"alpha": 1}, "step": "?"}]},
    "field.yaml": {"kind": "series", "empty": 0, "truncation": 3, "terms": [{"levels": [1], "coefficient": 1}]},
    "y.txt": "1 0 0 -4 0 0",
}
# Every command, and what a draw would seldom meet: each kind of block, at a size that needs breaking.
EXAMPLES = [
    "modified midpoint --order 7",
    "modified exact",
    "series dormand_prince --dense --order 5",
    "compose rk22 rk22 --order 5",
    "inverse crouzeix4 --order 4",
    "adjoint avf",
    "substitute field.yaml rk4 --order 3",
    "modifying stormer_verlet --order 4",
    "modified strang --ode pendulum --order 5 --hamiltonian",
    "modified stormer_verlet --ode kepler --order 5",
    "modified euler --ode lotka_volterra --order 11",
    "modified named.yaml --ode named_ode.yaml",
    "modified euler --ode letters.yaml --order 2",
    "modified yoshida4 --commutators --order 5",
    "order named.yaml rk22 ars222 missing.yaml",
    "order etd2rk sbdf2 dimsim2 ros2_w ssp33_3s knoth_wolke3 mri_gark_erk22 nystrom4 strang",
    "order etd2rk strang --expect 3",
    "analyze named.yaml",
    "analyze accent.yaml --order 2",
    "analyze rk4 gauss6 ros2 stormer_verlet",
    "analyze dormand_prince",
    "analyze almost_rk4",
    "analyze sbdf2",
    "analyze mri_gark_erk33 --order 3",
    "trees --order 6",
    "trees --order 3 --colors 2",
    "conditions --order 4 --stages 4",
    "conditions --order 5 --kind ark",
    "simulate named.yaml --ode named_ode.yaml --step 0.1 --until 1",
    "methods",
    "probe y.txt",
    "solve phi.yaml",
    "solve jump.yaml",
    "solve --stages 3 --order 2 --kind splitting",
    "refine carpenter_kennedy4",
    "extend rk4 --dense",
]
# Too large for a slide, and for a reader to mind a line that sticks out.
OUTSIZE = [
    "conditions --order 6 --stages 4",
    "modified euler --ode lotka_volterra --order 30",
    "series huge.yaml --order 2",
    "analyze huge.yaml --order 2",
]
OWN_OUTPUT = ("--code", "--github", "methods ")  # such an operation takes no format
DRAWS = 40  # after so many refusals, an operation is left to the other batches
SEEDS_IN_A_BATCH = 20


def pytest_generate_tests(metafunc):
    if "batch" in metafunc.fixturenames:
        first, end = map(int, metafunc.config.getoption("seeds").split(":"))
        metafunc.parametrize("batch", ["examples", *range(first, end, SEEDS_IN_A_BATCH)])


def drawn_command(cli, operation, random, stem):
    keys = random.choice(list(NUMBERS.values()))(member(random), random)
    if operation.startswith("solve"):
        keys = with_blanks(keys, random)
    method = cli.file(keys | {"name": NAME}, f"{stem}.yaml")
    ode = cli.file(random.choice(list(ODES.values())) | {"name": NAME}, f"{stem}_ode.yaml")
    return operation.format(m=method, o=ode, p=random.choice(list(CLASSES)))


def drawn_outputs(cli, flag, seed):
    outputs = {}
    for k, operation in enumerate(OPERATIONS):
        if any(word in operation for word in OWN_OUTPUT):
            continue
        random = Random(f"{operation} {flag} {seed}")
        for _ in range(DRAWS):
            command = drawn_command(cli, operation, random, f"m{k}")
            if (result := cli(f"{command} {flag}", None)).exit_code != 2:
                outputs[command] = result.stdout
                break
    return outputs


def example_outputs(cli, flag, commands):
    for name, content in FILES.items():
        cli.file(content, name)
    return {command: cli.text(f"{command} {flag}", None) for command in commands}


@pytest.fixture
def reports(cli, batch):
    """For a format's flag: the output of the examples, or that of every operation on a drawn input."""

    def written(flag, more_examples=()):
        if batch == "examples":
            outputs = example_outputs(cli, flag, [*EXAMPLES, *more_examples])
        else:
            outputs = drawn_outputs(cli, flag, batch)
        assert [command for command, text in outputs.items() if not text] == []
        return outputs

    return written


def test_every_command_has_an_example():
    assert {command.split()[0] for command in EXAMPLES} == set(COMMANDS)


@needs_tex
def test_pdflatex_takes_each_document(reports):
    preambles, bodies = set(), {}
    for command, document in reports("--latex", OUTSIZE).items():
        preamble, bodies[command] = re.fullmatch(r"(?s)(.*)\\begin\{document}(.*)\\end\{document}\n", document).groups()
        preambles.add(preamble)
    (preamble,) = preambles
    complaints = pdflatex(preamble, bodies)
    assert [(name, line) for name, line in complaints if not (name in OUTSIZE and "Overfull" in line)] == []


@needs_tex
def test_each_fragment_goes_into_two_columns_and_onto_a_slide(reports):
    fragments = reports("--fragment")
    packages = r"\usepackage{amsmath,tikz}"
    assert pdflatex(r"\documentclass[twocolumn]{article}" + packages, fragments) == []
    frames = {command: f"\\begin{{frame}}\n{fragment}\\end{{frame}}" for command, fragment in fragments.items()}
    assert pdflatex(r"\documentclass{beamer}" + packages, frames) == []


@needs_web_math
def test_github_takes_each_page(reports):
    assert github(reports("--markdown", OUTSIZE)) == []


def test_markdown_turns_to_plain_text_only_beyond_the_limits(cli):
    long_equations = cli.text("modified euler --ode lotka_volterra --order 11 --markdown")
    assert len(formulas_of(long_equations)) > 2 and "plain text" not in long_equations
    many_formulas = cli.text("conditions --order 5 --kind ark --markdown")
    assert formulas_of(many_formulas) == [] and "plain text" in many_formulas
    assert many_formulas.count("`Σ b") == cli.text("conditions --order 5 --kind ark").count("Σ b")


def test_each_html_page_is_well_formed(reports):
    for command, html in reports("--html").items():
        page = Page(html)
        assert "h1" in page.tags and not page.tags & {"script", "b"}, command
        assert "\ufffd" not in page.text and not re.search(r"\\(frac|text|mathit)", page.text), command


def test_each_json_report_is_strict(reports):
    for command, text in reports("--json").items():
        report = strict_json(text)
        assert (report["schema"], report["command"]) == ("1", command.split()[0].replace("probe", "order"))


READERS = {
    ".tex": lambda text: text.startswith(r"\documentclass"),
    ".md": lambda text: text.startswith("# ") and "import math" not in text,
    ".html": lambda text: "h1" in Page(text).tags,
    ".json": strict_json,
    ".xml": lambda text: ElementTree.fromstring(text).tag == "testsuites",
    ".yaml": lambda text: "A" in yaml.safe_load(text),
    ".py": lambda text: "def " in text and compile(text, "out.py", "exec"),
    ".c": lambda text: "#include" in text,
    ".cpp": lambda text: "#include" in text,
    ".jl": lambda text: "\nend\n" in text,
    ".f90": lambda text: "end module" in text,
    ".mjs": lambda text: "export " in text,
    ".pdf": lambda text: text.startswith("%PDF"),
    ".csv": lambda text: False,
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_file_holds_what_its_extension_says_or_is_refused(cli, name):
    operations = [re.sub(r" --(code \w+|github)", "", one) for one in OPERATIONS if one.split()[0] == name]
    with_ode = [operation for operation in operations if "{o}" in operation]
    command = (with_ode or operations)[0].format(m="rk4", o="pendulum", p="linear")
    for suffix, is_right in READERS.items():
        file = Path(f"out{suffix}")
        result = cli(f"{command} -o {file}", None)
        if file.exists():
            assert is_right(file.read_text("utf-8")), suffix
        else:
            assert result.exit_code != 0, suffix


def test_a_flag_outranks_the_extension(cli):
    assert "another format" in cli("series rk4 --latex -o out.pdf").stderr
    assert cli("methods rk4 -o rk4.method").stderr == ""
    assert "another format" in cli("series rk4 --json -o out.tex").stderr
    assert strict_json(Path("out.tex").read_text("utf-8"))
    assert "another format" in cli("series rk4 --ode pendulum --code c -o out.jl").stderr
    for options in "--json -o out.txt", "--json -o out.yaml", "--fragment -o out.tex", "--html -o out.htm":
        assert cli(f"series rk4 {options}").stderr == ""
