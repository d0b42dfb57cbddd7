"""report.html: a published plan on one page that needs no network and no script."""

from functools import partial

from acsp_engine.audit import RULE_OF_THUMB
from acsp_engine.difference import difference
from warehouse.clock import clock_text
from warehouse.publication import Publication
from warehouse.reports.charts import convergence_chart, cost_chart, timeline_chart
from warehouse.reports.headlines import edition, headlines
from warehouse.reports.loading import departures, left_behind, route_loadings
from warehouse.reports.pages import render
from warehouse.reports.words import Words

LARGEST_BYTES = 1_000_000
# A report that would be larger lists fewer rows in each table, and says how many it leaves out.
_ROW_LIMITS = 1000, 400, 150, 30


def report_html(publication: Publication, previous: Publication | None) -> str:
    instance, solution = publication.instance, publication.solution
    plan, words = solution.plan, Words(publication.language)
    routes = route_loadings(instance, plan)
    flying = {launch.freighter for launch in plan.launches}
    curves = {words("One seed's search"): [run.history for run in solution.runs]}
    page = partial(
        render,
        "report.html",
        words,
        publication=publication,
        instance=instance,
        solution=solution,
        plan=plan,
        clock=partial(clock_text, instance),
        edition=edition(publication, words),
        headlines=headlines(publication, words),
        left_behind=left_behind(plan),
        routes=routes,
        freighters=[each for each in departures(instance, plan) if each.is_freighter],
        on_the_ground=[each for each in instance.freighters if each.id not in flying],
        timeline=timeline_chart(instance, routes, words),
        cost_chart=cost_chart(plan.costs, words),
        convergence=convergence_chart(curves, solution.lower_bound, publication.language),
        rule_of_thumb=RULE_OF_THUMB,
        previous=previous,
        change=previous and difference(previous.solution.plan, plan),
    )
    for limit in _ROW_LIMITS:
        html = page(limit=limit)
        if len(html.encode()) < LARGEST_BYTES:
            break
    return html
