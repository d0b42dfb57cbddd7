"""The parameters that the flows share, as the UI's forms show them."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from acsp_engine.settings import Settings
from warehouse.config import HubConfig, Search, read_config
from warehouse.problems import BadInput
from warehouse.store import Warehouse

HubFolder = Annotated[
    str, Field(title="Hub folder", description="The full path of the folder that holds hub.toml.")
]
OutFolder = Annotated[
    str | None, Field(title="Results folder", description="If empty, `out` in the hub's folder.")
]
SearchOverrides = Annotated[
    Search, Field(title="Search", description="Whatever is left empty comes from hub.toml.")
]

NO_OVERRIDES = Search()


def locate(hub: str, out: str | None) -> tuple[Path, HubConfig, Warehouse]:
    folder = Path(hub).resolve()
    return folder, read_config(folder), Warehouse(Path(out).resolve() if out else folder / "out")


def chosen(config: HubConfig, search: Search) -> tuple[Settings, str | None]:
    """The search settings, and the address of any Dask cluster."""
    return config.settings(**search.model_dump(exclude={"dask"})), search.dask or config.search.dask


def hub_code(hub: str) -> str:
    """For the name of a run, which needs one even if it is about to fail on hub.toml."""
    try:
        return read_config(Path(hub)).code
    except BadInput:
        return Path(hub).name
