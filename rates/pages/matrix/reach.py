"""Why no new time can get a rate, although today is one of its days."""

from functools import cached_property

from invup.models import Firm
from rates.models import Project, ProjectService, Rate
from rates.units import RateUnit


class Reach:
    """Each answer is a sentence, or empty for a rate that can apply. Load a rate's parts along with it."""

    def __init__(self, firm: Firm) -> None:
        self.firm = firm

    def why_no_cost(self, rate: Rate) -> str:
        if rate.currency != self.firm.currency:
            return f"Costs are in {self.firm.currency}."
        return out_of_use(rate)

    def why_no_bill(self, rate: Rate) -> str:
        return (
            out_of_use(rate)
            or self._wrong_currency(rate)
            or self._wrong_unit(rate)
            or self._wrong_service(rate)
        )

    def _wrong_currency(self, rate: Rate) -> str:
        """A firm's or client's own currency counts, as its next project will have it."""
        code = rate.currency
        if rate.project:
            return "" if rate.project.currency == code else f"The project bills in {rate.project.currency}."
        if rate.client:
            in_use = code == rate.client.currency or (rate.client_id, code) in self._billed
            return "" if in_use else f"No active project of this client bills in {code}."
        in_use = code == self.firm.currency or any(code == each for _, each in self._billed)
        return "" if in_use else f"No active project bills in {code}."

    def _wrong_unit(self, rate: Rate) -> str:
        if rate.project:
            counted = rate.project.get_rate_unit_display().lower()
            return "" if rate.project.rate_unit == rate.unit else f"The project counts in {counted}."
        if rate.unit == RateUnit.HOUR or any(
            code == rate.currency and rate.client_id in (None, client_id) for client_id, code in self._in_days
        ):
            return ""
        return f"No active project {'of this client ' if rate.client else ''}counts days in {rate.currency}."

    def _wrong_service(self, rate: Rate) -> str:
        if not rate.service:
            return ""
        if not rate.service.billable:
            return "The service is non-billable."
        offers = self._offers.get((rate.service.pk, rate.currency), set())
        if not rate.project:
            return "" if offers else f"No active project offers this service in {rate.currency}."
        if not rate.project.uses_services:
            return "The project does not use services."
        return "" if rate.project_id in offers else "The project does not offer this service."

    @cached_property
    def _billed(self) -> set[tuple[int | None, str]]:
        projects = Project.objects.filter(firm=self.firm, archived=False)
        return set(projects.values_list("client_id", "currency").distinct())

    @cached_property
    def _in_days(self) -> set[tuple[int | None, str]]:
        projects = Project.objects.filter(firm=self.firm, archived=False, rate_unit=RateUnit.DAY)
        return set(projects.values_list("client_id", "currency").distinct())

    @cached_property
    def _offers(self) -> dict[tuple[int, str], set[int]]:
        """The projects that price time by a service, by that service and their currency."""
        rows = ProjectService.objects.filter(
            firm=self.firm, project__archived=False, project__uses_services=True
        )
        offers: dict[tuple[int, str], set[int]] = {}
        for service_id, code, project_id in rows.values_list("service_id", "project__currency", "project_id"):
            offers.setdefault((service_id, code), set()).add(project_id)
        return offers


def out_of_use(rate: Rate) -> str:
    for noun, part in {"client": rate.client, "project": rate.project, "service": rate.service}.items():
        if part and part.archived:
            return f"The {noun} is archived."
    return "The member is deactivated." if rate.member and not rate.member.is_active else ""
