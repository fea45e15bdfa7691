"""One label and one format for each figure of a review. The key is its name in the results."""

from reports.exhibits.exhibit import Column

WHOLE_BOOK = "Whole book"

SEGMENT = Column("segment", "Segment", width=120)
PERIOD = Column("period", "Period", width=92)
MODEL = Column("model", "Model", width=190)

# The data, and its development
PAYROLL = Column("payroll", "Payroll", "amount", 136)
MANUAL_PREMIUM = Column("manual_premium", "Manual premium", "amount")
EARNED_PREMIUM = Column("earned_premium", "Earned premium", "amount")
AGE = Column("age_months", "Age, months", "whole")
LOSSES = Column("losses", "Losses to date", "amount")
REPORTED_LOSS_RATIO = Column("undeveloped_loss_ratio", "Loss ratio to date", "percent")
TO_ULTIMATE = Column("to_ultimate", "Factor to ultimate", "coefficient")
EXPECTED_LOSSES = Column("expected_losses", "Expected losses", "amount")
ULTIMATE_LOSSES = Column("ultimate_losses", "Ultimate losses", "amount")
DEVELOPMENT_ERROR = Column("development_error", "Standard error of the ultimate", "percent", 110)
ULTIMATE_CLAIMS = Column("claim_count", "Ultimate claims", "amount", 90)
LOSS_RATIO = Column("loss_ratio", "Loss ratio", "percent")
NOT_FITTED = Column("note", "Not fitted because", width=200)

# Rate and benefit levels
MANUAL_LEVEL = Column("manual_level", "Manual rate level", "coefficient")
NET_PRICING_FACTOR = Column(
    "merit_factor",
    "Net pricing factor",
    "coefficient",
    how="The average mod, schedule rating and premium discount together: earned ÷ manual premium",
)
COLLECTED_LEVEL = Column("collected_level", "Collected level, R", "coefficient")
TODAYS_LEVEL = Column("level", "Today's collected level", "coefficient")
BENEFIT_LEVEL = Column("benefit_level", "Benefit level, r", "coefficient")
ON_LEVEL_FACTOR = Column("on_level_factor", "On-level factor", "coefficient")
ON_LEVEL_PREMIUM = Column("on_level_premium", "On-level premium", "amount")
ON_LEVEL_LOSS_RATIO = Column("on_level_loss_ratio", "On-level loss ratio", "percent")

# Industry groups
INDUSTRY_MIX = "Industry mix"
INDUSTRY_GROUP = Column("industry_group", "Industry group", width=170)
MIX_FACTOR = Column(
    "mix_factor",
    "Mix factor, M",
    "coefficient",
    how="The loss ratio at the period's mix of industry groups ÷ that at the latest year's mix",
)
LATEST_SHARE = Column("share", "Latest share", "percent")
PLANNED_SHARE = Column("planned_share", "Planned share", "percent")
RELATIVITY = Column("relativity", "Relativity", "factor")

# fs, which only the Forecast page calls by that name
LOSS_COST_INDEX = Column("fs", "Loss cost index", "factor")
WEIGHTED_INDEX = Column(
    "fs_steadied",
    "Credibility-weighted index",
    "factor",
    how="The index that the pooled model fits. It uses development factors that are "
    "credibility-weighted with the book's, and paid losses as well as reported",
)
COST = Column("cost", "Cost", "coefficient")
FREQUENCY = Column("f", "Frequency, f", "factor")
SEVERITY = Column("s", "Severity, s", "factor")

# The projection
PREMIUM = Column("premium", "Premium", "amount")
PROJECTED_LOSS_RATIO = Column("loss_ratio", "Projected loss ratio", "percent")
LOSS_RATIO_RANGES = (
    Column("lower_80", "80% range, from", "percent"),
    Column("upper_80", "80% range, to", "percent"),
    Column("lower_95", "95% range, from", "percent"),
    Column("upper_95", "95% range, to", "percent"),
)
TO_EXPECTED = Column(
    "to_expected",
    "Expected ÷ median",
    "coefficient",
    how="A projection in logs gives the median. This factor converts it to the mean for the rate",
)
TO_MEDIAN = Column("to_median", "Median ÷ expected", "coefficient")
EXPECTED_LOSS_RATIO = Column("expected_loss_ratio", "Expected loss ratio", "percent")
EARNING_WEIGHT = Column("share", "Earning weight", "percent")

# The loss ratio indication
YEAR = Column("year", "Year ending", width=92)
PROJECTED_PREMIUM = Column("projected_premium", "Projected premium", "amount")
PROJECTED_LOSSES = Column("projected_losses", "Projected losses", "amount")
TRENDED_LOSSES = Column("trended", "Trended losses", "amount")
LOSS_COST = Column("loss_cost", "Loss cost per $100 of payroll", "factor", 100)
WEIGHT = Column("weight", "Weight", "percent")
LOSS_RATIO_INDICATION = Column("textbook_change", "Loss ratio indication", "change")
PURE_PREMIUM_RATE = Column("pure_premium_rate", "Pure premium rate", "factor")
PURE_PREMIUM_INDICATION = Column("pure_premium_change", "Pure premium indication", "change")

# The indication
ANNUAL_PREMIUM = Column("premium", "Annual premium", "dollars", 96)
LOADED_LOSS_RATIO = Column("projected_loss_ratio", "Loss ratio with loads", "percent")
EXPENSES = (
    Column("lae_ratio", "LAE", "share"),
    Column("fixed_expense_ratio", "Fixed expense", "share"),
    Column("variable_expense_ratio", "Variable expense", "share"),
    Column("profit_ratio", "Profit", "share"),
)
DISCOUNT = Column("discount_factor", "Discount factor", "coefficient")
UNDERWRITING_PROFIT = Column("underwriting_profit", "Underwriting profit provision", "share")
FORECAST_INDICATION = Column("forecast_change", "Forecast indication", "change")
EXPERIENCE_CHANGE = Column("experience_change", "Change before credibility", "change")
CREDIBILITY = Column("credibility", "Credibility", "percent")
YEARS_SINCE_CHANGE = Column("since", "Years since the last rate change", "hundredths")
COMPLEMENT = Column("complement", "Complement", "change")
INDICATED_CHANGE = Column("indicated_change", "Indicated change", "change", renderer="Swing")
CHANGE_RANGES = tuple(Column(each.key, each.heading, "change") for each in LOSS_RATIO_RANGES)
SELECTED_CHANGE = Column("filed_change", "Selected change", "change")
MANUAL_RATE = Column("manual_rate", "Manual rate", "factor")
COLLECTED_RATE = Column("collected_rate", "Collected rate", "factor")
INDICATED_RATE = Column("indicated_rate", "Indicated rate", "factor")
ADEQUACY = Column("adequacy", "Adequacy", "change")
SHORTFALL = Column("gap", "Annual shortfall", "dollars", 96)
