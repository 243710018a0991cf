"""Look-alikes of the ECB's files, with made-up rates."""

from datetime import date
from decimal import Decimal
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from rates.exchange.services import set_exchange_rate
from rates.models import ExchangeRate

FRIDAY, MONDAY = date(2026, 3, 27), date(2026, 3, 30)
ONE_DAY = b"Date, USD, GBP, \n30 March 2026, 1.2000, 0.90000, \n"
HISTORY = b"Date,USD,CYP,GBP,\n2026-03-30,1.2,N/A,0.9,\n2026-03-27,1.25,N/A,0.875,\n"
XML = b"""<?xml version="1.0" encoding="UTF-8"?>
<g:Envelope xmlns:g="urn:example:envelope" xmlns="urn:example:rates"><Cube><Cube time='2026-03-30'>
<Cube currency='USD' rate='1.2000'/><Cube currency='GBP' rate='0.90000'/>
</Cube></Cube></g:Envelope>"""


def zipped(files):
    with ZipFile(buffer := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def enter(actor, base, units, currency, day=MONDAY):
    return set_exchange_rate(actor=actor, day=day, base=base, currency=currency, units=Decimal(units))


def stored():
    return {(rate.day, str(rate), rate.origin) for rate in ExchangeRate.objects.all()}
