"""The stages that download a source."""

import logging
from pathlib import Path

from pllbm.system.errors import InputError
from pllbm.sources.failures import FetchError
from pllbm.sources.locations import Download, RemoteFile, local_path
from pllbm.sources.obtain import obtain
from pllbm.sources.records import record_attempt
from pllbm.sources.transfer import Patience, transfer

logger = logging.getLogger(__name__)


def download(
    url: str, path: Path, sha256: str | None = None, *, tries: int, wait: float, timeout: float
) -> None:
    """One URL. The wait between tries doubles. `timeout` is the longest silence, in seconds."""
    file = RemoteFile(url, {"sha256": sha256} if sha256 else {})
    try:
        transfer(file, path, Patience(tries, wait, timeout))
    except FetchError as failure:
        raise InputError(f"{url}: {failure}. {failure.advice} Or save the file as {path}") from None


def attempt_download(wanted: Download, number: int, patience: Patience) -> None:
    """For a file that the analysis can do without. A failure is recorded, and the run goes on."""
    failure = None
    try:
        obtain(wanted, patience)
    except InputError as error:
        failure = str(error)
        logger.warning(f"{failure}\nThe run goes on without it, and the next run tries again.")
    record_attempt(Path(local_path(wanted.source)), number, failure)
