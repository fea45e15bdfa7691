"""The tables that price a law change."""

from data.tables.kind import FOR_EVERY_SEGMENT, Column, TableKind

WAGES = TableKind(
    "wages",
    "Wages",
    "How injured workers' wages spread about the average, for pricing a law change.",
    (
        FOR_EVERY_SEGMENT,
        Column(
            "wage_ratio",
            "share",
            "A band's mean wage ÷ the average weekly wage: 0.75 or 75%.",
            required=True,
            aliases=("relative_wage", "ratio_to_average", "ratio_to_average_wage", "ratio_to_saww"),
        ),
        Column(
            "workers",
            "share",
            "The number or share of workers in the band, not cumulative.",
            required=True,
            aliases=("number_of_workers", "share_of_workers", "worker_count", "employees"),
        ),
    ),
    key=("segment", "wage_ratio"),
    example=(("wage_ratio", "workers"), (0.4, 150), (0.7, 280), (1.0, 310), (1.4, 180), (2.3, 80)),
)
DURATIONS = TableKind(
    "durations",
    "Durations",
    "How long disabilities last, for pricing a law change.",
    (
        FOR_EVERY_SEGMENT,
        Column(
            "days",
            "number",
            "Days of disability. Include those too short to be paid, day by day if you can.",
            required=True,
            aliases=("duration_days", "duration_in_days", "days_of_disability", "days_lost"),
        ),
        Column(
            "claims",
            "share",
            "The number or share of disabilities that last that long, not cumulative.",
            required=True,
            aliases=("number_of_claims", "share_of_claims", "claim_count", "cases"),
        ),
    ),
    key=("segment", "days"),
    example=(("days", "claims"), (2, 240), (5, 180), (10, 170), (21, 160), (60, 190), (250, 60)),
)
