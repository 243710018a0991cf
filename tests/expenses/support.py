from datetime import date
from decimal import Decimal
from io import BytesIO

import typst
from PIL import Image

from rates.exchange.services import set_exchange_rate
from timeentries.expenses.receipt_files import read_receipt
from timeentries.expenses.receipts import add_receipt
from timeentries.expenses.services import add_expense

DAY = date(2026, 3, 11)


def spend(actor, project, amount="640.00", **values):
    values = {"date": DAY, "category": "Travel", "amount": amount and Decimal(amount), **values}
    return add_expense(actor=actor, project=project, **values)


def euro_is(admin, dollars, day=DAY):
    set_exchange_rate(actor=admin, day=day, base="EUR", currency="USD", units=Decimal(dollars))


def photo(kind="JPEG", size=(60, 40), colour="red", **options):
    Image.new("RGB", size, colour).save(file := BytesIO(), kind, **options)
    return file.getvalue()


def pdf(pages=1):
    return typst.compile("#pagebreak()".join(f"Hotel Marigold, night {n}\n" for n in range(pages)).encode())


def attach(actor, expense, content=None, name="taxi.jpg"):
    return add_receipt(actor=actor, expense_id=expense.pk, file=read_receipt(name, content or photo()))
