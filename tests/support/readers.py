"""The programs that read the reports. Each takes many documents at once, by their names, and returns its complaints."""

import json
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

MATHJAX = Path(__file__).parents[2] / "node_modules" / "mathjax-full"
needs_mathjax = pytest.mark.skipif(not MATHJAX.is_dir(), reason="needs `npm install --no-save mathjax-full@3.2`")


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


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


# MathJax's own limits on macros and on its buffer are those that GitHub runs with.
_TYPESET = """
const from = (file) => require(`${process.argv[1]}/js/${file}.js`);
from("handlers/html").RegisterHTMLHandler(from("adaptors/liteAdaptor").liteAdaptor());
const absent = ["noerrors", "noundefined", "bussproofs", "bbox", "html", "require", "newcommand", "action"];
const packages = from("input/tex/AllPackages").AllPackages.filter((name) => !absent.includes(name));
const InputJax = new (from("input/tex").TeX)({packages, formatError: (_, error) => { throw error; }});
const page = from("mathjax").mathjax.document("", {InputJax});
const end = from("core/MathItem").STATE.CONVERT;
console.log(JSON.stringify(JSON.parse(require("fs").readFileSync(0)).map((formula) => {
    try { page.convert(formula, {end}); return null; } catch (error) { return error.message; }
})));
"""


def mathjax(formulas):
    """`formulas` holds pairs of a name and TeX."""
    errors = json.loads(run("node", "-e", _TYPESET, MATHJAX, stdin=json.dumps([tex for _, tex in formulas])))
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
            "a formula over 5 KB": max(map(len, found), default=0) > 5 * 1024,
            "a banned macro": re.search(r"\\(operatorname|[hv]?phantom|unicode|mathchoice)", "".join(found)),
            "a ragged table": any(len({len(re.findall(r"(?<!\\)\|", r)) for r in t.splitlines()}) > 1 for t in tables),
            "raw HTML": "<" in re.sub(r"(?s)(?<!\\)(`+).*?\1", "", page),
        }
        complaints += [(name, fault) for fault, is_there in faults.items() if is_there]
    assert formulas
    return complaints + mathjax(formulas)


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
        if tag not in ("meta", "img", "br"):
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
