"""The totals of a table before and after a change, for the Data page and the terminal."""

from data.versions.comparing import Comparison
from reports.exhibits import Column, Holds

_LABELS = {
    "d_ratio": "D-ratio",
    "claim_id": "Claim",
    "accident_id": "Accident",
    "notices": "Reported claims",
}


def label(name: str) -> str:
    """A table's column, or one of its choices, in words."""
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def total_columns(changes: Comparison, was: str, now: str) -> list[Column]:
    """`was` and `now` name the two tables. With three amounts or more, fewer columns are shown."""
    amounts = [each for each in changes.measures if each not in ("rows", "change")]
    roomy, columns = len(amounts) < 3, []
    is_first = "rows" in changes.measures and changes.totals["rows_was"].isna().all()
    for measure in changes.measures:
        title = "Cumulative change" if measure == "change" else label(measure)
        holds: Holds = "change" if measure == "change" else "amount"
        width = 132 if measure in amounts else 116  # room for tens of billions
        if is_first:
            columns.append(Column(f"{measure}_now", title, holds, width))
            continue
        shown = roomy or measure != "rows"
        columns += [
            Column(f"{measure}_was", f"{title}, {was.lower()}", holds, width, shown=roomy),
            Column(f"{measure}_now", f"{title}, {now.lower()}", holds, width, shown=shown),
        ]
        if measure != "rows":
            heading, width = ("Change", 0) if roomy else (f"{title}, change", 112)
            columns.append(Column(f"{measure}_change", heading, "change", width))
    return columns
