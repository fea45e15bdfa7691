"""Typed figures that live in the URL, with each error shown at its field."""

import re
from dataclasses import dataclass
from typing import Literal

import dash_mantine_components as dmc
from dash import html

from pages.components.layout import Node
from pages.view import View
from rating.credibility import FieldError

_FIGURE = re.compile(r"-?(\d{1,3}(,\d{3})+|\d+|(?=\.\d))(\.\d*)?(e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Field:
    """`example` is used while the field is empty. Without one, `blank` says what empty means.

    A percentage under `least` may be meant as a fraction, so it needs its % sign.
    """

    name: str
    label: str
    example: str = ""
    unit: Literal["", "%", "$"] = ""
    blank: str = ""
    several: bool = False
    least: float = 0


class Form:
    def __init__(self, view: View, *fields: Field) -> None:
        self._query, self._fields = view.query, fields
        self._figures: dict[str, list[float]] = {}
        self.errors: dict[str, str] = {}
        for field in fields:
            text = self._query.get(field.name, "").strip() or field.example
            parts = re.split(r",?\s+|[;+]", text) if field.several else [text]
            try:
                self._figures[field.name] = [_figure(field, part) for part in parts if part]
            except FieldError as error:
                self.refuse(error)

    def __getitem__(self, name: str) -> float:
        return self._figures[name][0]

    def get(self, name: str) -> float | None:
        return next(iter(self._figures[name]), None)

    def all(self, name: str) -> list[float]:
        return self._figures[name]

    def refuse(self, error: FieldError) -> None:
        self.errors[error.field] = str(error)

    def draw(self) -> Node:
        # Text, not NumberInput, which would quietly drop what it cannot read.
        inputs = [
            dmc.TextInput(
                id={"query": field.name},
                label=field.label,
                value=self._query.get(field.name, ""),
                placeholder=field.example or field.blank,
                leftSection="$" if field.unit == "$" else None,
                rightSection="%" if field.unit == "%" else None,
                error=self.errors.get(field.name),
                debounce=True,
                className="several" if field.several else "",
            )
            for field in self._fields
        ]
        return html.Div(inputs, className="fields typed")


def _figure(field: Field, text: str) -> float:
    bare = text.removeprefix(field.unit).removesuffix(field.unit).strip()
    if not _FIGURE.fullmatch(bare):
        hint = " Put a space between amounts." * field.several
        raise FieldError(field.name, f"'{text}' is not a number.{hint}")
    number = float(bare.replace(",", ""))
    if 0 < abs(number) < field.least and not text.endswith("%"):
        cause = f"Type {100 * number:g} for {100 * number:g}%, or {number:g}% if you mean that."
        raise FieldError(field.name, cause)
    return number / (100 if field.unit == "%" else 1)
