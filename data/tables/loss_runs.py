"""A loss run and its premium, which are not stored, but become experience."""

from dataclasses import replace

from data.tables.history import EXPERIENCE
from data.tables.kind import Column, TableKind

PARTS = ("indemnity", "medical")
_AMOUNTS = {
    "paid": ("To date.", ("paid", "paid_to_date", "payments")),
    "reserve": (
        "The case reserve. Give it or incurred.",
        ("reserve", "reserves", "case_reserve", "case_reserves", "outstanding", "os", "case"),
    ),
    "incurred": ("Paid and reserved.", ("incurred", "reported")),
}


def _amounts(name: str, about: str, words: tuple[str, ...]) -> list[Column]:
    forms = ("{}", "total_{}", "{}_total", "{}_loss", "{}_losses", "loss_{}", "{}_amount")
    # Reported alone is as often a date, so it is only a loose name.
    aliases = tuple(alias for f in forms for w in words if (alias := f.format(w)) != "reported")
    whole = Column(name, "money", about, aliases=aliases)
    parts = (
        Column(
            f"{name}_{part}",
            "money",
            "Give indemnity and medical together.",
            aliases=tuple(
                form
                for word in words
                for short in (part, part[:3])
                for form in (f"{word}_{short}", f"{short}_{word}")
            ),
        )
        for part in PARTS
    )
    return [whole, *parts]


_VALUED = EXPERIENCE.column("valuation_date")
LOSS_RUN = TableKind(
    "loss_run",
    "Loss run",
    "Each claim at each valuation. With premium, it becomes triangles of losses and counts.",
    (
        EXPERIENCE.column("segment"),
        Column(
            "claim_id",
            "text",
            "Without it, each row is a claim.",
            aliases=("claim", "claim_number", "claim_no", "claim_num", "claim_nbr"),
        ),
        Column(
            "accident_date",
            "date",
            "2024-03-15.",
            required=True,
            aliases=(
                *("date_of_accident", "date_of_loss", "date_of_injury", "loss_date", "injury_date"),
                *("acc_date", "occurrence_date", "dol", "doi", "doa"),
            ),
        ),
        replace(_VALUED, about="Or a title such as 'Valued as of 2024-12-31'."),
        *(column for name, each in _AMOUNTS.items() for column in _amounts(name, *each)),
    ),
    key=("segment", "claim_id", "valuation_date"),
    example=(
        ("segment", "claim_id", "accident_date", "valuation_date", "paid", "reserve"),
        ("Example", "C-1", "2023-03-15", "2023-12-31", 4200, 9000),
        ("Example", "C-1", "2023-03-15", "2024-12-31", 11800, 2500),
        ("Example", "C-2", "2024-08-20", "2024-12-31", 900, 0),
    ),
)
PREMIUM = TableKind(
    "premium",
    "Premium",
    "Earned premium by period, to go with a loss run.",
    (
        *map(EXPERIENCE.column, ("segment", "period")),
        replace(EXPERIENCE.column("earned_premium"), about="As collected."),
        *map(EXPERIENCE.column, ("manual_premium", "payroll")),
    ),
    key=("segment", "period"),
    example=(
        ("segment", "period", "earned_premium"),
        ("Example", "2023", 24000),
        ("Example", "2024", 25000),
    ),
)
