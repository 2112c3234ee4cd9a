"""The programs that read the reports. Each takes many documents at once, by their names, and returns its complaints."""

import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

NODE_MODULES = Path(__file__).parents[2] / "node_modules"


def needs(*requirements):
    """Skips a test if a program or a path is absent. With BSERIES_TEST_ALL set, the test runs and fails."""
    absent = [str(one) for one in requirements if not (one.exists() if isinstance(one, Path) else shutil.which(one))]
    is_skipped = bool(absent) and not os.environ.get("BSERIES_TEST_ALL")
    return pytest.mark.skipif(is_skipped, reason=f"needs {', '.join(absent)}")


def tex_file(name):
    """Where TeX has this package or class, for `needs`."""
    found = shutil.which("kpsewhich") and subprocess.run(["kpsewhich", name], capture_output=True, text=True).stdout
    return Path(found.strip() if found else name)


needs_tex = needs("pdflatex", *map(tex_file, ["tikz.sty", "geometry.sty", "beamer.cls"]))
needs_web_math = needs("node", NODE_MODULES / "mathjax-full", NODE_MODULES / "katex")


def run(*command, stdin=None):
    result = subprocess.run(command, input=stdin, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]
    return result.stdout


def pdflatex(preamble, bodies):
    """Errors, lines that stick out, and characters that the fonts lack."""
    names = list(bodies)
    marked = (f"\\typeout{{@@{k}}}\n{body}\n\\clearpage" for k, body in enumerate(bodies.values()))
    Path("all.tex").write_text("\n".join([preamble, r"\begin{document}", *marked, r"\end{document}"]), "utf-8")
    command = ["pdflatex", "-interaction=batchmode", "-draftmode", "-halt-on-error", "-no-shell-escape", "all.tex"]
    status = subprocess.run(command, capture_output=True).returncode
    name, complaints = "the preamble", []
    for line in Path("all.log").read_text("latin1").splitlines():
        if line.startswith("@@"):
            name = names[int(line[2:])]
        elif line.startswith(("!", r"Overfull \hbox", "Missing character")):
            complaints.append((name, line))
    return complaints or ([(name, f"status {status}")] if status else [])


# MathJax without the packages that GitHub leaves out, and KaTeX, which VS Code uses. Both keep their default limits.
_TYPESET = """
const katex = require(`${process.argv[1]}/katex`);
const from = (file) => require(`${process.argv[1]}/mathjax-full/js/${file}.js`);
from("handlers/html").RegisterHTMLHandler(from("adaptors/liteAdaptor").liteAdaptor());
const absent = ["noerrors", "noundefined", "bussproofs", "bbox", "html", "require", "newcommand", "action", "colortbl"];
const packages = from("input/tex/AllPackages").AllPackages.filter((name) => !absent.includes(name));
const InputJax = new (from("input/tex").TeX)({packages, formatError: (_, error) => { throw error; }});
const page = from("mathjax").mathjax.document("", {InputJax});
const end = from("core/MathItem").STATE.CONVERT;
console.log(JSON.stringify(JSON.parse(require("fs").readFileSync(0)).map((formula) => {
    try {
        page.convert(formula, {end});
        katex.renderToString(formula, {displayMode: true, output: "mathml", strict: false});
        return null;
    } catch (error) {
        return error.message.slice(0, 200);
    }
})));
"""


def mathjax_and_katex(formulas):
    """`formulas` holds pairs of a name and TeX."""
    errors = json.loads(run("node", "-e", _TYPESET, NODE_MODULES, stdin=json.dumps([tex for _, tex in formulas])))
    return [(name, error, tex[:200]) for (name, tex), error in zip(formulas, errors, strict=True) if error]


def formulas_of(markdown):
    return ["".join(found) for found in re.findall(r"(?s)(?<!\\)\$`([^`]*)`\$|```math\n(.*?)```", markdown)]


def github(pages):
    """What GitHub is reported to refuse before MathJax sees a page, and then what MathJax refuses."""
    complaints, formulas = [], []
    for name, page in pages.items():
        found = formulas_of(page)
        formulas += [(name, tex) for tex in found]
        pieces = [len(tex.split("{")) for tex in found]
        tables = re.findall(r"(?m)(?:^\|.*\n)+", page)
        faults = {
            "a formula that does not end": len(re.findall(r"(?<!\\)\$`|```math", page)) != len(found),
            "over 2,000 braces on the page": sum(pieces) > 2000,
            "over 1,000 braces in a formula": max(pieces, default=0) > 1000,
            "a banned macro": re.search(r"\\(operatorname|[hv]?phantom|unicode|mathchoice)", "".join(found)),
            "a ragged table": any(len({len(re.findall(r"(?<!\\)\|", r)) for r in t.splitlines()}) > 1 for t in tables),
            "raw HTML": "<" in re.sub(r"(?s)(?<!\\)(`+).*?\1", "", page),
        }
        complaints += [(name, fault) for fault, is_there in faults.items() if is_there]
    assert formulas
    return complaints + mathjax_and_katex(formulas)


class Page(HTMLParser):
    """Insists that each tag is closed in its turn."""

    def __init__(self, html):
        super().__init__()
        self.open, self.tags, self.text = [], set(), ""
        self.feed(html)
        self.close()
        assert not self.open, self.open

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag not in ("meta", "img", "br", "wbr"):
            self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += data


def strict_json(text):
    """Python's parser alone would take NaN, and a key that is given twice."""

    def refuse(constant):
        raise AssertionError(f"{constant} is no JSON")

    def mapping(pairs):
        assert len(dict(pairs)) == len(pairs), pairs
        return dict(pairs)

    return json.loads(text, parse_constant=refuse, object_pairs_hook=mapping, parse_int=str)
