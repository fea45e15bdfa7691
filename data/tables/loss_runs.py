"""A loss run and its premium, which are not stored, but become experience."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from data.tables.history import EXPERIENCE
from data.tables.kind import Column, TableKind, required

PARTS = ("indemnity", "medical")
POLICY_COLUMNS = ("policy_year", "policy_date")
_AMOUNTS = {  # what each holds, and the words for it
    "paid": ("To date.", "paid paid_to_date payments"),
    "reserve": (
        "The case reserve. Give it or incurred.",
        "reserve reserves case_reserve case_reserves outstanding os case",
    ),
    "incurred": ("Paid and reserved.", "incurred reported"),
}
_ALIASES = {
    "claim_id": "claim claim_number claim_no claim_num claim_nbr",
    "accident_date": """
        date_of_accident date_of_loss date_of_injury loss_date injury_date acc_date occurrence_date
        dol doi doa""",
    "policy_year": """
        py policy_yr policy_effective_year underwriting_year underwriting_yr uw_year uw_yr uwy uy
        year_of_account""",
    "policy_date": """
        policy_effective_date policy_effective effective_date policy_start policy_start_date
        policy_inception policy_inception_date inception inception_date policy_begin_date
        policy_from""",
}


def _amounts(name: str, about: str, words: str) -> Iterator[Column]:
    forms = ("{}", "total_{}", "{}_total", "{}_loss", "{}_losses", "loss_{}", "{}_amount")
    names = (form.format(word) for form in forms for word in words.split())
    # Reported alone is as often a date, so it is only a loose name.
    yield Column(name, "money", about, aliases=tuple(n for n in names if n != "reported"))
    about = "Give indemnity and medical together."
    for part in PARTS:
        pairs = product(words.split(), (part, part[:3]))
        aliases = tuple(alias for a, b in pairs for alias in (f"{a}_{b}", f"{b}_{a}"))
        yield Column(f"{name}_{part}", "money", about, aliases=aliases)


_VALUED = EXPERIENCE.column("valuation_date")
LOSS_RUN = TableKind(
    "loss_run",
    "Loss run",
    "Each claim at each valuation. With premium, it becomes triangles of losses and counts.",
    (
        EXPERIENCE.column("segment"),
        Column("claim_id", "text", "Without it, each row is a claim."),
        required("accident_date", "date", "2024-03-15."),
        Column(
            "policy_year", "year", "For a policy-year book: the year in which the policy began."
        ),
        Column(
            "policy_date",
            "date",
            "The policy's effective date: in place of its year, and for policy quarters or months.",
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
    aliases=_ALIASES,
)
PREMIUM = TableKind(
    "premium",
    "Premium",
    "Earned premium by period, to go with a loss run.",
    (
        EXPERIENCE.column("segment"),
        replace(EXPERIENCE.column("industry_group"), about="For wide triangles by group."),
        EXPERIENCE.column("period"),
        replace(_VALUED, about="For a policy period's premium at each audit."),
        replace(EXPERIENCE.column("earned_premium"), about="As collected."),
        *map(EXPERIENCE.column, ("manual_premium", "payroll")),
    ),
    key=EXPERIENCE.key,
    example=(
        ("segment", "period", "earned_premium"),
        ("Example", "2023", 24000),
        ("Example", "2024", 25000),
    ),
)
