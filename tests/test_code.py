"""Generated code, through its compiler or interpreter: it computes what the formulas say."""

import json
import keyword
import re
import sys
from pathlib import Path

import click
import pytest
import sympy
from relations.draws import OPERATIONS
from support.readers import needs, run
from support.reading import formulas

from bseries_cli.commands.main import COMMANDS, main
from bseries_cli.core.numbers.functions import FUNCTIONS
from bseries_cli.inputs.expressions import is_reserved

FILES = {
    "awkward.yaml": {
        "name": 'a */ "b" \\',
        "variables": ["lambda", "α", "y"],
        "parameters": ["double", "x0", "math", "modified_field"],
        "time": "end",
        "rhs": [
            "-double*α^2/sqrt(1 + lambda^2)",
            "x0*sin(lambda)*end + cbrt(y - 5)",
            "exp(math*y)/3 + pi + 2^α + modified_field",
        ],
    },
    "functions.yaml": {
        "variables": ["u"],
        "rhs": [" + ".join(f"{name}({'2 + u' if name == 'acosh' else 'u'})" for name in sorted(FUNCTIONS))],
    },
    "field.yaml": {"kind": "series", "empty": 0, "truncation": 2, "terms": [{"levels": [1], "coefficient": 1}]},
    "bell.yaml": {"variables": ["u"], "rhs": ["exp(-pi*u^2)"]},
}
# Each command, with the names of the time and of the parameters.
CASES = {
    "modified heun --ode awkward.yaml --order 3": "end double math modified_field x0",
    "series euler --ode functions.yaml --order 1": "t",
    "modified heun --ode bell.yaml --order 3": "t",
    "modifying stormer_verlet --ode kepler --order 5": "t",
    "series sdirk3 --ode van_der_pol --order 4": "t mu",
    "modified rk22 --ode lotka_volterra --order 7": "t alpha",
    "modified euler --ode lotka_volterra --order 12": "t",
    "substitute field.yaml heun --ode pendulum --order 2": "t",
    "inverse heun --ode pendulum --order 3": "t",
} | {
    re.sub(r" --code \w+", "", operation).format(m="implicit_midpoint", o="pendulum"): "t"
    for operation in OPERATIONS
    if "{o}" in operation and "--dense" not in operation and not operation.startswith("simulate")
}
FUNCTION_NAMES = {"modified": "modified_field", "modifying": "modifying_field"}
TIME, STEP = 0.75, 0.125

C_HEADERS = """assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal stdalign stdarg
    stdbool stddef stdint stdio stdlib stdnoreturn string time wchar wctype""".split()
# The keywords of C23 and C++20, and those of Julia's manual with its special forms.
KEYWORDS = """alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t
    class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype
    default delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline int
    long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast struct switch
    template this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using virtual
    void volatile wchar_t while xor xor_eq _Bool _Pragma __LINE__
    abstract as baremodule begin ccall cglobal elseif end finally function global import in isa let llvmcall local
    macro module nothing outer primitive quote type var where _
    frexp ldexp pow fabs copysign math out step""".split()


def in_python(calls):
    results = []
    for code, function, arguments in calls:
        exec(code, names := {})
        results.append(names[function](*arguments))
    return results


def in_c(calls, compiler):
    lines, main = [f"#include <{header}.h>" for header in C_HEADERS], []
    for k, (code, function, (time, state, *others)) in enumerate(calls):
        lines.append(re.sub(r"(?m)^(void|double) (\w+)", rf"\1 \2_{k}", code))
        arguments = ", ".join(map(str, [time, "y", *others]))
        main.append(f"""{{
            double y[] = {{{str(state)[1:-1]}}}, out[{len(state)}];
            {function}_{k}({arguments}, out);
            for (int i = 0; i < {len(state)}; i++) printf("%.17g ", out[i]);
            puts("");
        }}""")
    Path("all.c").write_text("\n".join([*lines, "int main(void) {", *main, "}"]), "utf-8")
    run(*compiler, "-Wall", "-Wextra", "-Werror", "all.c", "-o", "all", "-lm")
    return [list(map(float, line.split())) for line in run("./all").splitlines()]


def in_julia(calls):
    modules = (
        f"module M{k}\n{code}\nprintln({function}({json.dumps(arguments)[1:-1]}))\nend\n"
        for k, (code, function, arguments) in enumerate(calls)
    )
    Path("all.jl").write_text("".join(modules), "utf-8")
    return list(map(json.loads, run("julia", "--startup-file=no", "all.jl").splitlines()))


