"""Locked reviews in format 3, and peer review. No table changes.

An earlier release could not read those reviews, and would show viewers the unapproved ones. This
revision makes it refuse the database instead.
"""

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    pass
