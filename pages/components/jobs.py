"""Long work on a page: its progress, and cancelling it. assets/jobs.js follows it."""

from typing import Any

from dash import ALL, Dash, ctx, dcc, html
from werkzeug.exceptions import Forbidden

from pages import keeping
from pages.components import layout
from pages.components.layout import Node
from pages.view import View
from pages.wiring import on_click
from server import workspace
from server.access import Role, actor
from server.routes.job_routes import visible
from services.platform.jobs import Job, Work


def progress(view: View, job: Job | None, title: str) -> Node:
    """A bar and Cancel while the job is active, why it ended if it has no result, else nothing.

    When it ends the page is drawn again, with the outcome `{"job": id}`.
    """
    if job is None or job.done:
        return None
    keeping.mark_as_passing()
    if job.state == "failed":
        return layout.notice("error", html.Strong(f"{title} did not finish. "), job.error)
    if job.state == "cancelled":
        return layout.notice("note", f"{title} was canceled.")
    named = layout.attributes(aria_label=title)
    cancel = layout.button("Cancel", {"job": job.id, "part": "cancel"}, "button quiet")
    return layout.box(
        "job",
        html.Strong(title),
        html.Span(job.text, id={"job": job.id, "part": "text"}, role="status"),
        html.Progress(id={"job": job.id, "part": "bar"}, value=str(job.fraction), max=1, **named),
        cancel if _may_cancel(job) else None,
        key=job.id,
        **layout.attributes(data_job=job.id, data_status=view.url(f"jobs/{job.id}")),
    )


def worked_out(view: View, work: Work, asked: dict[str, Any], title: str) -> tuple[Any, Node]:
    """The JSON that an actuary's job gives, or else None and what to show in its place."""
    jobs = view.workspace.jobs
    job = jobs.find(work, asked)
    if job is None or (view.query.get("again") == job.id and not job.done):
        job = jobs.start(work, asked, actor().name, role=Role.ACTUARY, wait=0.3)
    if job.done:
        return jobs.result(job), None
    again = dcc.Link("Try again", href=view.link(view.path, **view.query | {"again": job.id}))
    return None, layout.box(
        "stack tight", progress(view, job, title), None if job.active else again
    )


def register(app: Dash) -> None:
    @on_click(app, Role.VIEWER, {"job": ALL, "part": "cancel"})
    def cancel() -> None:
        job = visible(workspace(), str(ctx.triggered_id["job"]))
        if not _may_cancel(job):
            raise Forbidden("Only an actuary may cancel what someone else started.")
        workspace().jobs.cancel(job.id)


def _may_cancel(job: Job) -> bool:
    return actor().name == job.actor or actor().role >= Role.ACTUARY
