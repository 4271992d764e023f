"""Walk-forward tests: forecast each match from strictly earlier times, then score the forecasts."""

from streamrank._backtest.run import backtest

__all__ = ["backtest"]
