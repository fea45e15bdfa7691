"""How the selected change is distributed to classes. It moves no figure of the indication."""

from dataclasses import dataclass

from forecasting.core.checks import require_number, require_ratio


@dataclass(frozen=True)
class DistributionSelections:
    """The swing limit is each way from the state's change. With no standard, it is the review's."""

    swing_limit: float = 0.15
    class_standard: float | None = None
    class_loss_limit: float = 250_000

    def __post_init__(self) -> None:
        require_ratio("The swing limit", self.swing_limit, 0, 1)
        require_number("The limit for each claim", self.class_loss_limit, 1, 1e12)
        if self.class_standard is not None:
            require_number("The credibility standard for classes", self.class_standard, 1, 1e7)
