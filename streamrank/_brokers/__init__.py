"""Following a stream on a message broker.

`following.py` has what all brokers share. To add one, write a `Broker` in its own file, and list it here.
"""

import os
import re
from importlib import import_module

from streamrank._brokers.broker import Broker
from streamrank._errors import InputError
from streamrank._installing import install_advice

PASSWORD_VARIABLE = "STREAMRANK_BROKER_PASSWORD"

# For each scheme: the module with its `open_broker`, and the extra that installs its client.
_SCHEMES = dict.fromkeys(("redis", "rediss", "unix"), ("redis_stream", "redis"))


def is_url(text: str) -> bool:
    """A mistyped one too, since it may hold a password, and a missing file's name is printed."""
    return re.match(r"\s*[A-Za-z][\w+.-]+:/", text) is not None and not os.path.exists(text)


def scheme_of(url: str) -> str:
    if (scheme := url.strip().partition("://")[0].lower()) not in _SCHEMES:
        known = ", ".join(f"{scheme}://" for scheme in _SCHEMES)
        raise InputError(f"feed does not know that kind of URL. It reads {known}. For any other, use replay.")
    return scheme


def open_broker(url: str, stream: str, answers: str | None) -> Broker:
    """It connects on first use. No message quotes the URL."""
    scheme, rest = scheme_of(url), url.strip().partition("://")[2]
    module, extra = _SCHEMES[scheme]
    try:
        opener = import_module(f"{__name__}.{module}").open_broker
    except ImportError as error:
        raise InputError(f"This needs the {error.name} package. {install_advice(extra)}") from None
    broker: Broker = opener(f"{scheme}://{rest}", stream, answers, os.environ.get(PASSWORD_VARIABLE))
    return broker
