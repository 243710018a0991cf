"""The German client takes XRechnung."""

from invup.firm_admin.services import update_firm
from rates.directory.clients.services import update_client
from rates.models import EInvoiceProfile
from reports.demo.setup import Demo


def choose_a_profile(demo: Demo) -> None:
    update_firm(actor=demo.owner, contact_name=demo.owner.name, phone="+1 617 555 0100")
    update_client(
        actor=demo.owner,
        client_id=demo.clients["Beispiel Maschinenbau GmbH"].pk,
        einvoice_profile=EInvoiceProfile.XRECHNUNG,
        buyer_reference="Kostenstelle 4000",
    )
