"""The bases of what operations take and give."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar, get_args

from django.db.models import Model, QuerySet
from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, model_validator

from invup.api.fields import UNSET, Country, Name, Text, Whole
from invup.refusals import Invalid

Row = TypeVar("Row", bound=Model)
Item = TypeVar("Item", bound="Shown")


class Shown(BaseModel):
    """An answer. A field with a default is one that some roles may not see: it is absent unless passed."""

    # Fields that follow the clock. They stay out of the `ETag`, which could otherwise never be matched.
    untagged: ClassVar[set[str]] = set()

    @classmethod
    def of(cls, row: object, **values: Any) -> Self:
        """The fields that have no default, and are not among the values, are read from the row."""
        wanted = (name for name, field in cls.model_fields.items() if field.is_required())
        return cls(**{name: getattr(row, name) for name in wanted if name not in values}, **values)

    @classmethod
    def of_each(cls, rows: Iterable[object]) -> list[Self]:
        return [cls.of(row) for row in rows]


class Body(BaseModel):
    """A request's JSON."""

    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)
    # Its other fields are ignored, so that what a GET gave can be sent back.
    shown_as: ClassVar[type[Shown]] = Shown

    @model_validator(mode="before")
    @classmethod
    def _drop_what_says_nothing(cls, sent: Any, info: ValidationInfo) -> Any:
        if not isinstance(sent, dict) or not info.context:
            return sent
        read_only = cls.shown_as.model_fields.keys() - cls.model_fields.keys()
        if sent and sent.keys() <= read_only:
            raise ValueError(f"Only read-only fields were sent: {', '.join(sent)}")
        left_out = set(read_only)
        if info.context["request"].method == "POST":
            # Many clients write null for what they leave out.
            never_null = (n for n, f in cls.model_fields.items() if type(None) not in get_args(f.annotation))
            left_out |= {name for name in never_null if sent.get(name) is None}
        return {name: value for name, value in sent.items() if name not in left_out}

    def given(self, *, but: Iterable[str] = (), **among: QuerySet[Any]) -> dict[str, Any]:
        """The fields that were sent, as a service's arguments.

        With `project=projects`, `project_id` becomes `project`; with `topics=topics`, `topic_ids` `topics`.
        """
        values = {name: value for name, value in self if name in self.model_fields_set - set(but)}
        for name, rows in among.items():
            if (field := f"{name}_id") in values:
                pk = values.pop(field)
                values[name] = None if pk is None else rows_among(rows, [pk], field)[0]
            elif (field := f"{name.removesuffix('s')}_ids") in values:
                values[name] = rows_among(rows, values.pop(field), field)
        return values


def rows_among(rows: QuerySet[Row], ids: Iterable[int], field: str) -> list[Row]:
    wanted = set(ids)
    found = list(rows.filter(pk__any=wanted))
    if missing := wanted - {row.pk for row in found}:
        raise Invalid(f"This firm has no {rows.model._meta.verbose_name} {min(missing)}.", field=field)
    return found


class Listing(BaseModel, Generic[Item]):
    items: list[Item]
    count: int = Field(description="Of all that match, not only of this page.")


class Paging(BaseModel):
    """A list's query. Each further field is a filter on the column of its name, or on its lookup."""

    lookups: ClassVar[dict[str, str]] = {}

    limit: Annotated[int, Field(ge=1, le=1000)] = 100
    offset: Whole = 0

    def filters(self) -> dict[str, Any]:
        return {name: value for name, value in self if name not in Paging.model_fields and value is not None}

    def narrow(self, rows: QuerySet[Row]) -> QuerySet[Row]:
        return rows.filter(**{self.lookups.get(name, name): value for name, value in self.filters().items()})

    def page(self, rows: QuerySet[Row], show: Callable[[list[Row]], Iterable[Item]]) -> Listing[Item]:
        """`show` gets the whole page, so that it can load what the rows need in one go."""
        rows = self.narrow(rows)
        return Listing(
            items=list(show(list(rows[self.offset : self.offset + self.limit]))), count=rows.count()
        )


class RecordQuery(Paging):
    """For what has a name and can be archived."""

    lookups = {"name": "name__iexact"}

    name: Name = UNSET
    include_archived: bool = False

    def filters(self) -> dict[str, Any]:
        filters = super().filters()
        return filters if filters.pop("include_archived") else {**filters, "archived": False}


class ShownParty(Shown):
    legal_name: str
    email: str
    address_line1: str
    address_line2: str
    city: str
    region: str
    postal_code: str
    country: str
    tax_id: str
    registration_number: str
    electronic_address: str


class PartyBody(Body):
    legal_name: Text = UNSET
    email: Text = UNSET
    address_line1: Text = UNSET
    address_line2: Text = UNSET
    city: Text = UNSET
    region: Text = UNSET
    postal_code: Text = UNSET
    country: Country = UNSET
    tax_id: Text = UNSET
    registration_number: Text = Field(UNSET, description="In the register of companies, such as a SIREN.")
    electronic_address: Text = Field(UNSET, examples=["0208:0123456749"])
