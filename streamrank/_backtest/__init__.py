"""Walk-forward tests: forecast each match from strictly earlier times, then score the forecasts."""

from streamrank._backtest.run import NoStartError, backtest

__all__ = ["NoStartError", "backtest"]
