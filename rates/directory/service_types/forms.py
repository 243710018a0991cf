from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from invup.models import Member
from invup.web.fields import RateField
from rates.chain import Scope
from rates.editing.proposals import Proposal
from rates.models import Service
from rates.pages.name_fields import name_field
from rates.pages.rate_forms.forms import RateSheet
from rates.pages.rate_forms.groups import Overrides
from rates.queries import load_rate_book


def _billable_field() -> forms.BooleanField:
    help_text = "Time on a non-billable service is worth 0, whatever rates are set."
    return forms.BooleanField(required=False, initial=True, help_text=help_text)


class NewServiceForm(forms.Form):
    name = name_field()
    rate = RateField(help_text="Leave it empty to bill at the project's, client's or member's rate.")
    billable = _billable_field()

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        self.fields["rate"].label = f"Hourly rate in {actor.firm.currency}"


class ServiceSheet(RateSheet):
    name = name_field(autofocus=False)
    billable = _billable_field()

    def __init__(self, data: Any, *, actor: Member, today: date, service: Service, currency: str) -> None:
        super().__init__(data, actor=actor, book=load_rate_book(actor.firm, project_ids=[]), today=today)
        self.service = service
        self.initial.update(name=service.name, billable=service.billable)
        self.compare("billable")
        self.fields["billable"].help_text += " This applies to all of its time that is not locked."
        self.own = self.add_rate("rate", "Hourly rate", Scope(service_id=service.pk), currency)
        self.own_day = self.add_day_rate("day", "Day rate", self.own.scope, currency)
        self.member_rates = Overrides(self, self.own, service.name, self._prefill)

    def _prefill(self, member_id: int) -> Decimal | None:
        if (service_rate := self.typed("rate")) is not None:
            return service_rate
        return self.rate_today(Scope(member_id=member_id), "bill_rate", self.own.currency)

    def proposal(self) -> Proposal:
        billable = self.typed("billable")
        return Proposal(
            self.changes(), {} if billable == self.service.billable else {self.service.pk: billable}
        )
