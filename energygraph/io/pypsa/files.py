"""PyPSA's files, which PyPSA itself reads."""

import logging
import warnings
from pathlib import Path
from typing import Any

from energygraph.errors import InputError

_SUFFIXES = (".nc", ".h5")


def is_pypsa_path(path: Path) -> bool:
    """Whether it is a netCDF or HDF5 file, or a folder with tables that only PyPSA writes."""
    if not path.is_dir():
        return path.suffix.lower() in _SUFFIXES
    tables = {entry.stem for entry in path.glob("*.csv")}
    own = {"network", "snapshots", "generators", "loads"}
    return "buses" in tables and bool(tables & own) and not tables & {"settings", "flows"}


def read_network(path: Path) -> Any:
    path = path.expanduser().absolute()  # PyPSA would download what looks like an address
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    if not is_pypsa_path(path):
        raise InputError(f"{path}: it is neither a netCDF file (.nc) nor a folder of PyPSA's CSV tables")
    try:
        import pypsa
    except ImportError:
        raise InputError(f"{path}: reading it needs PyPSA; install energygraph[pypsa]") from None
    log = logging.getLogger("pypsa")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        # Without this, PyPSA asks the internet for its latest release whenever it reads a file.
        with pypsa.option_context("general.allow_network_requests", False), warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # of PyPSA's own API, which our caller does not use
            network = pypsa.Network()
            readers = {".nc": network.import_from_netcdf, ".h5": network.import_from_hdf5}
            (network.import_from_csv_folder if path.is_dir() else readers[path.suffix.lower()])(path)
    except Exception as error:
        raise InputError(f"{path}: PyPSA cannot read it: {type(error).__name__}: {error}") from error
    finally:
        log.setLevel(level)
    return network
