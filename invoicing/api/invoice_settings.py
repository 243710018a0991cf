from pydantic import Field

from invoicing.defaults.queries import settings_of
from invoicing.setup.services import update_settings
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Text
from invup.api.routing import Routes
from invup.api.schemas import Body, Shown
from invup.roles import Permission

routes = Routes("Firm")


class ShownInvoiceSettings(Shown):
    iban: str
    bic: str
    bank_name: str
    account_number: str
    bank_code: str
    bank_details: str
    tax_currency: str


class InvoiceSettingsChanges(Body):
    shown_as = ShownInvoiceSettings

    iban: Text = UNSET
    bic: Text = UNSET
    bank_name: Text = UNSET
    account_number: Text = UNSET
    bank_code: Text = Field(UNSET, description="The routing number, sort code or such of the firm's country.")
    bank_details: Text = UNSET
    tax_currency: Text = Field(UNSET, description="What VAT is declared in. Empty is the country's currency.")


@routes.add("GET", "invoice-settings", Permission.INVOICE)
def get_invoice_settings(request: ApiRequest) -> ShownInvoiceSettings:
    return ShownInvoiceSettings.of(settings_of(request.member.firm))


@routes.add("PATCH", "invoice-settings", Permission.MANAGE_FIRM)
def change_invoice_settings(request: ApiRequest, body: InvoiceSettingsChanges) -> ShownInvoiceSettings:
    """Drafts follow the change. Issued invoices do not."""
    return ShownInvoiceSettings.of(update_settings(actor=request.member, **body.given()))
