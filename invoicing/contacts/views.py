from django.http import HttpResponse
from django.shortcuts import render

from invoicing.contacts import services
from invoicing.contacts.forms import ContactForm
from invoicing.contacts.queries import contacts_of
from invoicing.sending.queries import is_reminded
from invoicing.sending.recipients import AddressBook
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.queries import clients_of


@firm_view(Permission.INVOICE)
def of_client(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    context = {"client": client, "book": AddressBook(client), "is_reminded": is_reminded(client)}
    return render(request, "contacts/of_client.html", context)


@firm_view(Permission.INVOICE, FORM)
def create(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    form, back = ContactForm(posted(request), book=AddressBook(client)), _client_page(request, client_id)
    if form.is_valid():
        with refusals_on(form):
            contact = services.create_contact(actor=request.member, client_id=client_id, **form.cleaned_data)
            return done(request, back, f"Added {contact}.")
    return render_form(request, "contacts/form.html", {"form": form, "back": back})


@firm_view(Permission.INVOICE, FORM)
def edit(request: FirmRequest, client_id: int, contact_id: int) -> HttpResponse:
    contact, back = (
        find(contacts_of(request.member, client_id), pk=contact_id),
        _client_page(request, client_id),
    )
    form = ContactForm(posted(request), book=AddressBook(contact.client), contact=contact)
    if form.is_valid():
        with refusals_on(form):
            contact = services.update_contact(
                actor=request.member, client_id=client_id, contact_id=contact_id, **form.cleaned_data
            )
            return done(request, back, f"Saved {contact}.")
    return render_form(request, "contacts/form.html", {"form": form, "contact": contact, "back": back})


@firm_view(Permission.INVOICE, FORM)
def delete(request: FirmRequest, client_id: int, contact_id: int) -> HttpResponse:
    contacts, back = contacts_of(request.member, client_id), _client_page(request, client_id)
    contact = find(contacts, pk=contact_id)
    if request.method == "POST":
        services.delete_contact(actor=request.member, client_id=client_id, contact_id=contact_id)
        return done(request, back, f"Removed {contact}.")
    context = {
        "title": f"Remove {contact}?",
        "contact": contact,
        "afterwards": AddressBook(contact.client, contacts.exclude(pk=contact_id)),
        "action": "Remove contact",
        "danger": True,
        "cancel_url": back,
    }
    return render(request, "contacts/delete.html", context)


def _client_page(request: FirmRequest, client_id: int) -> str:
    return request.firm.url("clients:show", client_id)
