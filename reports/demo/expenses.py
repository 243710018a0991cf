"""What the demo firm's people spend, bill on and are paid back."""

from datetime import date, timedelta
from decimal import Decimal
from io import BytesIO
from typing import Any

from PIL import Image, ImageDraw

from reports.demo.setup import Demo
from timeentries.expenses.categories import save_category
from timeentries.expenses.models import Expense
from timeentries.expenses.paying_back import mark_paid_back
from timeentries.expenses.receipt_files import read_receipt
from timeentries.expenses.receipts import add_receipt
from timeentries.expenses.services import add_expense


def add_categories(demo: Demo) -> None:
    save_category(actor=demo.owner, name="Hotels", markup_percent=Decimal(10))
    save_category(actor=demo.owner, name="Mileage", unit="km", unit_price=Decimal("0.45"))


def log_a_trip(demo: Demo, day: date, *, is_paid_back: bool) -> None:
    sam, ines = demo.members["Sam Specimen"], demo.members["Inès Fictive"]

    def spend(category: str, note: str, **values: Any) -> Expense:
        return add_expense(
            actor=values.pop("actor", sam),
            project=demo.projects["Due diligence"],
            date=day,
            category=category,
            note=note,
            billable=True,
            reimbursable=True,
            **values,
        )

    hotel = spend("Hotels", "Four nights in Testburg", amount=Decimal(640))
    file = read_receipt("hotel.png", _receipt(f"Hotel Placeholder\n\n{day}\n4 nights\n\nPaid 640.00 USD"))
    add_receipt(actor=sam, expense_id=hotel.pk, file=file)
    spent = [
        hotel,
        spend("Mileage", "To the factory and back", quantity=Decimal(123)),
        spend("Travel", "Train to the supplier", actor=ines, amount=Decimal(100), currency="EUR"),
    ]
    if is_paid_back:
        mark_paid_back(actor=demo.owner, expense_ids=[each.pk for each in spent], paid_on=day + timedelta(7))


def _receipt(text: str) -> bytes:
    paper = Image.new("L", (600, 800), 245)
    ImageDraw.Draw(paper).multiline_text((60, 80), text, fill=30, font_size=44)
    paper.save(png := BytesIO(), "PNG")
    return png.getvalue()
