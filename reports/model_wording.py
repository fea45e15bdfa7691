"""The models in plain words, for pages and papers."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from forecasting import Forecast, SegmentForecast
from forecasting.core.errors import some_of
from forecasting.models import AUTO, MODELS, POOLED
from forecasting.models.auto import MAJORITY, in_a_sentence
from forecasting.validation.backtesting import WITHOUT_INDICES
from reports import wording


def model_name(model: str) -> str:
    if model == WITHOUT_INDICES:
        return f"{AUTO.title}, without indices"
    return MODELS[model].title


def description(model: str, *, alone: bool) -> str:
    """The method in a sentence or two. A book of one segment is `alone`."""
    spec = MODELS[model]
    return spec.description_alone if alone and spec.description_alone else spec.description


def account(result: Forecast, segment: str = "", *, pooled_with_others: bool = False) -> str:
    """What a segment's projection rests on, or the book's, with no actuary's terms.

    It is empty for a review that was locked before its links were kept.
    """
    members = [result[name] for name in ([segment] if segment else result.total.segments)]
    members = [each for each in members if not each.reason]
    if not members or any(each.links is None for each in members):
        return ""
    chosen = Counter(each.selections.model for each in members)
    model = chosen.most_common(1)[0][0]
    usual = [each for each in members if each.selections.model == model]
    several = pooled_with_others or sum(not each.reason for each in result.segments) > 1
    sentences = [_basis(usual, model, several=several)]
    if others := len(members) - len(usual):
        sentences.append(f"The actuary chose another model for {wording.count(others, 'segment')}.")
    for components, count in Counter(filter(None, map(_components, members))).items():
        where = f" in {wording.count(count, 'segment')}" if count < len(members) else ""
        sentences.append(f"Claim costs are projected by component ({components}){where}.")
    return " ".join(sentences)


def _basis(members: Sequence[SegmentForecast], model: str, *, several: bool) -> str:
    links = (each.links["index"] for each in members if each.links is not None)
    followed = some_of(names) if (names := list(dict.fromkeys(n for x in links for n in x))) else ""
    if not MODELS[model].pools:
        on = f", on {followed}" if followed else ""
        return f"The actuary chose the model: {model_name(model).lower()}{on}."
    text = _blended(members, followed, several=several)
    if followed or not any(len(each.terms) for each in members):
        return f"{text}. {borrowing(members)}".strip()
    if any(each.tested for each in members):
        return f"{text}. No index showed a link, so none is used."
    if members[0].tested is None:  # locked before the tested indices were kept
        return f"{text}. No index is used."
    return f"{text}. No index is used, as none could be tested."


def borrowing(members: Sequence[SegmentForecast]) -> str:
    """How much of the response comes from outside the book, or "" if none does."""
    first = next((rows for each in members if len(rows := each.borrowed)), None)
    if first is None:
        return ""
    share, name = 1 - first["credibility"].mean(), first["index"].iloc[0]
    if share < 0.005:
        return f"The response to {name} is the book's own."
    return (
        f"The response to {name} puts {wording.chance(share)} of its weight on a figure from "
        "outside the book, and the rest on the book's own history."
    )


def _blended(members: Sequence[SegmentForecast], followed: str, *, several: bool) -> str:
    """The pooled model comes first only if it has most of the weight."""
    pooled = f"{followed} and their own trend" if followed else "their own trend"
    if several:
        pooled += ", with each segment credibility-weighted against the book"
    tables = (each.blend for each in members if each.blend is not None)
    blends = [dict(zip(rows["model"], rows["weight"], strict=True)) for rows in tables]
    models = dict.fromkeys(name for each in blends for name in each)
    weights = {name: fmean(each.get(name, 0) for each in blends) for name in models}
    own = weights.pop(POOLED.name, 1.0)
    mixed = " and ".join(
        f"{wording.chance(weight)} of the weight on {in_a_sentence(MODELS[name])}"
        for name, weight in weights.items()
        if weight >= 0.005
    )
    if mixed and any(each != blends[0] for each in blends):
        mixed = f"an average of {mixed}"
    if own > MAJORITY:
        text = f"Claim costs are projected from {pooled}"
        return f"{text}. The projection also puts {mixed}" if mixed else text
    rest = f"The other {own:.0%}" if own >= 0.01 else "Under 1%"
    # Until responses were borrowed, only the pooled model followed the indices.
    if followed and all(each.links is not None and "complement" in each.links for each in members):
        lead = f"Claim costs are projected from {followed} and their own trend"
        return f"{lead}, with {mixed}. {rest} is on the pooled model"
    return f"Claim costs are projected with {mixed}. {rest} is on {pooled}"


def _components(segment: SegmentForecast) -> str:
    """Empty if none is selected, or if the segment lacks the components."""
    components = {
        "frequency_severity": ("f", "frequency and severity"),
        "indemnity_medical": ("fs_medical", "indemnity and medical"),
    }
    column, name = components.get(segment.selections.apart or "", ("", ""))
    return name if column and column in segment.projection else ""
