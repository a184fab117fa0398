"""Finding a data file on disk, or downloading it once."""

import hashlib
import os
from pathlib import Path

DataHome = str | os.PathLike[str] | None

BASE_URL = (
    "https://raw.githubusercontent.com/comeetie/greed/"
    "55350f674de6cc0aa651f7cac310bddcd6a1abe8/data/"
)
TIMEOUT_SECONDS = 30.0


def fetch(filename: str, sha256: str, data_home: DataHome = None) -> Path:
    """The path of a checked copy of `filename`. A file that exists is never changed."""
    named = _named_folder(data_home)
    path = (named or _cache_folder()) / filename
    if named and not os.path.lexists(path) and not _can_write_in(named):
        path = _cache_folder() / filename
    url = BASE_URL + filename
    if not os.path.lexists(path):
        _download(url, sha256, path)
    found = hashlib.sha256(path.read_bytes()).hexdigest()
    if found != sha256:
        raise ValueError(
            f"{path} is not the published file: its SHA-256 is {found}, not {sha256}. "
            f"It was left as it is; move it away, or replace it with {url}"
        )
    return path


def _named_folder(data_home: DataHome) -> Path | None:
    """The folder that the user chose, if any."""
    setting = "data_home"
    if data_home is None:
        setting, data_home = "GREEDNET_DATA", os.environ.get("GREEDNET_DATA")
        if not data_home:
            return None
    if not isinstance(data_home, str | os.PathLike):
        raise TypeError(f"data_home must be the path of a folder, not {data_home!r}")
    folder = Path(data_home).expanduser().absolute()
    if folder.is_file():
        raise NotADirectoryError(
            f"{setting} names the file {folder}; give the folder that holds the data files"
        )
    return folder


def _cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("greednet"))


def _can_write_in(folder: Path) -> bool:
    """Whether `folder` can take a new file, once created if need be."""
    existing = next((path for path in (folder, *folder.parents) if os.path.exists(path)), folder)
    return os.path.isdir(existing) and os.access(existing, os.W_OK | os.X_OK)


def _download(url: str, sha256: str, path: Path) -> None:
    """pooch writes a temporary file, and gives it its name only if the hash is right."""
    import pooch

    way_out = (
        f"Download it by other means and save it as {path}, or name a folder that has it "
        "with data_home= or the environment variable GREEDNET_DATA."
    )
    if not _can_write_in(path.parent):
        raise PermissionError(
            f"cannot save {url} because {path.parent} is not writable. Name a folder that is "
            "writable, or has the file, with data_home= or the environment variable GREEDNET_DATA."
        )
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    try:
        pooch.retrieve(url, f"sha256:{sha256}", path.name, path.parent, downloader=downloader)
    except OSError as error:
        raise OSError(f"could not download {url}: {error}\n{way_out}") from error
    except ValueError as error:
        raise OSError(
            f"what arrived from {url} is cut short or altered (its SHA-256 is not {sha256}), "
            f"so it was not kept.\n{way_out}"
        ) from error
