"""An ordered logistic link, from any rating system's leads to chances of a win, a draw and a loss."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from streamrank._backtest.scoring import Duels, Floats
from streamrank._kernels.threads import one_blas_thread

_USUAL = np.array(
    [1.0, 0.0, np.log(0.5)]
)  # slope, home, log of the band; a weak prior holds the fit near them


@dataclass(frozen=True)
class Link:
    """With z = slope * lead + home, a wins with chance expit(z - band) and b with expit(-z - band)."""

    slope: float
    home: float
    band: float
    loss: float  # of the fit, by which a rating system's settings can be compared

    def chances(self, leads: Floats, duels: Duels) -> Floats:
        """A row of p_a, p_draw and p_b for each duel. Only the venues of `duels` are read."""
        z = self.slope * leads + self.home * duels.home
        p_a, p_b = expit(z - self.band), expit(-z - self.band)
        return np.column_stack([p_a, np.maximum(1 - p_a - p_b, 0), p_b])


@one_blas_thread()
def fit_link(leads: Floats, duels: Duels, outcomes: int) -> Link:
    """Fit to leads on about the scale of log-odds. With two outcomes there are no draws and no band."""
    if outcomes == 2:
        leads, duels = leads[~duels.drawn], duels[~duels.drawn]
    start = _USUAL[:outcomes]
    fit = minimize(
        link_loss, start, args=(leads, duels), jac=True, method="L-BFGS-B", bounds=[(-30, 30)] * outcomes
    )
    band = float(np.exp(fit.x[2])) if outcomes == 3 else 0.0
    return Link(slope=float(fit.x[0]), home=float(fit.x[1]), band=band, loss=float(fit.fun))


def link_loss(parameters: Floats, leads: Floats, duels: Duels) -> tuple[float, Floats]:
    """The penalised log loss per duel, and its gradient by slope, home and (if given) the log of the band."""
    has_band = len(parameters) == 3
    band = np.exp(parameters[2]) if has_band else 0.0
    z = parameters[0] * leads + parameters[1] * duels.home
    offset = parameters - _USUAL[: len(parameters)]

    # A win has the chance expit(z - band), and a draw expit(band + z) * expit(band - z) * (1 - exp(-2 band)).
    # So each duel has one factor for "a did not lose" or one for "a did not win", and a draw has both.
    reach = np.where(duels.drawn, band, -band)
    weight_up, weight_down = duels.weights * (duels.points > 0), duels.weights * (duels.points < 1)
    (loss_up, slope_up), (loss_down, slope_down) = _softplus(-z - reach), _softplus(z - reach)
    loss = weight_up @ loss_up + weight_down @ loss_down
    pull_up, pull_down = weight_up * slope_up, weight_down * slope_down
    gradient = [(pull_down - pull_up) @ leads, (pull_down - pull_up) @ duels.home]
    if has_band:
        draws = duels.weights[duels.drawn].sum()
        loss -= draws * np.log(-np.expm1(-2 * band))
        gradient.append(
            -(pull_up + pull_down) @ reach + draws * 2 * band * np.exp(-2 * band) / np.expm1(-2 * band)
        )
    total = 1 + duels.weights.sum()
    return float(loss + offset @ offset / 2) / total, (np.array(gradient) + offset) / total


def _softplus(x: Floats) -> tuple[Floats, Floats]:
    """log(1 + exp(x)) and its slope. `numpy.logaddexp` is several times slower."""
    values = np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))
    return values, np.exp(x - values)
