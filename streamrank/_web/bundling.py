"""The page's markup, styles and modules, joined into one HTML document around its data."""

import base64
import hashlib
import json
import re
from html import escape
from importlib.resources import files
from typing import Any

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:const|(?:async )?function) (\w+))", re.MULTILINE)
_SLOTS = re.compile(
    r'(?P<title><title>.*</title>)|<link rel="stylesheet" href="static/(?P<style>.*)">'
    r"|(?P<fallback><noscript>.*</noscript>)|(?P<script><script .*</script>)"
)


def single_file(title: str, data: Any, fallback: str) -> str:
    """`fallback` is the markup shown where scripts do not run, as in a mail program's preview."""
    script = "".join(_modules("published.js", set()))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    # In JSON a < can only be inside a string, where this escape keeps it from closing the element.
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    fillings = {
        "title": f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"<title>{escape(title)}</title>",
        "fallback": f"<noscript>{fallback}</noscript>",
        "script": f'<script type="application/json" id="data">{text}</script>\n'
        f'<script type="module">{script}</script>',
    }

    def fill(slot: re.Match[str]) -> str:
        return f"<style>\n{_asset(slot['style'])}</style>" if slot["style"] else fillings[str(slot.lastgroup)]

    # One pass, so that nothing in a user's text is taken for a slot.
    return _SLOTS.sub(fill, _asset("index.html"))


def _modules(name: str, seen: set[str]) -> list[str]:
    """A module after those it imports, each in a scope of its own. Exported names must be unique."""
    if name in seen:
        return []
    seen.add(name)
    source = _asset(name)
    earlier = [module for imported in _IMPORT.findall(source) for module in _modules(imported, seen)]
    exported = ", ".join(name for _, name in _EXPORT.findall(source))
    body = _EXPORT.sub(r"\1", _IMPORT.sub("", source))
    return [*earlier, f"\nconst {{ {exported} }} = (() => {{\n{body}return {{ {exported} }};\n}})();\n"]


def _asset(name: str) -> str:
    return (files("streamrank._web") / "static" / name).read_text(encoding="utf-8")
