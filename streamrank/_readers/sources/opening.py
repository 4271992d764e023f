"""Brings a path, standard input, a URL or an open file to a local, unpacked file that can be read twice."""

import os
import re
import sys
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from streamrank._readers.grid import FileError
from streamrank._records import limits

_BLOCK = 2**20
_TIMEOUT_SECONDS = 60
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip", ".zst")
# Parallel compressors begin a Zstandard file with a frame that is to be skipped.
_ZSTANDARD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")
_PUNCTUATION = bytes(byte for byte in range(128) if not chr(byte).isalnum())
_VACANT_BYTES = 4 * 2**20
# Results pack about tenfold, and the dullest a few hundredfold. Small files may do what they like.
_UNPACK_RATIO = 200
_UNPACK_FREELY = 256 * 2**20


def is_url(source: Any) -> bool:
    return isinstance(source, str) and source.lower().startswith(("http://", "https://"))


def split_login(url: str) -> tuple[str, str]:
    """The URL without its `user:password@`, and that part. A password may hold any sign, unescaped."""
    found = re.fullmatch(r"(\w+://)([^/?#]*|[^/?#:[]*:(?!\d*(?:[/?#]|$)).*)@(.*)", url, re.DOTALL)
    return (found[1] + found[3], found[2]) if found else (url, "")


def source_name(source: Any) -> str:
    """The base name, without a URL's query or password."""
    if is_url(source):
        address = split_login(source)[0].partition("://")[2].partition("?")[0].partition("#")[0]
        from urllib.parse import unquote

        return unquote(address.rstrip("/").rpartition("/")[2])
    if not isinstance(source, str | os.PathLike):
        source = getattr(source, "name", "") if hasattr(source, "read") else ""
    if not isinstance(source, str | os.PathLike):
        return ""
    name = "standard input" if source == "-" else os.path.basename(os.fsdecode(source).rstrip("/"))
    return name.encode(errors="replace").decode()


def local_file(source: Any, stack: ExitStack) -> tuple[Path, str]:
    """The file, and its lower-case name once unpacked. Copies last until `stack` is closed."""
    name = source_name(source).lower()
    if is_url(source):
        path = _download(source, stack)
    elif hasattr(source, "read"):
        path = _spool(source, stack)
    elif source == "-":
        if sys.stdin is None:
            raise FileError("it is closed. Give a file instead.")
        path = _spool(getattr(sys.stdin, "buffer", sys.stdin), stack)
    else:
        path = Path(source).expanduser()
        if path.is_dir():
            raise FileError("it is a folder. Give the files in it.")
        if not path.is_file():
            with path.open("rb") as pipe:
                path = _spool(pipe, stack)
    path, member = _unpack(path, stack)
    name = member.lower() or name
    return path, Path(name).stem if name.endswith(_PACKED_SUFFIXES) else name


def scratch_file(stack: ExitStack) -> Path:
    import tempfile

    return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="streamrank-"))) / "copy"


def _spool(stream: Any, stack: ExitStack, limit: int = limits.STREAM_BYTES) -> Path:
    path = scratch_file(stack)
    size = unbroken = vacant = 0
    with path.open("wb") as copy:
        while block := stream.read(_BLOCK):
            if isinstance(block, str):
                block = block.encode(errors="surrogatepass")
            size += len(block)
            unbroken = 0 if b"\n" in block or b"\r" in block else unbroken + len(block)
            if size > limit:
                raise FileError(f"it runs past the limit of {limit // 2**20:,} MB. Give it as a plain file.")
            if limit < limits.STREAM_BYTES and len(block.translate(None, _PUNCTUATION)) < len(block) / 50:
                vacant += len(block)
                if vacant > _VACANT_BYTES:
                    raise FileError("it unpacks to megabytes of blank lines or empty records. Remove them.")
            if unbroken > limits.DOCUMENT_BYTES:
                raise FileError(f"it has a line over the limit of {limits.LINE_BYTES // 2**20} MB.")
            copy.write(block)
    return path


def _download(url: str, stack: ExitStack) -> Path:
    from http.client import HTTPException
    from urllib import error, parse, request

    class WebRedirects(request.HTTPRedirectHandler):
        def redirect_request(self, *arguments: Any) -> request.Request | None:  # type: ignore[override]
            return super().redirect_request(*arguments) if is_url(arguments[-1]) else None

    url, login = split_login(url)
    try:
        # The password goes to this server alone, and not to one that it redirects to.
        passwords = request.HTTPPasswordMgrWithPriorAuth()
        if login:
            user, _, password = map(parse.unquote, login.partition(":"))
            passwords.add_password(None, parse.urljoin(url, "/"), user, password, is_authenticated=True)
        opener = request.build_opener(WebRedirects, *[request.HTTPBasicAuthHandler(passwords)] * bool(login))
        asked = request.Request(
            parse.quote(url, safe="%/:=&?~#+!$,;'@()*[]"), headers={"User-Agent": "streamrank"}
        )
        with opener.open(asked, timeout=_TIMEOUT_SECONDS) as response:
            path = _spool(response, stack)
            # A read of a given size ends quietly when the server hangs up early.
            if response.length:
                raise FileError("the download stopped before its end. Try again.")
            return path
    except FileError:
        raise
    except error.HTTPError as refusal:
        refusal.close()
        raise FileError(
            f"the server answered {refusal.code} {refusal.reason}. Check the "
            f"address{' and the password' * bool(login)}."
        ) from None
    except (OSError, HTTPException, ValueError) as failure:
        reason = getattr(failure, "reason", failure)
        raise FileError(f"it could not be downloaded ({reason}). Check the address, or try again.") from None


def _unpack(path: Path, stack: ExitStack) -> tuple[Path, str]:
    with path.open("rb") as file:
        start = file.read(10)
    is_bzip = start.startswith(b"BZh") and start[4:] == b"1AY&SY"
    is_zstandard = _ZSTANDARD.match(start)
    if not is_bzip and not is_zstandard and not start.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"PK\x03\x04")):
        return path, ""
    import bz2
    import gzip
    import lzma
    import zipfile

    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    limit = min(limits.STREAM_BYTES, max(_UNPACK_FREELY, _UNPACK_RATIO * path.stat().st_size))
    member, damage = "", (zlib.error, lzma.LZMAError, zipfile.BadZipFile, zstd.ZstdError)
    try:
        if start.startswith(b"PK"):
            archive = stack.enter_context(zipfile.ZipFile(path))
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            if {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}.intersection(names):
                return path, ""
            if len(names) != 1:
                raise FileError(
                    f"it is an archive of {len(names):,} files. Unpack it, and give those with results."
                )
            member = names[0]
            packed = archive.open(member)
        else:
            library: Any = zstd if is_zstandard else bz2 if is_bzip else gzip if start[0] == 0x1F else lzma
            packed = library.open(path)
        with packed:
            return _spool(packed, stack, limit), member
    except (EOFError, OSError, RuntimeError, *damage) as error:
        if getattr(error, "errno", None):
            raise
        raise FileError(f"it is damaged or cut short ({error}). Save or download it again.") from None
