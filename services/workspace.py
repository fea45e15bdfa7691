"""Everything that one running app needs, opened once."""

from dataclasses import dataclass

from data.store.pending import Pending
from data.store.records import Store
from services.accounts.audit import Audit
from services.accounts.sessions import Sessions
from services.accounts.users import Users
from services.books.stored import Books
from services.intake.uploads import Uploads
from services.platform.caching import Cache
from services.platform.jobs import Jobs
from services.platform.settings import Settings
from services.rating.inspecting import Inspecting
from services.rating.mods import Mods
from services.rating.plans import Plans
from services.rating.premium import Premium
from services.rating.schedules import Schedules
from services.review.peer.peer_review import PeerReview
from services.review.results import Results
from services.review.reviews import Reviews
from services.review.selecting import Selecting


@dataclass(frozen=True)
class Workspace:
    settings: Settings
    store: Store
    cache: Cache
    books: Books
    results: Results
    uploads: Uploads
    selecting: Selecting
    reviews: Reviews
    plans: Plans
    mods: Mods
    jobs: Jobs
    pending: Pending
    schedules: Schedules
    premium: Premium
    users: Users
    sessions: Sessions
    audit: Audit

    @classmethod
    def open(cls, settings: Settings, cache: Cache | None = None) -> "Workspace":
        store = Store(settings.database)
        books = Books(store)
        books.add_samples()
        cache = cache or Cache(settings, lambda: store.secret("cache"))
        results = Results(books, cache)
        selecting = Selecting(books, results)
        users = Users(store)
        reviews = Reviews(books, results, selecting, users)
        uploads, mods = Uploads(books, results), Mods(books, results)
        schedules = Schedules(books, results)
        jobs = Jobs(store, settings, lambda: opened)
        opened: Workspace = cls(
            settings,
            store,
            cache,
            books,
            results,
            uploads,
            selecting,
            reviews,
            mods.plans,
            mods,
            jobs,
            Pending(store),
            schedules,
            Premium(books, results, selecting, mods, schedules),
            users,
            Sessions(store, settings.sign_in),
            Audit(store),
        )
        return opened

    @property
    def inspecting(self) -> Inspecting:
        return Inspecting(self.books, self.schedules)

    @property
    def peer_review(self) -> PeerReview:
        return PeerReview(self.books, self.reviews, self.users)

    def close(self) -> None:
        self.jobs.stop()
        self.store.close()
