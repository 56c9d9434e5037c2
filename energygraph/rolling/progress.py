"""The progress bar of rolling runs and sweeps."""

from tqdm.auto import tqdm


def progress_bar(total: int, unit: str, shown: bool | None) -> tqdm:
    """If ``shown`` is None, it is shown on a terminal only."""
    return tqdm(total=total, unit=unit, disable=None if shown is None else not shown)
