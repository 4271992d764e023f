"""A report that is a list, and its data frame."""

import dataclasses
from collections.abc import Iterable, Iterator
from operator import attrgetter
from types import GenericAlias
from typing import Any, TypeVar, get_args

from streamrank._errors import StreamrankError
from streamrank._installing import install_advice

Row = TypeVar("Row")


class Rows(list[Row]):
    """A plain list in every way, which also knows the type of its rows."""

    def __init__(self, rows: Iterable[Row] = (), row_type: type = dict) -> None:
        super().__init__(rows)
        self._row_type = row_type

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        """Lets the server's OpenAPI description show a field of this type as the list that it is."""
        return handler.generate_schema(GenericAlias(list, get_args(source) or Any))

    def to_frame(self) -> Any:
        """A pandas data frame with a column for each field. A report within a row gives its own fields."""
        try:
            import pandas
        except ImportError:
            raise StreamrankError(
                f'A data frame needs the extra "frames". {install_advice("frames")}'
            ) from None
        if self._row_type is dict:
            return pandas.DataFrame(list(self))
        paths = _paths(self._row_type)
        return pandas.DataFrame(
            {path.rpartition(".")[2]: list(map(attrgetter(path), self)) for path in paths}
        )


def _paths(row_type: Any) -> Iterator[str]:
    if not dataclasses.is_dataclass(row_type):
        yield from row_type._fields
        return
    for field in dataclasses.fields(row_type):
        if dataclasses.is_dataclass(field.type):
            yield from (f"{field.name}.{path}" for path in _paths(field.type))
        else:
            yield field.name
