"""Uploaded files. The server reads only the bytes that it was sent, never a path or an address."""

import io
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Query, Request

from streamrank._errors import InputError
from streamrank._records.names import clean_name
from streamrank._records.values import parse_json
from streamrank._web.bodies import read_body
from streamrank._web.parameters import described_fields
from streamrank._web.schemas import MAX_UPLOAD_BYTES, READING_OPTIONS

FileName = Annotated[str, Query(description="The file's name, whose ending helps to tell its format.")]
Options = Annotated[str, Query(description='How to read it, as JSON, such as {"dates": "day-first"}.')]


@dataclass(frozen=True)
class Upload:
    file: io.BytesIO
    options: dict[str, Any]  # the library's keywords for reading


async def read_upload(request: Request, name: str, options: str) -> Upload:
    file = io.BytesIO(await read_body(request, MAX_UPLOAD_BYTES, "Save just the results, as CSV."))
    file.name = clean_name(name, "the file's name")
    given = described_fields(parse_json(options), READING_OPTIONS)
    if not all(isinstance(header, str) for header in given.get("columns", {}).values()):
        raise InputError('"columns" must map fields to headers, as in {"a": "Host"}.')
    return Upload(file, given)
