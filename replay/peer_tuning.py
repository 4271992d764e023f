"""Tune a peer on the matches before a time, then score its forecasts from that time on.

The first half of the earlier matches warms the ratings up. The settings, the link and the caution (how many
of its own deviations a rating is marked down by) are all fitted to the second half. A peer that
revises the past is too slow for that, and takes the settings of greatest marginal likelihood instead.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from replay.peers import Beliefs, Evidence, Peer, has_margins
from streamrank._backtest.elo import Schedule
from streamrank._backtest.link import Link, fit_link
from streamrank._backtest.scoring import Duels, Floats, pair_accuracy
from streamrank._records.match import Match

CAUTIONS = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0)
MOST_TO_REVISE = 21_000  # matches, for a peer that revises the past


class Trial:
    """One file's matches, split at the start of the test. They are all duels or all free-for-alls."""

    def __init__(self, matches: Sequence[Match], start: float) -> None:
        earlier = [match for match in matches if match.time is None or match.time < start]
        self.past, self.whole = Schedule(earlier), Schedule(matches)
        self.fitted, self.tested = slice(len(earlier) // 2, len(earlier)), slice(len(earlier), None)
        self.outcomes = self.whole.duels[self.tested].outcomes

    def suits(self, peer: Peer) -> bool:
        if peer.evidence and sum(map(len, self.whole.rounds)) > MOST_TO_REVISE:
            return False
        if self.whole.fields:
            return peer.rates_fields
        return has_margins(self.past) or not peer.needs_margins

    def usual(self, peer: Peer) -> dict[str, float]:
        """The settings to be tuned here."""
        if peer.for_margins and has_margins(self.past):
            return peer.usual | peer.for_margins
        return peer.usual | (peer.for_draws if self.outcomes == 3 else {})

    def tune(self, peer: Peer, evaluations: int) -> list[float]:
        """Search the logarithms of the settings by Nelder and Mead's method, unless the peer has evidence."""
        first = np.log(list(self.usual(peer).values()))
        if peer.evidence:
            return _likeliest(peer.evidence(self.past), first, evaluations)

        def loss(logarithms: Floats) -> float:
            beliefs = peer.play(self.past, self.past, np.exp(logarithms).tolist())
            return min(self._fitted_loss(beliefs, caution) for caution in CAUTIONS)

        simplex = np.vstack([first, first - 0.7 * np.eye(len(first))])
        options = {"initial_simplex": simplex, "maxfev": evaluations, "xatol": 0.05, "fatol": 2e-5}
        return np.exp(minimize(loss, first, method="Nelder-Mead", options=options).x).tolist()

    def test(self, peer: Peer, settings: Sequence[float]) -> float:
        """The log loss of duels, or the share of pairs in free-for-alls that were ordered rightly."""
        if self.whole.fields:
            return self._pair_accuracy(*self._play(peer, settings), self.tested)
        return float(self.losses(peer, settings).mean())

    def losses(self, peer: Peer, settings: Sequence[float]) -> Floats:
        """Of each scored duel."""
        return log_losses(self.chances(peer, settings), self.whole.duels[self.tested], self.outcomes)

    def chances(self, peer: Peer, settings: Sequence[float]) -> Floats:
        """A row of p_a, p_draw and p_b for each duel from the start on."""
        return self._chances(*self._play(peer, settings))[self.tested]

    def _chances(self, beliefs: Beliefs, caution: float) -> Floats:
        """The link's, unless the peer has chances of its own that did as well on the earlier matches."""
        duels, leads = self.whole.duels, beliefs.leads - caution * beliefs.doubt_leads
        linked = self._link(beliefs, caution).chances(leads, duels)
        if beliefs.chances is None:
            return linked
        own_loss, linked_loss = (
            log_losses(chances[self.fitted], duels[self.fitted], self.outcomes).sum()
            for chances in (beliefs.chances, linked)
        )
        # The link was fitted to those matches, so it is charged one for each of its numbers (Akaike's rule).
        return linked if linked_loss + self.outcomes + bool(caution) < own_loss else beliefs.chances

    def _play(self, peer: Peer, settings: Sequence[float]) -> tuple[Beliefs, float]:
        """The beliefs through all the matches, and the caution that suited the earlier ones."""
        beliefs = peer.play(self.whole, self.past, settings)
        return beliefs, min(CAUTIONS, key=lambda caution: self._fitted_loss(beliefs, caution))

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


def log_losses(chances: Floats, duels: Duels, outcomes: int) -> Floats:
    """The terms of a backtest's log loss, for duels of equal weight. Rare draws are left out, as there."""
    given = chances[np.arange(len(chances)), (2 - 2 * duels.points).astype(int)]
    if outcomes == 2:
        given = (given / (chances[:, 0] + chances[:, 2]))[~duels.drawn]
    return -np.log(given)


def _likeliest(evidence: Evidence, first: Floats, evaluations: int) -> list[float]:
    """The evidence is smooth and dear, so COBYQA's quadratic models find its peak in the fewest tries."""
    fit = minimize(
        lambda logarithms: -evidence(np.exp(logarithms).tolist()),
        first,
        method="COBYQA",
        bounds=np.column_stack([first - 4, first + 3]),
        options={"maxfev": evaluations, "initial_tr_radius": 0.5, "final_tr_radius": 0.03},
    )
    return np.exp(fit.x).tolist()
