"""The loss cost multiplier, line by line as the filing forms work it out."""

from dataclasses import dataclass


def loss_cost_multiplier(modification: float, expenses_and_profit: float) -> float:
    """LCM = loss cost modification ÷ (1 − expenses − profit). Oregon form 440-3614.

    >>> round(loss_cost_multiplier(1, 0.27), 2)
    1.37
    """
    return modification / (1 - expenses_and_profit)


def offsetting_multiplier(lcm: float, change: float, wanted: float = 0.0) -> float:
    """The multiplier that turns a circular's change into the one wanted.

        offsetting LCM = LCM × (1 + wanted) ÷ (1 + change)

    >>> round(offsetting_multiplier(1.2, -0.2), 3), round(offsetting_multiplier(1.2, -0.2, 0.1), 3)
    (1.5, 1.65)
    """
    return lcm * (1 + wanted) / (1 + change)


@dataclass(frozen=True)
class ImpliedMultiplier:
    """Expenses and profit are shares of the indicated premium, and `loss_and_lae` of today's."""

    current_lcm: float
    loss_and_lae: float
    modification: float
    fixed: float
    variable: float
    profit: float
    expected_loss_ratio: float
    implied_lcm: float
    change: float


def implied_multiplier(
    current: float, indicated: float, *, fixed: float, variable: float, profit: float
) -> ImpliedMultiplier:
    """The multiplier at which the present loss costs give the indicated change.

        loss and LAE ratio  = (1 + indicated) × (1 − variable − profit) − fixed
        modification        = current multiplier × loss and LAE ratio

    That ratio is the one behind the indication, so it is after credibility and investment income.
    Fixed expense is a share of today's premium, and is restated to the indicated premium.

    >>> found = implied_multiplier(1.4, 0.05, fixed=0.07, variable=0.15, profit=0.05)
    >>> round(found.loss_and_lae, 4), round(found.modification, 4), round(found.implied_lcm, 4)
    (0.77, 1.078, 1.47)
    """
    loss_and_lae = (1 + indicated) * (1 - variable - profit) - fixed
    modification, restated = current * loss_and_lae, fixed / (1 + indicated)
    expenses = restated + variable + profit
    lcm = loss_cost_multiplier(modification, expenses)
    provisions = restated, variable, profit, 1 - expenses
    return ImpliedMultiplier(
        current, loss_and_lae, modification, *provisions, lcm, lcm / current - 1
    )
