"""The Hessian of a sum over stages with respect to their controls, by Riccati's recursion.

Each stage takes a state and its controls to the next state. The work grows as the square of the number of
stages, where differentiating through them all for every control would cost far more.
"""

from collections.abc import Sequence

import numpy as np


def control_hessian(curvature: np.ndarray, passage: np.ndarray, controls: Sequence[np.ndarray]) -> np.ndarray:
    """Of the listed `controls` of each stage, in that order. The first state is taken as fixed.

    `curvature` is (stage, variable, variable), the Lagrangian's second derivatives, and `passage` is (stage,
    variable, state), the slopes of the next state. A stage's variables are its state and then its controls.
    """
    states = passage.shape[-1]
    ends = np.cumsum([0, *map(len, controls)])
    to_come, coupling = np.zeros((states, states)), []
    hessian = np.zeros((ends[-1], ends[-1]))
    for stage in reversed(range(len(controls))):
        own, span = states + controls[stage], slice(*ends[stage : stage + 2])
        whole = curvature[stage] + passage[stage] @ to_come @ passage[stage].T
        to_come, hessian[span, span] = whole[:states, :states], whole[np.ix_(own, own)]
        coupling.append(whole[own, :states])
    effects = np.zeros((states, 0))
    for stage, couples in enumerate(reversed(coupling)):
        span, before = slice(*ends[stage : stage + 2]), slice(ends[stage])
        hessian[span, before] = couples @ effects
        hessian[before, span] = hessian[span, before].T
        effects = np.hstack([passage[stage, :states].T @ effects, passage[stage, states + controls[stage]].T])
    return hessian
