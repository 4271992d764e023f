"""The three models that a league can be rated under, by what each has."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    name: str
    has_priors: bool
    """With priors come seeds, logistic wins, contexts, league-wide effects and tuning. Without them it is the
    model of Timár (2021): positions in the results' own units, which sum to zero in each pool."""
    has_time: bool
    """Skills drift, form comes and goes, and competitors fall idle."""


LIVE = Preset("live", has_priors=True, has_time=True)
STATIC = Preset("static", has_priors=True, has_time=False)
PAPER = Preset("paper", has_priors=False, has_time=False)

PRESETS = {preset.name: preset for preset in (LIVE, STATIC, PAPER)}
