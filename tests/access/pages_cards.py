from django.utils import timezone

from invoicing.cards.models import CardPayment, CardSettings
from invup.roles import Role
from invup.runtime.encryption import encrypt
from tests.access.pages_sending import LINK
from tests.access.walk import VISITOR, Page, row

KEYS = {"api_key": "rk_test_standin_fictional", "webhook_secret": "whsec_standin_fictional"}


@row
def card_settings(world):
    secrets = {"api_secret": encrypt(KEYS["api_key"]), "webhook_secret": encrypt(KEYS["webhook_secret"])}
    return CardSettings.objects.create(firm=world.firm, is_test=True, **secrets)


@row
def card_payment(world):
    values = {"amount": 100, "started_at": timezone.now(), "is_test": True, "state": "paid"}
    return CardPayment.objects.create(firm=world.firm, invoice=world.client_link.invoice, **values)


PAGES = [
    Page("cards:settings", Role.ADMIN, data=lambda world: world.card_payment and KEYS),
    Page("cards:switch", Role.ADMIN, method="post", data=lambda world: world.card_settings and {"to": "off"}),
    Page("cards:remove", Role.ADMIN),
    Page("public_invoice:pay", VISITOR, LINK, method="post"),
    Page("public_invoice:paid", VISITOR, (*LINK, lambda world: world.card_payment.key)),
    Page("stripe_webhook", VISITOR, LINK[:1]),
]
