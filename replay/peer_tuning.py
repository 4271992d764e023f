"""Tune a peer on the matches before a time, then score its forecasts from that time on.

The first half of the earlier matches warms the ratings up. The settings, the link and the caution (how many
of its own deviations a rating is marked down by) are all fitted to the second half.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from replay.peers import Beliefs, Peer
from streamrank._backtest.elo import Schedule
from streamrank._backtest.link import Link, fit_link
from streamrank._backtest.scoring import Floats, pair_accuracy, score
from streamrank._records.match import Match

CAUTIONS = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0)


class Trial:
    """One file's matches, split at the start of the test. They are all duels or all free-for-alls."""

    def __init__(self, matches: Sequence[Match], start: float) -> None:
        earlier = [match for match in matches if match.time is None or match.time < start]
        self.past, self.whole = Schedule(earlier), Schedule(matches)
        self.fitted, self.tested = slice(len(earlier) // 2, len(earlier)), slice(len(earlier), None)
        self.outcomes = self.whole.duels[self.tested].outcomes

    def tune(self, peer: Peer, evaluations: int) -> list[float]:
        """Search the logarithms of the settings by Nelder and Mead's method."""

        def loss(logarithms: Floats) -> float:
            beliefs = peer.play(self.past, self.past, np.exp(logarithms).tolist())
            return min(self._fitted_loss(beliefs, caution) for caution in CAUTIONS)

        first = np.log(list(peer.usual.values()))
        simplex = np.vstack([first, first - 0.7 * np.eye(len(first))])
        options = {"initial_simplex": simplex, "maxfev": evaluations, "xatol": 0.05, "fatol": 2e-5}
        return np.exp(minimize(loss, first, method="Nelder-Mead", options=options).x).tolist()

    def test(self, peer: Peer, settings: Sequence[float]) -> float:
        """The log loss of duels, or the share of pairs in free-for-alls that were ordered rightly."""
        beliefs = peer.play(self.whole, self.past, settings)
        caution = min(CAUTIONS, key=lambda caution: self._fitted_loss(beliefs, caution))
        if self.whole.fields:
            return self._pair_accuracy(beliefs, caution, self.tested)
        duels, leads = self.whole.duels[self.tested], beliefs.leads - caution * beliefs.doubt_leads
        chances = self._link(beliefs, caution).chances(leads[self.tested], duels)
        return score(chances, duels, self.outcomes).log_loss

    def _fitted_loss(self, beliefs: Beliefs, caution: float) -> float:
        if self.whole.fields:
            return -self._pair_accuracy(beliefs, caution, self.fitted)
        return self._link(beliefs, caution).loss

    def _link(self, beliefs: Beliefs, caution: float) -> Link:
        leads = beliefs.leads - caution * beliefs.doubt_leads
        return fit_link(leads[self.fitted], self.past.duels[self.fitted], self.outcomes)

    def _pair_accuracy(self, beliefs: Beliefs, caution: float, rows: slice) -> float:
        fields = zip(beliefs.strengths[rows], beliefs.doubts[rows], strict=True)
        return pair_accuracy([mean - caution * doubt for mean, doubt in fields], self.whole.fields[rows])[0]
