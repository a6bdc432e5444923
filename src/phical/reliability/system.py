"""A series system, which fails where any of its modes does.

A search on the least of several g follows whichever is smallest in its own units, and that need not be the likeliest
to fail. So every method here finds each mode's failure region from that mode's own g.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from math import inf, nan
from typing import Any, TypeAlias

import numpy as np
from scipy.special import ndtr

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg, suggestion
from phical.reliability import automatic, importance, subset
from phical.reliability.estimate import Estimate, NoFailureError, each, target_cov, whole
from phical.reliability.first_order import ConvergenceError, FormResult, form
from phical.reliability.methods import APPROXIMATIONS, SAMPLERS, SURFACES, Method
from phical.reliability.nataf import Correlation
from phical.reliability.planes import series_beta
from phical.reliability.problem import Function, Problem
from phical.reliability.sampling import monte_carlo
from phical.reliability.second_order import SormResult
from phical.reliability.space import Space, Variables
from phical.words import Label, Message, Text

Modes: TypeAlias = Mapping[str, Function] | Sequence[Function]
"""Each mode's g, by name or numbered from "1". A g takes by name only the variables that it needs."""

NEGLIGIBLE = 1e-3
"""A mode that a method cannot solve is left out if its P_f is below this share of the likeliest mode's."""


@dataclass(frozen=True)
class Mode:
    """One mode alone, by `method`. With no design point it has no `form`, and its β is by `auto`.

    β is infinite if no failure was found, and NaN if sampling failed too, for the reason in `fault`.
    """

    beta: float
    method: Method
    form: FormResult | None = None
    fault: str = ""

    @property
    def pf(self) -> float:
        return float(ndtr(-self.beta))


@dataclass(frozen=True)
class SystemResult:
    """The system's β and P_f, and its `modes` by name. A sampler adds `cov`, `bound` and `account`, as in Estimate."""

    beta: float
    pf: float
    modes: Mapping[str, Mode]
    evaluations: int
    cov: float = nan
    bound: str = ""
    account: Text | None = None


def series_system(
    modes: Modes,
    variables: Variables,
    method: Method = "form",
    *,
    correlation: Correlation = None,
    seed: int = 0,
    **options: Any,
) -> SystemResult:
    """Return the probability that any mode's g is negative. `options` are those of the method's own function.

    FORM, SORM and the response surfaces solve each mode and combine the planes at their design points, whose angles
    give the modes' correlation. The samplers sample the system itself, and list the modes by FORM.
    """
    return System(modes, variables, correlation, seed).solve(method, **options)


def _taking_all(name: str, g: Function, variables: Variables) -> Function:
    """Return g as a function of every variable."""
    if not callable(g):
        raise InputError(
            msg('Mode "{name}" must be a function, such as lambda r, s: r - s, not {g!r}.', name=name, g=g)
        )
    parameters = inspect.signature(g).parameters.values()
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return g
    if unknown := [p.name for p in parameters if p.name not in variables and p.default is p.empty]:
        hint = suggestion(unknown[0], variables)
        raise InputError(
            msg(
                'Mode "{name}" takes "{variable}", which is not a variable.{hint}',
                name=name,
                variable=unknown[0],
                hint=hint,
            )
        )
    taken = [p.name for p in parameters if p.name in variables]
    return lambda **x: g(**{key: x[key] for key in taken})


