"""A request's path, taken apart: a proxy's prefix, a league's name, and the route."""

import re
from typing import NamedTuple

from streamrank._errors import InputError
from streamrank._records.text import quoted

_PREFIX = re.compile(r"(/(?!\.\.?(/|$))[\w.~-]+)*", re.ASCII)
_IN_A_LEAGUE = re.compile(r"/leagues/([^/]+)(.*)", re.DOTALL)


class Address(NamedTuple):
    league: str | None
    route: str  # empty where a page is asked for without its last slash


def parse_root_path(text: str | None) -> str:
    prefix = f"/{(text or '').strip('/')}".rstrip("/")
    if not _PREFIX.fullmatch(prefix):
        raise InputError(
            f"--root-path {quoted(text)} is not a plain path. Give only the prefix, as in /ratings, "
            'of ASCII letters, digits, "-", "_", "." and "~".'
        )
    return prefix


def address_of(path: str, root_path: str, has_folder: bool) -> Address:
    """The prefix may be there or not, as some proxies strip it and a probe comes without."""
    if f"{path}/".startswith(f"{root_path}/"):
        path = path.removeprefix(root_path)
    if has_folder and (found := _IN_A_LEAGUE.fullmatch(path)):
        return Address(found[1], found[2])
    return Address(None, path)
