"""Our model at given values, with no gradient and no optimisation, which makes it far quicker to compile."""

from functools import cache

import jax
import numpy as np

from stockpaper.fitting.age_structured import summary, validate
from stockpaper.fitting.age_structured.assembly.problem import assemble
from stockpaper.fitting.age_structured.programs import Expansion
from stockpaper.fitting.compiling import compiler_options
from stockpaper.models.age_structured.objective import Settled, objective
from stockpaper.models.age_structured.quantities import derive


def _forward(theta, arrays):
    value, state = objective(theta, arrays, Settled(None, None))
    return value, state, derive(theta, arrays, state)


@cache
def _program():
    return jax.jit(_forward, compiler_options=compiler_options(level=0))


def evaluated(job):
    """The likelihood's components with their `total`, the quantities, and the series by year."""
    assert validate.problems(job.settings, job.data) == []
    problem = assemble(job.settings, job.data)
    arrays = jax.tree.map(np.asarray, problem.model)
    value, state, derived = _program()(problem.ledger.theta(job.start), arrays)
    likelihood = summary.likelihood(problem, Expansion(value, state, derived, None, None))[0]
    return (
        likelihood | {"total": sum(likelihood.values())},
        {name: float(value) for name, value in derived.quantities.items()},
        {
            name: dict(zip(problem.years, values.tolist(), strict=False))
            for name, values in derived.series.items()
        },
    )
