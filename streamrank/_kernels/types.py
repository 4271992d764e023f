"""Annotations that tell the compiler an array's exact type and layout."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Layout(NamedTuple):
    dtype: Any
    dimensions: int = 1
    is_column: bool = False  # it is only read, and its items may lie apart or all be one constant


_Ints = NDArray[np.integer[Any]]

Floats = Annotated[NDArray[np.float64], Layout(np.float64)]
FloatRows = Annotated[NDArray[np.float64], Layout(np.float64, 2)]
Flags = Annotated[NDArray[np.bool_], Layout(np.bool_)]
Int32s = Annotated[_Ints, Layout(np.int32)]
Int64s = Annotated[_Ints, Layout(np.int64)]
Seeds = Annotated[NDArray[np.uint64], Layout(np.uint64)]

FloatColumn = Annotated[NDArray[np.float64], Layout(np.float64, is_column=True)]
Float32Column = Annotated[NDArray[np.float32], Layout(np.float32, is_column=True)]
Int8Column = Annotated[_Ints, Layout(np.int8, is_column=True)]
Int16Column = Annotated[_Ints, Layout(np.int16, is_column=True)]
Int32Column = Annotated[_Ints, Layout(np.int32, is_column=True)]
FlagColumn = Annotated[NDArray[np.bool_], Layout(np.bool_, is_column=True)]
SeedColumn = Annotated[NDArray[np.uint64], Layout(np.uint64, is_column=True)]
