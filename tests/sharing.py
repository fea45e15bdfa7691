"""Fits, ratings and reconciled uploads, kept for the whole run, since tests ask for the same ones.

The product's cache keys name the code, the tables and the selections. So a test is given another's
result only where it would have worked out the same one, and it gets a copy of its own.
"""

import pickle

from data.files.writing import write_file
from data.versions.reconciling import Reconciliation
from forecasting import Backtest, Indication
from forecasting.outlook.nowcasting import Nowcast
from forecasting.outlook.scenarios import Outcome, Setting
from forecasting.review.inputs import ReviewFit
from rating.experience.mods import BookRating
from rating.experience.plan_testing import PlanTest
from rating.schedule.book import ScheduleRating
from rating.schedule.calibration.estimates import Calibration
from services.platform.caching import MemoryCache

_FITS = ReviewFit | Indication | Backtest | Nowcast | Setting | Outcome
_RATINGS = BookRating | PlanTest | ScheduleRating | Calibration


def _is_slow(value):
    match value:
        case (_, Reconciliation()):
            return True
    return isinstance(value, _FITS | _RATINGS)


def cache_sharing_fits(folder):
    """A class to stand in for MemoryCache, in any process."""

    class Sharing(MemoryCache):
        def get(self, key):
            if super().get(key) is None and (folder / key).exists():
                super().set(key, pickle.loads((folder / key).read_bytes()))
            return super().get(key)

        def set(self, key, value):
            if _is_slow(value):
                write_file(folder / key, pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
            return super().set(key, value)

    return Sharing
