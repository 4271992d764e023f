"""Reports as the body of an answer."""

import json
from typing import Any

from starlette.responses import JSONResponse

from streamrank._reports.tables import plain


class Answer(JSONResponse):
    """JSON in ASCII, because a refusal may quote text that has no UTF-8 form."""

    def render(self, content: Any) -> bytes:
        return json.dumps(plain(content), separators=(",", ":")).encode("ascii")
