"""Newark's 8 February 2013: planned as if nothing were wrong, then replanned in the storm."""

import csv
import shutil

import pytest

from tests.harness import acsp

DATE = "2013-02-08"


@pytest.mark.usefixtures("on_prefect")
def test_the_replan_keeps_what_has_left_and_loads_nothing_cancelled(shared, tmp_path):
    hub, changes = tmp_path / "newark", shared / "hubs/newark/changes.csv"
    leave_out = shutil.ignore_patterns(changes.name, "out")
    shutil.copytree(changes.parent, hub, ignore=leave_out, copy_function=shutil.copyfile)
    hub.chmod(0o755)
    flags = hub, "--date", DATE, "--runs", 1, "--json"
    calm = acsp("run", *flags).json

    shutil.copyfile(changes, hub / changes.name)
    rows = csv.DictReader(changes.read_text().splitlines())
    cancelled = {row["carrier"] for row in rows if row["date"] == DATE}
    assert cancelled & {load["carrier"] for load in calm["loads"]}
    ended = acsp("replan", *flags, "--now", "10:00")
    storm, foreseen = ended.json, acsp("solve", *flags).json

    def gone(plan):
        timed = (load for load in plan["loads"] if load["departs"])
        return [load for load in timed if load["departs"] < f"{DATE}T10:00"]

    assert gone(storm) == [load for load in gone(calm) if load["carrier"] not in cancelled] != []
    assert not cancelled & {load["carrier"] for load in storm["loads"]}
    assert (ended.status, storm["version"], storm["status"]) == (3, 2, "optimal")
    assert storm["shipped_t"] + storm["unshipped_t"] == pytest.approx(calm["shipped_t"])
    assert storm["unshipped_t"] >= foreseen["unshipped_t"]
    cost_change = storm["total_cost"] - calm["total_cost"]
    assert storm["difference"]["cost_change"] == pytest.approx(cost_change)
