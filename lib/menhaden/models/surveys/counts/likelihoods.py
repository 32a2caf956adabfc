"""Each tow's log-likelihood, with its first and second derivatives in the linear predictors.

Every function returns ``loglik[tow]``, ``score[predictor, tow]`` and
``information[predictor, predictor, tow]``, the negative of the second derivative. Only the upper
triangle of the information is filled. For counts, ln(theta) is the last predictor.
"""

from typing import TypeAlias

import numpy as np
from scipy import special

from menhaden.models.numerics.arguments import Array

Derivatives: TypeAlias = tuple[Array, Array, Array]

_LARGEST_LOGIT = 100.0


def odds(logit: Array) -> Array:
    """exp(logit), kept finite and above zero."""
    return np.exp(np.maximum(np.minimum(logit, _LARGEST_LOGIT), -_LARGEST_LOGIT))


def binomial(event: Array, logit: Array) -> Derivatives:
    """Whether an event happened (1) or not (0)."""
    ratio = odds(logit)
    complement = 1 / (1 + ratio)
    chance = ratio * complement
    loglik = np.log(complement + event * (chance - complement) + 1e-300)
    return loglik, (event - chance)[None], (chance * complement)[None, None]


def least_squares(value: Array, mean: Array) -> Derivatives:
    """Minus half the squared residual."""
    residual = value - mean
    return -0.5 * residual**2, residual[None], np.ones((1, 1, len(value)))


def negative_binomial(count: Array, log_mean: Array, log_theta: float) -> Derivatives:
    """Mean mu and variance mu + mu²/theta, leaving out ``gamma_terms``."""
    loglik, by_mean, by_theta, mean_mean, mean_theta, theta_theta = _kernel(
        count, log_mean, log_theta
    )
    information = np.zeros((2, 2, len(count)))
    information[0, 0], information[0, 1], information[1, 1] = mean_mean, mean_theta, theta_theta
    return loglik, np.array([by_mean, by_theta]), information


def zero_inflated(count: Array, log_mean: Array, logit: Array, log_theta: float) -> Derivatives:
    """An extra zero with the given logit, else a negative binomial; without ``gamma_terms``."""
    loglik, by_mean, by_theta, mean_mean, mean_theta, theta_theta = _kernel(
        count, log_mean, log_theta
    )
    empty = (count == 0).astype(float)
    ratio = odds(logit)
    complement = 1 / (1 + ratio)
    chance = ratio * complement
    loglik_if_empty = loglik * empty
    as_count, as_extra = np.exp(loglik_if_empty), ratio * empty
    either = as_count + as_extra
    # The chances, given its catch, that the tow came from the count part and from the zero part.
    counted, extra = as_count / either, as_extra / either
    doubt = counted * extra
    doubt_mean, doubt_theta = doubt * by_mean, doubt * by_theta
    information = np.zeros((3, 3, len(count)))
    information[0, 0] = counted * mean_mean - doubt_mean * by_mean
    information[0, 1] = doubt_mean
    information[0, 2] = counted * mean_theta - doubt_mean * by_theta
    information[1, 1] = chance * complement - doubt
    information[1, 2] = doubt_theta
    information[2, 2] = counted * theta_theta - doubt_theta * by_theta
    score = np.array([counted * by_mean, extra - chance, counted * by_theta])
    return loglik - loglik_if_empty + np.log(either * complement), score, information


def _kernel(count: Array, log_mean: Array, log_theta: float) -> tuple[Array, ...]:
    theta = np.exp(log_theta)
    log_ratio = log_mean - log_theta
    ratio = np.exp(log_ratio)
    total, size = 1 + ratio, count + theta
    log_total = np.log(total)  # Twice as fast as log1p. Theta is too small to magnify its error.
    share = ratio / total
    expected, theta_share, theta_log = size * share, theta * share, theta * log_total
    by_mean, mean_mean = count - expected, expected / total
    mean_theta = theta_share - mean_mean
    return (
        count * log_ratio - size * log_total,
        by_mean,
        -by_mean - theta_log,
        mean_mean,
        mean_theta,
        theta_log - theta_share - mean_theta,
    )


def gamma_terms(count: Array, log_theta: float) -> Derivatives:
    """ln[Γ(count + theta) / (Γ(theta) count!)], with its score and information in ln(theta).

    These are the costly terms, and do not depend on the mean, so they are worked out once for
    each distinct count. They are zero for an empty tow.
    """
    theta = np.exp(log_theta)
    size = count + theta
    loglik = special.gammaln(size) - special.gammaln(theta) - special.gammaln(count + 1)
    score = theta * (special.digamma(size) - special.digamma(theta))
    return loglik, score, theta**2 * (special.zeta(2, theta) - special.zeta(2, size)) - score