C, CPP = ["cc", "-std=gnu11", "-D_GNU_SOURCE"], ["g++", "-x", "c++", "-std=gnu++20"]
LANGUAGES = [
    pytest.param("python", in_python, id="Python"),
    pytest.param("c", lambda calls: in_c(calls, C), id="C", marks=needs("cc")),
    pytest.param("c", lambda calls: in_c(calls, CPP), id="C++", marks=needs("g++")),
    pytest.param("julia", in_julia, id="Julia", marks=needs("julia")),
]


def real_cube_root(power):
    return (sympy.sign(power.base) * abs(power.base) ** sympy.Rational(1, 3)) ** power.exp.p


def value_at(expression, point):
    rooted = expression.replace(lambda e: e.is_Pow and e.exp.is_Rational and e.exp.q == 3, real_cube_root)
    return float(rooted.xreplace(point))


RIGHT_RESULTS = {}


def right_result(cli, command):
    """The arguments of a call, and what SymPy makes of the JSON's formulas there."""
    if command not in RIGHT_RESULTS:
        time, *parameters = CASES[command].split()
        rows = formulas(cli.json(command))
        state, settings = [0.5 + k / 4 for k in range(len(rows))], [1.5 - k / 8 for k in range(len(parameters))]
        values = map(sympy.Float, [*state, *settings, TIME])
        point = dict(zip(map(sympy.Symbol, [*rows, *parameters, time]), values, strict=True))
        wanted = [sum(value_at(term, point) * STEP**k for k, term in enumerate(row)) for row in rows.values()]
        RIGHT_RESULTS[command] = [TIME, state, STEP, *settings], wanted
    return RIGHT_RESULTS[command]


@pytest.mark.parametrize(("language", "execute"), LANGUAGES)
def test_code_computes_the_formulas(cli, language, execute):
    for name, keys in FILES.items():
        cli.file(keys, name)
    calls = []
    for command in CASES:
        function = FUNCTION_NAMES.get(command.split()[0], "step")
        calls.append((cli.text(f"{command} --code {language}"), function, right_result(cli, command)[0]))
    for command, found in zip(CASES, execute(calls), strict=True):
        assert found == pytest.approx(right_result(cli, command)[1], rel=1e-12), command


def test_every_command_that_writes_code_has_a_case():
    commands = [main.get_command(click.Context(main), name) for name in COMMANDS]
    with_code = {command.name for command in commands if "code" in [option.name for option in command.params]}
    assert with_code == {"probe", *(command.split()[0] for command in CASES)}


def macros_of(compiler):
    """The names that the standard headers replace wherever they stand."""
    headers = "".join(f"#include <{header}.h>\n" for header in C_HEADERS)
    return re.findall(r"(?m)^#define ([A-Za-z]\w*)(?: |$)", run(*compiler, "-dM", "-E", "-", stdin=headers))


@pytest.mark.parametrize(("language", "execute"), LANGUAGES)
def test_any_word_may_name_a_variable(cli, language, execute, request):
    macros = macros_of(CPP if "C++" in request.node.name else C) if language == "c" else []
    words = sorted(word for word in {*KEYWORDS, *keyword.kwlist, *macros} if not is_reserved(word))
    calls, wanted = [], []
    for start in range(0, len(words), 50):
        names = words[start : start + 50]
        # The high power brings in the functions that keep a product within range.
        ode = cli.file({"variables": names, "rhs": [f"{names[0]}^21", *names[1:]]})
        state = [1.0 + k for k in range(len(names))]
        calls.append((cli.text(f"series euler --ode {ode} --order 1 --code {language}"), "step", [0, state, 1]))
        wanted.append([2 * value for value in state])
    assert execute(calls) == wanted


def test_common_subexpressions_are_computed_once(cli):
    assert cli.text("modified stormer_verlet --ode kepler --order 5 --code python").count("sqrt(") == 1


