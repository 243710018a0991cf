from invoicing.invoices.models import NumberSeries
from invup.models import Firm


def take_next_number(firm: Firm) -> str:
    """Holds the series until the transaction ends, so numbers have no gaps."""
    series, _ = NumberSeries.objects.select_for_update().get_or_create(firm=firm)
    number = series.next_number
    series.next_number += 1
    series.save()
    return f"{number:04}"
