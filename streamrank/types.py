"""The reports that the library answers with, for annotations, and the warning that it may issue.

Later releases may add fields to a report, so read reports but do not construct them.
"""

from streamrank._errors import ConvergenceWarning
from streamrank._reports.archive import FitReport
from streamrank._reports.backtest import (
    Backtest,
    Bin,
    Difference,
    FieldScores,
    Group,
    MatchFeatures,
    MatchForecast,
    Scores,
)
from streamrank._reports.forecasts import (
    Chance,
    Explanation,
    Fixture,
    FixtureForecast,
    FixtureForecasts,
    Forecast,
    Lineup,
    Pairing,
)
from streamrank._reports.ledger import (
    Check,
    Info,
    LogEntry,
    Receipt,
    ReplayReport,
    RowChange,
    Season,
    SeedReport,
)
from streamrank._reports.outlook import Outlook, Prospect
from streamrank._reports.ratings import (
    Comparison,
    Effect,
    HistoryPoint,
    LadderFit,
    Profile,
    RatingChange,
    Setting,
    Standing,
    Upset,
)
from streamrank._reports.reading import FileReport
from streamrank._reports.rows import Rows
from streamrank._reports.tables import History, Standings

__all__ = [
    "Backtest",
    "Bin",
    "Chance",
    "Check",
    "Comparison",
    "ConvergenceWarning",
    "Difference",
    "Effect",
    "Explanation",
    "FieldScores",
    "FileReport",
    "FitReport",
    "Fixture",
    "FixtureForecast",
    "FixtureForecasts",
    "Forecast",
    "Group",
    "History",
    "HistoryPoint",
    "Info",
    "LadderFit",
    "Lineup",
    "LogEntry",
    "MatchFeatures",
    "MatchForecast",
    "Outlook",
    "Pairing",
    "Profile",
    "Prospect",
    "RatingChange",
    "Receipt",
    "ReplayReport",
    "RowChange",
    "Rows",
    "Scores",
    "Season",
    "SeedReport",
    "Setting",
    "Standing",
    "Standings",
    "Upset",
]
