"""The figures of a row or a product, and how they change from period to period."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, Self

from invoicing.products.models import Calculation, DatedTerms, Pricing


class RowTerms(NamedTuple):
    """What is dated. Which time a row counts, its name and its taxes are not."""

    # Empty while the row is not part of its contract.
    calculation: str = ""
    price: Decimal | None = None
    quantity: Decimal = Decimal(1)
    minimum_seconds: int | None = None
    included_seconds: int | None = None
    carry_over: bool = False
    overage_rate: Decimal | None = None

    @classmethod
    def of(cls, source: Pricing | DatedTerms, **others: Any) -> "RowTerms":
        own = {name: getattr(source, name) for name in cls._fields if hasattr(source, name)}
        return cls(**own | others)

    @property
    def bills_time(self) -> bool:
        return self.calculation not in ("", Calculation.FIXED)

    def differences(self, other: "RowTerms") -> set[str]:
        """All of them when the calculation differs, as figures mean something only with their own."""
        names = {name for name in self._fields if getattr(self, name) != getattr(other, name)}
        return set(self._fields) if "calculation" in names else names


ABSENT = RowTerms()


class Span(NamedTuple):
    """Terms for the periods that begin on or after `since`, and before `until`."""

    since: date
    until: date
    terms: RowTerms


@dataclass(frozen=True)
class Timeline:
    """Its spans run without a gap from `date.min` to `date.max`, and no two neighbours are alike."""

    spans: tuple[Span, ...]

    @classmethod
    def of(cls, earlier: Iterable[DatedTerms], latest: RowTerms) -> Self:
        steps = sorted((each.until, RowTerms.of(each)) for each in earlier)
        return cls._joined([*steps, (date.max, latest)])

    @classmethod
    def _joined(cls, steps: Iterable[tuple[date, RowTerms]]) -> Self:
        spans: list[Span] = []
        for until, terms in steps:
            since = spans[-1].until if spans else date.min
            if until <= since:
                continue
            if spans and spans[-1].terms == terms:
                since = spans.pop().since
            spans.append(Span(since, until, terms))
        return cls(tuple(spans))

    @property
    def earlier(self) -> tuple[Span, ...]:
        return self.spans[:-1]

    @property
    def latest(self) -> Span:
        return self.spans[-1]

    def onwards(self, day: date) -> Iterator[RowTerms]:
        return (span.terms for span in self.spans if day < span.until)

    def on(self, day: date) -> RowTerms:
        return next(self.onwards(day))

    def changed(
        self, since: date, new: RowTerms, names: Collection[str] = RowTerms._fields, until: date = date.max
    ) -> Self:
        """With the named figures of `new` between those days."""

        def within(terms: RowTerms) -> RowTerms:
            if terms.calculation == new.calculation:
                return terms._replace(**{name: getattr(new, name) for name in names})
            return new if "calculation" in names else terms

        return self._joined(
            step
            for span in self.spans
            for step in (
                (min(span.until, since), span.terms),
                (min(span.until, until), within(span.terms)),
                (span.until, span.terms),
            )
        )

    def moved(self, to: Callable[[date], date]) -> Self:
        """With each change on another day, such as the first of its period."""
        return self._joined([*((to(span.until), span.terms) for span in self.earlier), self.latest[1:]])
