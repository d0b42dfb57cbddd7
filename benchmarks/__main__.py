"""`python -m benchmarks [AREA...]` prints the tables of docs/benchmarks.md."""

import importlib
import sys
from pathlib import Path
from typing import Literal, get_args

import cyclopts

Area = Literal["solver", "night", "limits", "reading", "pipeline", "warehouse", "reports"]


def main(*areas: Area, hubs: Path = Path("../shared/hubs")) -> None:
    """Measure each target, and exit with status 1 if one is missed.

    Parameters
    ----------
    areas
        What to measure; everything by default.
    hubs
        The folder of hubs that holds optima.csv.
    """
    if not (hubs / "optima.csv").is_file():
        sys.exit(f"{hubs} holds no optima.csv: name the folder of hubs with --hubs")
    all_met = True
    for area in areas or get_args(Area):
        print(f"\n## {area.capitalize()}\n\n| What | Measured | Target | Met |\n|---|---|---|---|")
        for figure in importlib.import_module(f"benchmarks.{area}").measure(hubs.resolve()):
            met = "yes" if figure.met else "**no**"
            print(f"| {figure.what} | {figure.measured} | {figure.target} | {met} |", flush=True)
            all_met &= figure.met
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    cyclopts.run(main)
