"""FRED series worth trying as indices."""

from dataclasses import dataclass

from forecasting import IndexInfo, InputError

# Postal code, FIPS code and name.
_STATES = """AL 01 Alabama, AK 02 Alaska, AZ 04 Arizona, AR 05 Arkansas, CA 06 California,
CO 08 Colorado, CT 09 Connecticut, DE 10 Delaware, DC 11 District of Columbia, FL 12 Florida,
GA 13 Georgia, HI 15 Hawaii, ID 16 Idaho, IL 17 Illinois, IN 18 Indiana, IA 19 Iowa, KS 20 Kansas,
KY 21 Kentucky, LA 22 Louisiana, ME 23 Maine, MD 24 Maryland, MA 25 Massachusetts, MI 26 Michigan,
MN 27 Minnesota, MS 28 Mississippi, MO 29 Missouri, MT 30 Montana, NE 31 Nebraska, NV 32 Nevada,
NH 33 New Hampshire, NJ 34 New Jersey, NM 35 New Mexico, NY 36 New York, NC 37 North Carolina,
ND 38 North Dakota, OH 39 Ohio, OK 40 Oklahoma, OR 41 Oregon, PA 42 Pennsylvania,
RI 44 Rhode Island, SC 45 South Carolina, SD 46 South Dakota, TN 47 Tennessee, TX 48 Texas,
UT 49 Utah, VT 50 Vermont, VA 51 Virginia, WA 53 Washington, WV 54 West Virginia, WI 55 Wisconsin,
WY 56 Wyoming"""


@dataclass(frozen=True)
class State:
    code: str
    fips: str
    name: str


@dataclass(frozen=True)
class Suggestion:
    """A state's `pattern` holds {code} or {fips}."""

    name: str
    pattern: str
    about: str
    info: IndexInfo

    @property
    def by_state(self) -> bool:
        return "{" in self.pattern

    def series_id(self, state: State | None) -> str:
        if not self.by_state:
            return self.pattern
        if state is None:
            raise InputError(f"{self.name} needs a state.")
        return self.pattern.format(code=state.code, fips=state.fips)


STATES = tuple(State(*entry.strip().split(" ", 2)) for entry in _STATES.split(","))
_BY_NAME = {name.casefold(): state for state in STATES for name in (state.code, state.name)}
_BY_NAME["washington dc"] = _BY_NAME["dc"]
_JOBS, _PAYROLL, _WAGE, _OTHER = (
    IndexInfo(role=role, publication_lag=1) for role in ("employment", "payroll", "wage", "other")
)
SUGGESTED = (
    Suggestion("US employment", "PAYEMS", "All nonfarm jobs. BLS, monthly.", _JOBS),
    Suggestion("US construction jobs", "USCONS", "Construction jobs. BLS, monthly.", _OTHER),
    Suggestion("US manufacturing jobs", "MANEMP", "Manufacturing jobs. BLS, monthly.", _OTHER),
    Suggestion("US payroll", "A576RC1", "Wages and salaries paid. BEA, monthly.", _PAYROLL),
    Suggestion("US wages", "AHETPI", "Hourly earnings, not supervisors. BLS, monthly.", _WAGE),
    Suggestion("US medical prices", "CPIMEDSL", "Consumer prices of care. BLS, monthly.", _OTHER),
    Suggestion("State employment", "{code}NA", "All nonfarm jobs. BLS, monthly.", _JOBS),
    Suggestion(
        "State payroll",
        "{code}WTOT",
        "Wages and salaries paid. BEA, quarterly.",
        IndexInfo(role="payroll", publication_lag=3),
    ),
    Suggestion(
        "State wages",
        "SMU{fips}000000500000003",
        "Private hourly earnings from 2007, not seasonally adjusted. BLS, monthly.",
        _WAGE,
    ),
)


def state_named(text: str) -> State | None:
    """By its name or postal code, in any letter case, with or without periods."""
    return _BY_NAME.get(" ".join(text.replace(".", "").replace(",", " ").casefold().split()))


def suggestion_for(series_id: str) -> Suggestion | None:
    matches = (s for s in SUGGESTED if any(s.series_id(state) == series_id for state in STATES))
    return next(matches, None)