# A step of Heun's method on the test problem of `probe`: the file, the program, and the commands that run it.
HEUN_IN_C = """#include <stdio.h>
#include "problem.c"
int main(void) {
    double t = BSERIES_PROBE_T0, h = BSERIES_PROBE_H;
    double y[BSERIES_PROBE_SIZE], z[BSERIES_PROBE_SIZE], k1[BSERIES_PROBE_SIZE], k2[BSERIES_PROBE_SIZE];
    bseries_probe_initial(y);
    bseries_probe_rhs(t, y, k1);
    for (int i = 0; i < BSERIES_PROBE_SIZE; i++) z[i] = y[i] + h*k1[i];
    bseries_probe_rhs(t + h, z, k2);
    for (int i = 0; i < BSERIES_PROBE_SIZE; i++) printf("%.17g ", y[i] + h*(k1[i] + k2[i])/2);
}"""
HEUN_IN_PYTHON = """from problem import *
t, h, y = BSERIES_PROBE_T0, BSERIES_PROBE_H, bseries_probe_initial([0.0] * BSERIES_PROBE_SIZE)
k1 = bseries_probe_rhs(t, y)
k2 = bseries_probe_rhs(t + h, [x + h*a for x, a in zip(y, k1)])
print([x + h*(a + b)/2 for x, a, b in zip(y, k1, k2)])"""
HEUN_IN_JAVASCRIPT = """import * as p from "./problem.mjs";
const t = p.BSERIES_PROBE_T0, h = p.BSERIES_PROBE_H, y = p.bseries_probe_initial();
const k1 = p.bseries_probe_rhs(t, y), k2 = p.bseries_probe_rhs(t + h, y.map((x, i) => x + h*k1[i]));
console.log(Float64Array.from(y, (x, i) => x + h*(k1[i] + k2[i])/2));"""
HEUN_IN_JULIA = """include("problem.jl")
for T in (Float64, Float32, BigFloat), write in (println, display)
    t, h, y = T(BSERIES_PROBE_T0), T(BSERIES_PROBE_H), bseries_probe_initial(zeros(T, BSERIES_PROBE_SIZE))
    k1 = T.(bseries_probe_rhs(t, y))
    write(y + h*(k1 + T.(bseries_probe_rhs(t + h, y + h*k1)))/2)
    println("next")
end"""
STEPS = [
    pytest.param("py", HEUN_IN_PYTHON, [[sys.executable, "heun.py"]], id="Python"),
    pytest.param("c", HEUN_IN_C, [[*C, "-Wall", "-Werror", "heun.c"], ["./a.out"]], id="C", marks=needs("cc")),
    pytest.param("c", HEUN_IN_C, [[*CPP, "-Wall", "-Werror", "heun.c"], ["./a.out"]], id="C++", marks=needs("g++")),
    pytest.param("mjs", HEUN_IN_JAVASCRIPT, [["node", "heun.mjs"]], id="JavaScript", marks=needs("node")),
    pytest.param("jl", HEUN_IN_JULIA, [["julia", "--startup-file=no", "heun.jl"]], id="Julia", marks=needs("julia")),
]


@pytest.mark.parametrize(("suffix", "program", "commands"), STEPS)
def test_probe_reads_what_a_step_on_its_problem_prints(cli, suffix, program, commands, monkeypatch):
    monkeypatch.setenv("LINES", "100")  # Julia's `display` cuts a vector to the height of the terminal
    cli(f"probe --order 3 --shifted -o problem.{suffix}")
    cli.file(program, f"heun.{suffix}")
    *_, printed = (run(*command) for command in commands)
    for vector in printed.strip().removesuffix("next").split("next"):
        assert cli("probe - --shifted --quiet", stdin=vector).stdout == "2\n", vector


@pytest.mark.parametrize(
    "spelling",
    [
        "Float32[1.0, 0.0, 0.0, -4.0, 0.0, 0.0]",
        "[1.0f0, 0.0f0, 0.0f0, -40.0f-1, 0.0f0, 0.0f0]",
        "array([ 1.,  0.,  0., -4.,  0.,  0.], dtype=float32)",
        "[np.float64(1.0), np.float64(0.0), 0.0, np.float64(-4.0), 0.0, 0.0]",
        "tensor([ 1.,  0.,  0., -4.,  0.,  0.], dtype=torch.float64)",
        "(1.0, 0.0, 0.0, -4.0, 0.0, 0.0)",
    ],
)
def test_probe_takes_a_vector_with_its_type(cli, spelling):
    assert cli("probe - --quiet", stdin=spelling).stdout == "1\n"


@pytest.mark.parametrize("entry", ["NaN32", "⋮", "...", "sqrt(2)", "y[3]"])
def test_probe_takes_nothing_else_for_a_number(cli, entry):
    assert "entry 3" in cli.error("probe " + cli.file(f"Float32[1.0, 0.0, {entry}, -4.0, 0.0, 0.0]", "y.txt"))
