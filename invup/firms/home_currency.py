from invup.firms.models import Firm
from invup.refusals import Refusal


def fix_home_currency(firm: Firm) -> None:
    """Called with a firm's first entry, whose cost is recorded in this currency."""
    if firm.currency_is_fixed:
        return
    if not Firm.objects.filter(pk=firm.pk, currency=firm.currency).update(currency_is_fixed=True):
        raise Refusal("The firm's home currency has just changed. Reload the page and try again.")
    firm.currency_is_fixed = True
