"""The kinds of warning and note. Logic reads these codes, and never a caveat's sentence."""

from enum import StrEnum, auto


class Code(StrEnum):
    """A code is stored and printed as its name in lower case, so a name must never change.

    A stored caveat holds the plain text of its code, so compare with `==` and not with `is`.
    """

    # The tables
    FILE_WARNING = auto()
    FILE_NOTE = auto()
    OLD_DATA = auto()
    STRAY_DATE = auto()
    PART_PERIOD = auto()
    UNKNOWN_SEGMENT = auto()
    IMPLAUSIBLE_LOSS_RATIO = auto()
    IMPLAUSIBLE_RATE = auto()
    SUSPECT_PERIOD = auto()
    PERIOD_LEFT_OUT = auto()
    EXCLUDED_PERIOD_MISSING = auto()

    # Development
    LOSSES_NOT_DEVELOPED = auto()
    COUNTS_NOT_DEVELOPED = auto()
    PREMIUM_NOT_DEVELOPED = auto()
    PREMIUM_GROWS_AT_AUDIT = auto()
    ODD_DEVELOPMENT = auto()
    ODD_LINK_RATIO = auto()
    BOOK_FACTORS_USED = auto()
    THIN_TRIANGLE = auto()
    DEVELOPMENT_INTERPOLATED = auto()
    NO_LINK_RATIO_LEFT = auto()
    MISSING_TAIL = auto()
    SHARED_PATTERN = auto()
    VALUATION_DATE_ASSUMED = auto()
    OTHER_MEASURE_USED = auto()
    ULTIMATE_BELOW_LATEST = auto()
    SELECTION_NOT_USED = auto()
    CREDIBILITY_WEIGHTED_DEVELOPMENT = auto()

    # Large losses
    LOSSES_LIMITED = auto()
    LOSSES_CAPPED = auto()
    EXCESS_ESTIMATED = auto()
    LARGE_LOSSES_INCOMPLETE = auto()
    EXCESS_LOADED_TWICE = auto()
    THIN_EXCESS_LOAD = auto()
    ONE_LOAD_FOR_TWO_LIMITS = auto()

    # Rate and benefit levels
    NO_RATE_HISTORY = auto()
    RATE_LEVEL_FROM_PAYROLL = auto()
    RATE_HISTORY_STARTS_LATE = auto()
    RATE_CHANGES_NOT_COLLECTED = auto()
    NO_MANUAL_PREMIUM = auto()
    RATIO_CARRIED_FORWARD = auto()
    PRICING_FACTOR_NOT_USED = auto()
    EXTENSION_USED = auto()
    EXTENSION_NOT_USED = auto()
    PRICING_FACTOR_OUTDATED = auto()
    POLICY_FIGURES_OUTDATED = auto()
    ILLUSTRATIVE_RATING_PLANS = auto()
    ILLUSTRATIVE_BENEFIT_CHANGES = auto()
    NO_WAGE_INDEX = auto()
    AMENDMENT_WITHOUT_LIMITS = auto()
    WAGE_ADJUSTED_FREQUENCY = auto()
    FREQUENCY_NOT_WAGE_ADJUSTED = auto()

    # Industry groups
    CONSTANT_MIX = auto()
    GROUP_INCOMPLETE = auto()
    GROUP_STARTS_OR_STOPS = auto()
    THIN_GROUP = auto()
    GROUPS_DEVELOP_APART = auto()
    RATE_CHANGE_FOR_GROUP = auto()
    UNKNOWN_GROUP = auto()

    # Indices
    INDEX_MISSING = auto()
    INDEX_GAPS = auto()
    INDEX_JUMPS = auto()
    INDEX_TOO_SHORT = auto()
    INDEX_LESS_FREQUENT = auto()
    INDEX_LEFT_OUT = auto()
    COLLINEAR_INDICES = auto()
    INDEX_MOVES_FAR = auto()
    ECONOMY_HAS_TURNED = auto()

    # The projection
    INFLUENTIAL_PERIOD = auto()
    SHORT_HISTORY = auto()
    WIDE_RANGE = auto()
    NARROW_RANGE = auto()
    LOSSES_END_EARLY = auto()
    SEGMENT_STOPPED = auto()
    COMPONENTS_MISSING = auto()

    # The indication
    LOW_EXPENSES = auto()
    HEAVY_LOAD = auto()
    NO_EXCESS_LOAD = auto()
    RATE_CHANGE_ALREADY_FILED = auto()
    EFFECTIVE_DATE_ASSUMED = auto()
    FULL_CREDIBILITY_ASSUMED = auto()
    SELECTED_OUTSIDE_RANGE = auto()
    TREND_INCOMPLETE = auto()
    WAGES_COUNTED_TWICE = auto()
    TREND_BESIDE_EROSION = auto()
    PAYOUT_TOO_SHORT = auto()

    # The business plan
    PLAN_ON_ANOTHER_SCALE = auto()
    PLAN_PRICE_ASSUMED = auto()
    PLAN_PRICE_NOT_MEASURED = auto()
    PLAN_SEGMENTS_MISSING = auto()
    PLAN_SIZE_HELD = auto()
    PLAN_SIZE_TAKEN = auto()

    # The backtest
    BACKTEST_USES_HINDSIGHT = auto()
    FEW_ORIGINS = auto()
    LATER_SELECTIONS_APPLIED = auto()
    IMMATURE_OUTCOMES = auto()
    UNEQUAL_FORECAST_COUNTS = auto()
    MODEL_NOT_FITTED = auto()


# Faults in the data, which a page shows before other warnings.
URGENT = Code.IMPLAUSIBLE_LOSS_RATIO, Code.STRAY_DATE
