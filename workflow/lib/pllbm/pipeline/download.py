"""Downloads that retry, are checked, and appear whole or not at all."""

import gzip
import logging
import re
import time
import zlib
from pathlib import Path

import requests

from pllbm.data.text import GZIP_MARK, first_bytes
from pllbm.errors import InputError
from pllbm.files import file_digests, replacing

logger = logging.getLogger(__name__)

_BLOCK = 2**20
_LONGEST_WAIT = 120.0
_WORTH_RETRYING = (408, 425, 429)
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|!--)", re.IGNORECASE)


class _FetchError(Exception):
    def __init__(self, cause: str, lasting: bool = False, wait: float = 0.0):
        super().__init__(cause)
        self.lasting, self.wait = lasting, wait


def download(
    url: str, path: Path, sha256: str | None = None, *, tries: int, wait: float, timeout: float
) -> None:
    """The wait between tries doubles. `timeout` is the longest silence, in seconds."""
    for attempt in range(1, tries + 1):
        try:
            with replacing(path) as partial:
                _fetch(url, partial, timeout)
                logger.info(f"{url}: SHA-256 {_checked_digest(partial, sha256)}")
            return
        except _FetchError as failure:
            if failure.lasting or attempt == tries:
                raise InputError(
                    f"{url}: {failure} (try {attempt} of {tries}). "
                    f"Correct the URL in the configuration, or save the file as {path}"
                ) from None
            logger.warning(f"{url}: {failure}; trying again")
            time.sleep(min(max(failure.wait, wait * 2 ** (attempt - 1)), _LONGEST_WAIT))


def _fetch(url: str, path: Path, timeout: float) -> None:
    try:
        with requests.get(url, stream=True, timeout=timeout) as response:
            if (status := response.status_code) != 200:
                asked = response.headers.get("Retry-After", "")
                raise _FetchError(
                    f"the server answered {status} {response.reason}",
                    lasting=status < 500 and status not in _WORTH_RETRYING,
                    wait=float(asked) if asked.isdecimal() else 0.0,
                )
            with path.open("wb") as file:
                file.writelines(response.iter_content(_BLOCK))
    except requests.exceptions.ChunkedEncodingError:
        raise _FetchError("the download was cut off") from None
    except requests.RequestException as error:
        if "timed out" in str(error):
            raise _FetchError(f"the server was silent for {timeout:g} s") from None
        cause: BaseException = error
        while cause.__context__:
            cause = cause.__context__
        raise _FetchError(f"the request failed: {cause}", isinstance(error, ValueError)) from None


def _checked_digest(path: Path, expected: str | None) -> str:
    start = first_bytes(path, 512)
    if not start.strip():
        raise _FetchError("the answer was empty")
    if _WEB_PAGE.match(start):
        raise _FetchError("the answer was a web page, not data")
    if start.startswith(GZIP_MARK):
        try:
            with gzip.open(path) as content:
                while content.read(_BLOCK):
                    pass
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise _FetchError("the gzip file was damaged or cut off") from None
    digest = file_digests([path])[str(path)]
    if expected and digest != expected.lower():
        raise _FetchError(f"its SHA-256 is {digest}, not {expected}")
    return digest
