"""One run of PIQP. As a script it reads the arrays from its input, so it imports nothing of this package."""

import pickle
import signal
import sys
from typing import Any

import numpy as np
import piqp

#: Ends the log. The answer follows.
END_OF_LOG = b"end of log\n"
_TOLERANCE, _ITERATIONS = 1e-9, 300
#: Where a limit leaves no interior, the factorisation breaks down unless it is regularised more or its solves are
#: refined. Refining is more precise, and costs little where the factors are wide.
_REGULARISATION = {False: 1e-8, True: 1e-10}


def run(arrays: tuple[Any, ...], is_wide: bool, log: bool = False) -> tuple[Any, Any, Any] | None:
    """The values, and the duals of the equations and of the other rows. None if PIQP is not near an optimum."""
    for refines in (is_wide, not is_wide):
        solver = piqp.SparseSolver()
        settings = solver.settings
        settings.verbose, settings.iterative_refinement_always_enabled = log, refines
        settings.reg_lower_limit, settings.max_iter = _REGULARISATION[refines], _ITERATIONS
        if not refines:  # after a few short steps PIQP would regularise less, and then stall
            settings.reg_finetune_lower_limit = settings.reg_lower_limit
        settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = _TOLERANCE
        solver.setup(*arrays)
        status, result = solver.solve(), solver.result
        error = np.max([result.info.primal_res_rel, result.info.dual_res_rel, result.info.duality_gap_rel])
        if status == piqp.PIQP_SOLVED or error < 1e3 * _TOLERANCE:
            return np.array(result.x), -result.y, result.z_l - result.z_u
        if status == piqp.PIQP_MAX_ITER_REACHED and np.isfinite(error):
            break
    return None


if __name__ == "__main__":
    if hasattr(signal, "SIGPIPE"):  # so that the next line of the log ends this process if its parent was killed
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    arrays, is_wide = pickle.load(sys.stdin.buffer)
    answer = run(arrays, is_wide, log=True)
    sys.stdout.buffer.write(b"\n" + END_OF_LOG)
    pickle.dump(answer, sys.stdout.buffer)
