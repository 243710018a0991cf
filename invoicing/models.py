from invoicing.invoices.models import Invoice, Line, Link, NumberSeries

__all__ = ["Invoice", "Line", "Link", "NumberSeries"]
