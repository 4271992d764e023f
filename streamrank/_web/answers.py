"""Reports as the body of an answer."""

import json
from typing import Any

from starlette.responses import JSONResponse

from streamrank._reports.tables import plain

_ROWS_AT_ONCE = 500


class Answer(JSONResponse):
    """JSON in ASCII, because a refusal may quote text that has no UTF-8 form."""

    def render(self, content: Any) -> bytes:
        if not isinstance(content, list):
            return _encoded(content)
        # No other thread runs during a call of the encoder, so a long list is given to it in parts.
        parts = (content[start : start + _ROWS_AT_ONCE] for start in range(0, len(content), _ROWS_AT_ONCE))
        return b"[%b]" % b",".join(_encoded(part)[1:-1] for part in parts)


def _encoded(content: Any) -> bytes:
    return json.dumps(plain(content), separators=(",", ":")).encode("ascii")