class System:
    """A series system of single problems, which keeps what it learns of its modes from one method to the next."""

    def __init__(
        self, modes: Modes, variables: Variables, correlation: Correlation = None, seed: int = 0
    ) -> None:
        if not isinstance(modes, Mapping | Sequence) or not modes:
            raise InputError(msg('modes must hold at least one g, such as {{"shear": lambda r, s: r - s}}.'))
        self.space = Space(variables, correlation)
        if self.space.shape:
            raise InputError(msg("A series system takes a single problem, not a batch."))
        named = modes if isinstance(modes, Mapping) else {str(i): g for i, g in enumerate(modes, 1)}
        self.functions = {name: _taking_all(name, g, variables) for name, g in named.items()}
        self.variables, self.correlation, self.seed = variables, correlation, seed

    def g(self, /, **x: Any) -> Any:
        """Return the least of the modes' g."""
        return reduce(np.minimum, (g(**x) for g in self.functions.values()))

    @cached_property
    def forms(self) -> dict[str, FormResult]:
        """FORM's result for each mode that has a design point."""
        found = {}
        for name, g in self.functions.items():
            with suppress(ConvergenceError):
                found[name] = form(g, self.variables, correlation=self.correlation)
        return found

    @cached_property
    def modes(self) -> dict[str, Mode]:
        """Each mode by FORM, or by sampling if it has no design point."""
        forms = self.forms
        return {
            name: Mode(forms[name].beta, "form", forms[name]) if name in forms else self._sampled(g)
            for name, g in self.functions.items()
        }

    def normals(self, forms: Iterable[FormResult]) -> FloatArray:
        """Return the unit normals[mode, variable] at these design points. Their products are the modes' correlations."""
        return np.array([self.space.normal(result.alpha) for result in forms])

    def combine(self, modes: Iterable[Mode]) -> float:
        """Return the first-order β of those modes that have a design point."""
        planes = [(mode.beta, mode.form) for mode in modes if mode.form]
        if not planes:
            raise ConvergenceError(msg("No design point was found for any mode."))
        betas, forms = zip(*planes, strict=True)
        return series_beta(np.array(betas), self.normals(forms))

    def solve(self, method: Method, **options: Any) -> SystemResult:
        """Return the system's β by one method."""
        if method in APPROXIMATIONS:
            return self._approximate(method, options)
        if method not in SAMPLERS:
            raise InputError(
                msg(
                    '"{method}" is not a method.{hint}',
                    method=method,
                    hint=suggestion(str(method), [*APPROXIMATIONS, *SAMPLERS]),
                )
            )
        samplers: dict[str, Callable[..., Estimate]] = {
            "monte_carlo": partial(
                monte_carlo, self.g, self.variables, seed=self.seed, correlation=self.correlation
            ),
            "importance": self._importance,
            "subset": self._subset,
            "auto": self.auto,
        }
        found = samplers[method](**options)
        return SystemResult(
            found.beta, found.pf, self.modes, found.evaluations, found.cov, found.bound, found.account
        )

    def auto(self, cov: float | None = None, max_evaluations: int = automatic.BUDGET) -> Estimate:
        """Return P_f as `auto` does, which owes nothing to FORM's results."""
        target, budget = target_cov(cov) or automatic.COV, whole("max_evaluations", max_evaluations, 1)
        problem, modes = self._problems(self.functions)
        return each(problem, lambda _, rng: automatic.settle(problem, modes, rng, target, budget), self.seed)

    def _importance(self, samples: int = importance.SAMPLES, cov: float | None = None) -> Estimate:
        limit, target = whole("samples", samples, 100), target_cov(cov)
        for name in self.functions:
            if name not in self.forms:
                self._do_without(name, msg("No design point was found."))
        if not self.forms:
            raise ConvergenceError(msg("No design point was found for any mode."))
        problem, modes = self._problems(self.forms)
        return each(
            problem, lambda _, rng: importance.sample_round(problem, modes, rng, limit, target), self.seed
        )

    def _subset(self, samples: int = subset.SAMPLES, cov: float | None = None) -> Estimate:
        limit, target = whole("samples", samples, 100), target_cov(cov)
        problem, modes = self._problems(self.functions)

        def walker(_: Problem, size: int, rng: "np.random.Generator") -> subset.Walk:
            walks = [subset.descend(mode, size, rng) for mode in modes]
            for name, walk in zip(self.functions, walks, strict=True):
                if not walk.pf:
                    self._do_without(name, msg("Subset simulation found no failure."))
            return subset.unite(walks, modes)

        return each(problem, lambda _, rng: subset.simulate(walker, problem, rng, limit, target), self.seed)

    def _problems(self, names: Iterable[str]) -> tuple[Problem, list[Problem]]:
        problem = Problem(self.g, self.variables, self.correlation)
        return problem, [problem.mode(self.functions[name]) for name in names]

    def _approximate(self, method: Method, options: Mapping[str, Any]) -> SystemResult:
        solved, left_out, evaluations = {}, {}, 0
        for name, g in self.functions.items():
            try:
                found = APPROXIMATIONS[method](g, self.variables, correlation=self.correlation, **options)
            except AnalysisError as error:
                if method in SURFACES and not options.get("vectorized"):
                    # A costly g cannot be sampled to learn whether the mode matters.
                    raise AnalysisError(msg('Mode "{name}": {cause}', name=name, cause=error.text)) from error
                left_out[name] = self._do_without(name, error.text)
            else:
                solved[name] = Mode(
                    found.beta, method, found.form if isinstance(found, SormResult) else found
                )
                evaluations += found.evaluations
        beta = self.combine(solved.values())
        modes = {name: solved.get(name) or left_out[name] for name in self.functions}
        return SystemResult(beta, float(ndtr(-beta)), modes, evaluations)

    def _do_without(self, name: str, reason: Label) -> Mode:
        """Return a mode that a method could not solve, or raise AnalysisError if it may add to P_f."""
        mode = self.modes[name]
        likeliest = max((other.pf for other in self.modes.values() if not other.fault), default=0)
        if not mode.pf <= NEGLIGIBLE * likeliest:
            weight = mode.fault or msg("It cannot be left out, since its β is {beta:.2f}.", beta=mode.beta)
            raise AnalysisError(
                msg('Mode "{name}": {reason} {consequence}', name=name, reason=reason, consequence=weight)
            )
        return mode

    def _sampled(self, g: Function) -> Mode:
        try:
            return Mode(
                automatic.auto(g, self.variables, seed=self.seed, correlation=self.correlation).beta, "auto"
            )
        except NoFailureError:
            return Mode(inf, "auto")
        except AnalysisError as error:
            return Mode(nan, "auto", fault=Message(error.text))
