"""The series that can be asked of methods, rounded or exact, each by the fastest route that it allows."""

from collections.abc import Callable
from typing import NamedTuple

from bseries_cli.core.accuracy.noise import Samples, for_each_sample, vanishes
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions.modifying_by_stages import modifying_by_stages
from bseries_cli.core.methods.base import Method, tableau_of
from bseries_cli.core.numbers.base import ONE, Number, is_zero
from bseries_cli.core.series import laws
from bseries_cli.core.series.commutators import Word, in_brackets, lyndon_words, on_words, word_logarithm, word_weights
from bseries_cli.core.series.truncated import Series, exact_flow, require_general_problem
from bseries_cli.core.trees.kinds import GENERAL, LINEAR, MAX_TREES, TreeKind, common_kind, require_few_trees
from bseries_cli.core.trees.table import tree_table


class Request(NamedTuple):
    """One of the operations below, with its methods. `span` is the length of their step, in units of h."""

    operation: Callable[..., Samples[Series]]
    methods: list[Samples[Method]]
    order: int
    max_trees: int = MAX_TREES
    span: Number = ONE

    @property
    def kind(self) -> TreeKind:
        return common_kind(samples[0].kind for samples in self.methods)

    def series(self, timed: bool = False) -> Samples[Series]:
        kind = self.kind._replace(timed=timed)
        widest = kind._replace(problem=GENERAL) if self.operation is substitute else kind
        require_few_trees(widest, self.order, self.max_trees)
        span = [self.span] if self.operation in (local_error, modified_equation) else []
        return self.operation(*self.methods, self.order, kind, *span)


def fast_samples(methods: Samples[Method]) -> Samples[Method]:
    """Rounded methods in balls, since their exact fractions would grow to no purpose."""
    return methods if len(methods) == 1 else for_each_sample(Method.in_balls, methods)


def require_consistent(methods: Samples[Method], role: str, span: Number = ONE) -> None:
    """Refuses anything but a map that approximates the flow over span·h."""
    laws.require_map(methods[0].empty, role)
    if is_zero(span):
        raise BSeriesError(f"{role} needs a step that is not 0")
    defects = for_each_sample(lambda method: [value - span for value in method.series(1).coefficients], methods)
    for part, defect in enumerate(zip(*defects, strict=True), 1):
        if not vanishes(defect):
            weights = f"the weights of part {part}" if methods[0].kind.colors > 1 else "its weights"
            raise BSeriesError(
                f"{role} needs a consistent method, and this one is inconsistent: {weights} do not sum to "
                f"{'1' if span == ONE else 'theta'}, so its order is 0. `bseries order` shows the failing condition"
            )


def series(methods: Samples[Method], order: int, kind: TreeKind) -> Samples[Series]:
    return for_each_sample(lambda method: method.series(order, kind), fast_samples(methods))


def local_error(methods: Samples[Method], order: int, kind: TreeKind, span: Number = ONE) -> Samples[Series]:
    laws.require_map(methods[0].empty, "the error")
    exact = exact_flow(tree_table(kind), order).with_step(span)
    return for_each_sample(lambda one: one - exact, series(methods, order, kind))


def modified_equation(methods: Samples[Method], order: int, kind: TreeKind, span: Number = ONE) -> Samples[Series]:
    """The field whose flow over span·h is the method's step."""
    require_consistent(methods, "the modified equation", span)
    fields = for_each_sample(laws.modified_equation, series(methods, order, kind))
    return fields if span == ONE else for_each_sample(lambda field: field * (1 / span), fields)


def modifying_integrator(methods: Samples[Method], order: int, kind: TreeKind) -> Samples[Series]:
    def of_one(method: Method) -> Series:
        stages = tableau_of(method)
        if stages and not kind.timed:
            return modifying_by_stages(stages.for_parts(kind.colors), tree_table(kind), order)
        return laws.modifying_integrator(method.series(order, kind._replace(problem=GENERAL))).on(kind)

    require_consistent(methods, "the modifying integrator")
    if not methods[0].takes_any_field:
        require_general_problem(methods[0].kind)
    return for_each_sample(of_one, fast_samples(methods))


def inverse(methods: Samples[Method], order: int, kind: TreeKind) -> Samples[Series]:
    return for_each_sample(laws.inverse, series(methods, order, kind))


def adjoint(methods: Samples[Method], order: int, kind: TreeKind) -> Samples[Series]:
    return for_each_sample(laws.adjoint, series(methods, order, kind))


def substitute(fields: Samples[Method], methods: Samples[Method], order: int, kind: TreeKind) -> Samples[Series]:
    hosts = series(methods, order, kind._replace(problem=GENERAL))
    return for_each_sample(laws.substitute, series(fields, order, kind), hosts)


def commutators(methods: Samples[Method], order: int, max_trees: int) -> Samples[dict[Word, Number]]:
    """The modified equation of a product of flows, in the Lyndon basis."""
    if not methods[0].is_product_of_flows:
        raise BSeriesError(
            "the modified equation of this method is no series of commutators. Only a splitting, or a composition of "
            "splittings, is made of exact flows alone. Leave out --commutators to get it by trees"
        )
    laws.require_map(methods[0].empty, "the modified equation")
    kind = methods[0].kind._replace(problem=LINEAR)
    require_few_trees(kind, order, max_trees)

    def of_one(method: Method) -> dict[Word, Number]:
        flows = [(part, step) for part, step in method.factors() if isinstance(part, int)]
        if flows and len(flows) == len(method.factors()):
            of_word = word_weights(flows)
        else:
            of_word = on_words(method.series(order, kind))
        coefficient = in_brackets(word_logarithm(of_word), kind.colors)
        return {word: coefficient(word) for n in range(1, order + 1) for word in lyndon_words(kind.colors, n)}

    return for_each_sample(of_one, fast_samples(methods))
