from invoicing.invoices.drafts import add_line, edit_draft
from invup.firm_admin.services import update_firm
from rates.directory.clients.services import update_client
from tests.factories import InvoiceFactory
from tests.rows import configure


def names_on(invoice):
    return list(invoice.lines.order_by("position").values_list("name", flat=True))


def test_invups_own_line_names_are_in_the_clients_language(accountant, customer, project, work, take_deposit):
    configure(customer, language="de")
    assert names_on(take_deposit()) == [f"Anzahlung für {project.name}"]
    draft = InvoiceFactory(actor=accountant, client=customer, grouping="single")
    assert names_on(draft) == [
        f"{project.name} (02.03.2026 – 09.03.2026)",
        "Abzüglich Anzahlung: Rechnung 0001 vom 01.03.2026",
    ]


def test_a_drafts_names_follow_each_change_of_language(admin, customer, project, work, take_deposit):
    take_deposit()
    draft = InvoiceFactory(actor=admin, client=customer, grouping="single")
    add_line(actor=admin, invoice_id=draft.pk, name="Deposit for keys", quantity=1, unit_price=5)

    def names(period, deduction):
        return [f"{project.name} ({period})", "Deposit for keys", deduction]

    english = names("Mar 2 – Mar 9, 2026", "Less deposit: invoice 0001 of Mar 1, 2026")
    assert names_on(draft) == english
    update_firm(actor=admin, language="nl")
    dutch = names("2 mrt 2026 – 9 mrt 2026", "Verrekening voorschot: factuur 0001 van 1 mrt 2026")
    assert names_on(draft) == dutch
    update_client(actor=admin, client_id=customer.pk, language="de")
    german = names("02.03.2026 – 09.03.2026", "Abzüglich Anzahlung: Rechnung 0001 vom 01.03.2026")
    assert names_on(draft) == german
    edit_draft(actor=admin, invoice_id=draft.pk, language="en")
    update_client(actor=admin, client_id=customer.pk, language="fr")
    assert names_on(draft) == english
