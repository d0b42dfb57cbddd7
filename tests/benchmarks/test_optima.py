"""The benchmark's yardsticks: the peer is right, and a missed target shows as missed."""

import statistics
from decimal import Decimal

import pytest

from acsp_engine import Settings
from benchmarks.optima import Race, crow_quality, lead, matched, race, read_days, timed_solve
from benchmarks.peer import PeerResult, solve_textbook


@pytest.fixture(scope="module")
def days(shared):
    hubs = read_days(shared / "hubs", "guarulhos", "newark")
    return {day.name: day for hub in hubs.values() for day in hub}


@pytest.fixture(scope="module")
def solved(days):
    return timed_solve(days["guarulhos 2021-01-15"], Settings(runs=2))


@pytest.mark.parametrize("name", ["guarulhos 2021-03-15", "newark 2013-02-04", "newark 2013-02-09"])
def test_the_peer_finds_the_published_optimum(days, name):
    day = days[name]
    peer = solve_textbook(day.instance)
    assert peer.optimal and peer.shortfall_kg == day.shortfall_kg
    assert peer.cost == pytest.approx(float(day.cost), abs=0.01)


def against(solved, **changes):
    return solved._replace(day=solved.day._replace(**changes))


def test_a_row_is_matched_only_by_its_own_cost_and_shortfall_with_a_proof(solved):
    dearer, cheaper = solved.day.cost + 5, solved.day.cost - 5
    unproved = solved._replace(solution=solved.solution.replace(status="feasible"))
    assert matched("", [solved, against(solved, cost=dearer, is_proved=False)]).met
    for miss in (
        unproved,
        against(solved, cost=dearer),
        against(solved, cost=cheaper),
        against(solved, cost=cheaper, is_proved=False),
        against(solved, shortfall_kg=1),
    ):
        figure = matched("", [solved, miss])
        assert not figure.met and figure.measured.startswith("1 of 2")


def test_a_race_against_a_wrong_answer_is_void(solved):
    assert race(solved, 1).peer.optimal
    with pytest.raises(RuntimeError, match="peer disagrees"):
        race(against(solved, cost=solved.day.cost + 1), 1)


def test_a_lead_over_a_stopped_peer_is_a_least_figure(solved):
    ours, peer = solved._replace(seconds=2.0), PeerResult(1.0, 1.0, 0, True, seconds=20.0)
    assert lead("", [Race(ours, peer)], 10).met and not lead("", [Race(ours, peer)], 11).met
    stopped = lead("", [Race(ours, peer._replace(optimal=False))], 10)
    assert stopped.measured.startswith("at least 10.0×")
    unproved = ours._replace(solution=ours.solution.replace(status="feasible"))
    assert not lead("", [Race(unproved, peer)], 1).met


def test_crow_quality_is_that_of_the_worst_day(solved):
    worse = against(solved, name="worse", cost=solved.day.cost / Decimal("1.01"))
    assert crow_quality("", [solved], min, 0.002).met
    figure = crow_quality("", [solved, worse], statistics.fmean, 0.002)
    assert not figure.met and "(worse)" in figure.measured
