"""Seeded tables, written in a random mix of the forms that people use, read back as they were."""

import csv
import datetime as dt
import io
import random
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

import pytest

from tests.warehouse.reading.hubs import workbook

ROUTES = {"CAN": ["CAN", " can "], "PEK": ["PEK", "北京"], "010": ["010"], "3E5": ["3E5", "3e5"]}
HEADINGS = {
    "en": "Date|ROUTE|Ready at|Weight ({})|Flight No.|Capacity [{}]|Cost per tkm|Total|Night mail",
    "zh": "日期|航线|就绪时间|重量（{}）|航班号|载量（{}）|运价（元/吨公里）|合计|邮件日报",
    "tw": "日期|航線|就緒時間|重量（{}）|航班號|載量（{}）|運價（元/噸公里）|合計|郵件日報",
}
UNITS = {
    Decimal(1000): {"en": "t", "zh": "吨", "tw": "噸"},
    Decimal(1): {"en": "kg", "zh": "千克", "tw": "公斤"},
    Decimal("0.45359237"): {"en": "lbs", "zh": "磅", "tw": "磅"},
}
ENCODINGS = {"en": "cp1252", "zh": "gb18030", "tw": "big5"}
FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")
DATES = [dt.date(2022, 11, day) for day in (28, 1, 8)]  # the first shows which part is the day


class Style:
    def __init__(self, seed):
        self.random = random.Random(seed)
        pick = self.random.choice
        language = pick(list(HEADINGS))
        self.factor = pick(list(UNITS))
        words = HEADINGS[language].replace("{}", UNITS[self.factor][language]).split("|")
        names = "date", "route", "ready", "weight", "flight", "capacity", "rate", "total", "title"
        self.words = dict(zip(names, words, strict=True))
        self.is_workbook = pick([True, False, False])
        self.is_native = self.is_workbook and pick([True, False])
        self.encoding = pick(["utf-8", "utf-8-sig", "utf-16", ENCODINGS[language]])
        self.is_western = self.encoding == "cp1252"
        self.marks = pick([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")])
        self.is_full_width = not self.is_western and pick([True, False, False])
        self.dates = pick(
            ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y"]
            + ([] if self.is_western else ["%Y年%m月%d日"])
        )
        self.times = pick(["%H:%M", "%H%M", "%H:%M:%S", "%I:%M %p"])

    def route(self, route):
        return self.random.choice([n for n in ROUTES[route] if n.isascii() or not self.is_western])

    def figure(self, value):
        if self.is_native:
            return float(value)
        text = f"{value:,f}".translate({ord("."): self.marks[0], ord(","): self.marks[1]})
        return text.translate(FULL_WIDTH) if self.is_full_width else text

    def date(self, date):
        return date if self.is_native else date.strftime(self.dates)

    def time(self, minute):
        time = dt.time(*divmod(minute, 60))
        return time if self.is_native else time.strftime(self.times)

    def file(self, rows):
        pick = self.random.choice
        if pick([True, False]):
            rows.insert(self.random.randint(1, len(rows)), [])
        rows = pick([[], [[self.words["title"]], []]]) + rows
        indent = pick([[], [""]])
        rows = [indent + row for row in rows]
        if self.is_workbook:
            return "xlsx", workbook({"Sheet1": rows})
        text, separator, end = io.StringIO(), pick(",;\t"), pick(["\n", "\r\n", "\r"])
        text.write(pick(["", f"sep={separator}{end}"]))
        quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
        return "csv", text.getvalue().removesuffix(pick(["", end])).encode(self.encoding)

    def shuffled(self, rows):
        order = self.random.sample(range(len(rows[0])), len(rows[0]))
        return [[row[position] for position in order] for row in rows]

    def amount(self):
        return Decimal(self.random.randrange(1, 500_000)) / 100 + Decimal("0.00")


def long_volumes(style):
    words, pick = style.words, style.random.choice
    mail = [(date, pick(list(ROUTES)), pick([30, 360, 1290]), style.amount()) for date in DATES * 4]
    rows = [[words[name] for name in ("date", "route", "ready", "weight")]]
    rows += [[style.date(d), style.route(r), style.time(t), style.figure(w)] for d, r, t, w in mail]
    if pick([True, False]):
        rows.append([words["total"], "", "", style.figure(sum(row[3] for row in mail))])
    return mail, style.shuffled(rows)


def wide_volumes(style):
    weights = {route: [style.amount() for _ in DATES] for route in ROUTES}
    words = style.words
    rows = [[words["weight"]], [words["route"], *map(style.date, DATES), words["total"]]]
    rows += [[style.route(r), *map(style.figure, [*row, sum(row)])] for r, row in weights.items()]
    mail = [(d, r, None, w) for r, row in weights.items() for d, w in zip(DATES, row, strict=True)]
    return mail, rows


@pytest.mark.parametrize("seed", range(48))
def test_tables_read_back_as_they_were_written(hub, seed):
    style = Style(seed)
    mail, rows = (long_volumes if seed % 4 else wide_volumes)(style)
    suffix, data = style.file(rows)
    hub.volumes(data, f"mail.{suffix}")
    flights = [
        (f"0{n}", route, style.amount(), style.amount() / 100) for n, route in enumerate(ROUTES)
    ]
    rows = [[style.words[name] for name in ("flight", "route", "capacity", "rate")]]
    rows += [[f, style.route(r), style.figure(c), style.figure(p)] for f, r, c, p in flights]
    suffix, data = style.file(style.shuffled(rows))
    read = hub.write(f"flights.{suffix}", data).read()

    kg = Counter()
    for *lot, weight in mail:
        kg[tuple(lot)] += weight * style.factor
    lots = read.lots.select("date", "route", "ready_min", "weight_kg").rows()
    assert {row[:3]: row[3] for row in lots} == {
        lot: weight.to_integral_value(ROUND_HALF_UP) for lot, weight in kg.items()
    }
    got = read.tables.flights.select("flight", "route", "capacity_kg", "cost_per_tkm").rows()
    assert [(f, r, c, Decimal(p)) for f, r, c, p in got] == [
        (f, r, int(c * style.factor), p) for f, r, c, p in flights
    ]
