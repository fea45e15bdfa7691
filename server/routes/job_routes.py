"""A job's progress and its result."""

from flask import Blueprint, Response, abort

from server.access import Role, actor, may, requires
from server.routes.transfers import attachment
from services.platform.jobs import Job
from services.workspace import Workspace

_OF_NO_REVIEW = ("worksheets",)


def blueprint(workspace: Workspace) -> Blueprint:
    routes = Blueprint("jobs", __name__)

    @routes.get("/jobs/<job_id>")
    @requires(Role.VIEWER)
    def status(job_id: str) -> dict[str, object]:
        job = visible(workspace, job_id)
        shown = ("state", "active", "fraction", "text", "filename", "warnings")
        error = None if job.done else job.error
        return {name: getattr(job, name) for name in shown} | {"error": error}

    @routes.get("/jobs/<job_id>/file")
    @requires(Role.VIEWER)
    def file(job_id: str) -> Response:
        job = visible(workspace, job_id)
        if not (job.done and job.filename):
            abort(404, "That job has no file.")
        return attachment(workspace.jobs.result(job).content, job.filename)

    return routes


def visible(workspace: Workspace, job_id: str) -> Job:
    """The job, if it exists and this request's user may see it."""
    job = workspace.jobs.get(job_id)
    if job is None:
        abort(404, "That job has expired. Start it again.")
    if actor().role < job.role:
        abort(403, f"This needs the {Role(job.role).name.lower()} role.")
    if withheld(workspace, job):
        abort(403, "Viewers see only this book's approved reviews, and that job is not of one.")
    return job


def withheld(workspace: Workspace, job: Job) -> bool:
    """Asked at each reading, as a review can be withdrawn after its file is made."""
    asked = job.arguments
    if may(Role.ACTUARY) or not asked.get("book"):
        return False
    book = workspace.books.open(asked["book"])
    if not book.approved_only:
        return False
    approved = workspace.reviews.record(book)
    if "review" in asked:
        return asked["review"] not in [each.version.number for each in approved]
    if "versions" in asked:
        used = (set(each.submission.versions) for each in approved if each.submission)
        return not any(asked["versions"].items() <= versions for versions in used)
    return job.name not in _OF_NO_REVIEW
