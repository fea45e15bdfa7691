"""Small books that use every table, and reading what was made from them."""

import io
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
from pypdfium2 import PdfDocument

from forecasting import Basis
from forecasting.core.periods import Grain
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from services.review.from_files import from_files

HOSTILE = [
    "=1+1 #strong[x] <b>",
    "North/South: it's [a]*?\\",
    "W" * 60,
    "北京市工伤保险",
    "<r>&amp; {x} $y$ @z</r>",
]
GROUPS = "=Contracting {x}", "period"
EXPENSES = {"lae_ratio": 0.12, "fixed_expense_ratio": 0.06, "variable_expense_ratio": 0.2}
SHARES = {"indemnity": (0.5, 0.8, 0.95, 1), "medical": (0.65, 0.9, 0.98, 1)}


def review(names, *overrides, grain=Grain.YEAR, periods=9, split=True):
    """Triangles with payroll, manual premium and too few claims to be fully credible."""
    rng, rows, last = np.random.default_rng(7), [], 2025 * grain - 1
    for size, name in enumerate(names, 1):
        for period in range(last - periods + 1, last + 1):
            manual = 1e6 * size * 1.03 ** (period - last) * rng.uniform(0.98, 1.02)
            fixed = {"segment": name, "period": grain.label(period), "manual_premium": manual}
            fixed |= {"earned_premium": manual * rng.uniform(0.88, 0.95), "payroll": manual * 55}
            ultimate = manual * 0.28 * rng.lognormal(0, 0.05, 2)
            for age in range(min(4, last - period + 1)):
                parts = {
                    f"reported_losses_{part}": amount * shares[age] * rng.uniform(0.98, 1.02)
                    for amount, (part, shares) in zip(ultimate, SHARES.items(), strict=True)
                }
                losses = parts if split else {"reported_losses": sum(parts.values())}
                valued = {"valuation_date": grain.last_day(period + age).isoformat()}
                rows.append(
                    fixed | valued | losses | {"claim_count": 30.0 * size + min(age, 2) * 3}
                )
    years = pd.date_range("2014-01-01", "2024-12-01", freq="MS")
    tables = {
        "experience": pd.DataFrame(rows),
        "rate_changes": pd.DataFrame(
            {"effective_date": ["2022-04-15", "2024-07-01"], "change": [0.05, -0.02]}
        ),
        "benefit_changes": pd.DataFrame(
            {"effective_date": ["2023-02-28", "2025-10-01"], "change": [0.04, 0.03]}
            | {"component": ["indemnity" if split else "all", "all"]}
        ),
        "indices": pd.DataFrame(
            {"series": "=Jobs", "date": years.strftime("%Y-%m-%d")}
            | {"value": 100 * np.exp(rng.normal(0, 0.004, len(years)).cumsum())}
        ),
    }
    stated = [Override(what, value) for what, value in EXPENSES.items()]
    return chosen(ReviewInputs(tables, Basis(), tuple(stated)), *overrides)


def policy_years(names, *overrides):
    """Premium is 6.5% short until its audit at 36 months. Payroll is given at one valuation."""
    inputs = review(names, *overrides, split=False)
    rows = inputs.tables["experience"].drop(columns="manual_premium")
    years = rows["valuation_date"].str[:4].astype(int) - rows["period"].astype(int)
    rows.loc[years < 2, "earned_premium"] /= 1.065
    rows["payroll"] = rows["payroll"].mask(rows.duplicated(["segment", "period"], keep="last"))
    tables = inputs.tables | {"experience": rows[years > 0]}
    return ReviewInputs(tables, Basis(periods="policy"), inputs.overrides)


def in_groups(inputs, segment):
    """That segment in two groups. The costlier one grows, and has more of the indemnity."""
    rows = inputs.tables["experience"]
    own = rows[rows["segment"] == segment]
    share = 0.2 + 0.04 * own["period"].factorize()[0]
    tilts = {"payroll": 0.3, "manual_premium": 1.1, "earned_premium": 1, "claim_count": 0.8}
    tilts |= {name: 1.5 if "indemnity" in name else 1.2 for name in own.filter(like="_losses")}
    first = own.assign(**{name: own[name] * share * tilt for name, tilt in tilts.items()})
    rest = own.assign(**{name: own[name] - first[name] for name in tilts})
    groups = first.assign(industry_group=GROUPS[0]), rest.assign(industry_group=GROUPS[1])
    inputs.tables["experience"] = pd.concat([*groups, rows.drop(own.index)], ignore_index=True)
    return chosen(inputs, Override("planned_mix", 0.7, GROUPS[0], segment))


def chosen(inputs, *overrides):
    kept = {each.key: each for each in (*inputs.overrides, *overrides)}
    return ReviewInputs(inputs.tables, inputs.basis, tuple(kept.values()))


def workpapers(inputs, title="Test book", **changes):
    paths = {kind: [] for kind in inputs.tables}
    made = from_files(inputs, paths, title, simulated=False)
    return type(made)(**vars(made) | {"made": date(2025, 3, 1)} | changes)


def opened(content, *, values=True):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)


def cell(sheet, row, column, after=""):
    """The cell in the first row that has the label `row`, under the heading `column`."""
    rows = list(sheet.iter_rows())
    rows = rows[next(at for at, r in enumerate(rows) if not after or r[0].value == after) :]
    head, place = next(
        (at, c.column - 1) for at, r in enumerate(rows) for c in r if c.value == column
    )
    labels = (row,) if isinstance(row, str) else row
    return next(r[place] for r in rows[head + 1 :] if set(labels) <= {c.value for c in r[:2]})


def page_texts(content):
    with PdfDocument(content) as document:
        return [page.get_textpage().get_text_range() for page in document]


def pages(content):
    """Each page's text, without the spaces and line breaks that layout decides."""
    return ["".join(text.split()) for text in page_texts(content)]


def says(text, words):
    return "".join(words.split()) in text
