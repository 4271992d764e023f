"""Turns a table's rows into matches, by a plan. There is a reader for each shape of plan."""

from streamrank._readers.rows.duels import DuelReader
from streamrank._readers.rows.entrants import EntrantReader
from streamrank._readers.rows.matrices import MatrixReader
from streamrank._readers.rows.seats import SeatReader

READERS = {"duels": DuelReader, "entrants": EntrantReader, "seats": SeatReader, "matrix": MatrixReader}
