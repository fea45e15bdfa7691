"""A book's exposure at its loss costs and multipliers, for mods, schedule rating and premium."""

from datetime import date

import pandas as pd

from rating.pricing.dated_rates import DatedRates
from rating.pricing.manual_rates import PricedExposure, price_exposure
from services.books.stored import Book
from services.review.results import Results

PRICED_FROM = ("multipliers", "policies")  # beside the classes and exposure tables


def has_loss_costs(results: Results, book: Book) -> bool:
    return bool(results.table(book, "classes").filter(["loss_cost"]).count().any())


def priced(results: Results, book: Book, exposure: pd.DataFrame, on: date | None) -> PricedExposure:
    if not (book.has("multipliers") and has_loss_costs(results, book)):
        return PricedExposure(exposure)
    classes, multipliers, policies = (results.table(book, k) for k in ("classes", *PRICED_FROM))
    return price_exposure(exposure, classes, multipliers, policies, on)


def exposure_on(results: Results, book: Book, on: date | None) -> PricedExposure:
    """With no date, it is at the latest rates."""

    def compute() -> PricedExposure:
        return priced(results, book, results.table(book, "exposure"), on)

    kinds = ("classes", "exposure", *PRICED_FROM)
    return results.cached(f"exposure on {on}", book, kinds, compute, shared=False)


def sources(results: Results, book: Book) -> list[str]:
    """Those of `PRICED_FROM` to name as a rating's data: none, if it has only manual rates."""
    used = book.has("exposure") and exposure_on(results, book, None).from_loss_costs
    return [kind for kind in PRICED_FROM if used and book.has(kind)]


def change_days(results: Results, book: Book) -> set[date]:
    """The days from which a loss cost or a multiplier holds, if the exposure is priced by them."""
    if not sources(results, book):
        return set()
    costs = DatedRates.loss_costs(results.table(book, "classes"))
    lcms = DatedRates.multipliers(results.table(book, "multipliers"))
    return {date.fromordinal(day) for each in (costs, lcms) for day in each.rows["day"].unique()}
