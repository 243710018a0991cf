from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q

from invup.firms.queries import members_of
from invup.models import Member
from invup.web.fields import DayField, MultiPicker, Picker, RateField, choice_picker, currency_choices, offer
from invup.web.stale_edits import EditForm
from rates.chain import Scope
from rates.directory.projects.queries import assigned_by_service
from rates.models import Project, Service
from rates.pages.name_fields import name_field
from rates.pages.rate_forms.forms import RateInput, RateSheet
from rates.pages.rate_forms.groups import Team
from rates.queries import clients_of, load_rate_book, services_of


class ProjectForm(EditForm):
    name = name_field()
    client = Picker(
        required=False, empty_label="No client", help_text="Only a client's time can be invoiced."
    )
    rate = RateField(label="Hourly rate", help_text="Empty uses the client's, member's or firm's rate.")
    currency = choice_picker(currency_choices, empty="Automatic", help_text="The client's, else the firm's.")
    uses_services = forms.BooleanField(
        label="Use services", required=False, help_text="Each service then has its own rate and members."
    )
    services = MultiPicker()

    def __init__(self, data: Any, *, actor: Member, project: Project | None = None, **options: Any) -> None:
        super().__init__(data, **options)
        self.project, self.is_editing = project, project is not None
        client_id, service_ids = None, []
        if project:
            client_id, service_ids = project.client_id, list(project.services.values_list("pk", flat=True))
            self._edit(project, service_ids)
            self._offer_managers(actor, project)
        offer(
            self,
            client=clients_of(actor).filter(Q(archived=False) | Q(pk=client_id)),
            services=services_of(actor).filter(Q(archived=False) | Q(pk__in=service_ids)),
        )

    def _edit(self, project: Project, service_ids: list[int]) -> None:
        del self.fields["rate"]
        self.fields["currency"] = choice_picker(
            currency_choices,
            help_text="Logged time keeps its currency. New time needs rates in the new one.",
        )
        self.fields["client"].help_text = "Unbilled work goes along to a new client."
        self.fields["uses_services"].help_text += " Switching reprices time that is not locked."
        self.fields["locked_until"] = DayField(
            label="Lock date",
            required=False,
            help_text="Only owners and admins can log, change or delete this project's time on or before it.",
        )
        self.initial = forms.model_to_dict(
            project, ["name", "client", "currency", "uses_services", "locked_until"]
        )
        self.initial["services"] = service_ids

    def _offer_managers(self, actor: Member, project: Project) -> None:
        self.initial["managers"] = ids = list(project.project_managers.values_list("member", flat=True))
        self.fields["managers"] = MultiPicker(
            members_of(actor).filter(Q(is_active=True) | Q(pk__in=ids)),
            help_text="They see and approve this project's time, expenses and drafts, but not its costs.",
        )

    def suggest_client(self) -> None:
        """A firm's only client, as a first project without one would leave its time unbillable."""
        widget = self.fields["client"].widget
        # Listed once, so that drawing the picker does not query again. Without `iter`, `list` counts first.
        _, *clients = widget.choices = list(iter(widget.choices))
        if len(clients) == 1 and not self.initial.get("client"):
            self.initial["client"] = clients[0][0].value

    def clean(self) -> None:
        if self.project is None and not self.cleaned_data["uses_services"]:
            self.cleaned_data["services"] = []


@dataclass(frozen=True)
class ServiceCard:
    service: Service
    own: RateInput
    team: Team


class ProjectSheet(RateSheet):
    def __init__(self, data: Any, *, actor: Member, today: date, project: Project) -> None:
        book = load_rate_book(actor.firm, project_ids=[project.pk])
        super().__init__(data, actor=actor, book=book, today=today)
        scope, assigned = Scope(project_id=project.pk), assigned_by_service(project)
        title = "Day rate" if project.counts_days else "Hourly rate"
        self.own = self.add_rate("rate", title, scope, project.currency)
        self.own_cost = self.add_rate("cost", "Cost rate", scope, actor.firm.currency, "cost_rate")
        self.team = Team(self, "members", self.own, project.name, assigned[None])
        self.cards = []
        for service in services_of(actor).filter(projects=project) if project.uses_services else ():
            name, label = f"service-{service.pk}", f"{title} for {service}"
            own = self.add_rate(
                f"{name}-rate", label, scope._replace(service_id=service.pk), project.currency
            )
            team = Team(self, f"{name}-members", own, service.name, assigned[service.pk], parent=self.team)
            self.cards.append(ServiceCard(service, own, team))

    def reassignments(self) -> list[tuple[Service | None, list[Member]]]:
        teams = [(None, self.team), *((card.service, card.team) for card in self.cards)]
        return [
            (service, [self.members_by_id[pk] for pk in team.assigned])
            for service, team in teams
            if team.reassigned
        ]
