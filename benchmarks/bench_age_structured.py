"""Time one fit of the age-structured model, with its Hessian, on the Atlantic data with bait.

The target is under 5 s on one core. The answer is checked, untimed, against SciPy's BFGS and a
Hessian from differences of the gradient.
"""

import sys
from pathlib import Path
from time import process_time

import numpy as np
from scipy.optimize import approx_fprime, minimize
from threadpoolctl import threadpool_limits

from menhaden.inputs.loading import load_report
from menhaden.models.biology.stock import mortality_at_age
from menhaden.models.biology.weights import derive_weights
from menhaden.models.catch_at_age.appendix_b import fit_age_structured
from menhaden.models.catch_at_age.paper_data import Fleet

ROOT = Path(__file__).resolve().parents[1]
TARGET_SECONDS = 5


def main():
    loaded = load_report("atlantic", 2000, ROOT / "data", ROOT / "params")
    data, p = loaded.data, loaded.params
    landed, duration = data.landings, p.biology.first_age_duration
    weight = derive_weights(data.reduction, landed["reduction_kt"], first_age_duration=duration)
    m = mortality_at_age(p.natural_mortality, data.reduction.columns, first_age_duration=duration)
    fleets = {
        "Reduction": Fleet(
            data.reduction, landed["reduction_kt"], **dict(p.age_structured.reduction)
        ),
        "Bait": Fleet(data.bait, landed["bait_kt"], **dict(p.age_structured.bait)),
    }

    began = process_time()
    fit = fit_age_structured(fleets, m, weight.midyear, full_age=p.vpa.full_age)
    seconds = process_time() - began

    objective, start = fit.engine.objective, fit.engine.objective.layout.start

    def gradient(x):
        return objective.derivatives(x)[0]

    plain = minimize(objective.value, start, jac=gradient, method="BFGS")
    hessian = approx_fprime(plain.x, gradient)

    errors = np.sqrt(np.diag(fit.covariance))
    agree = (
        fit.converged
        and np.allclose(plain.x, fit.parameters, atol=1e-3)
        and np.allclose(np.sqrt(np.diag(np.linalg.inv(hessian))), errors, rtol=0.01)
    )
    met = seconds < TARGET_SECONDS
    print(f"Age-structured fit with its Hessian, {len(errors)} parameters: {seconds:.2f} s")
    print(f"Estimates and standard errors {'agree' if agree else 'DISAGREE'} with BFGS")
    outcome = f"{'met' if met else 'MISSED'}, at {seconds / TARGET_SECONDS:.1%} of it"
    print(f"Target of under {TARGET_SECONDS} s: {outcome}")
    return 0 if agree and met else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
