from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.utils import timezone
from django.utils.crypto import salted_hmac

from invup.models import Firm
from invup.refusals import Refusal
from invup.runtime.console import progress
from reports.demo import cast
from reports.demo.build import build_demo


class Command(BaseCommand):
    help = "Add a demo firm, unless there is one, and print how to sign in."

    def handle(self, **options: Any) -> None:
        # The same at each start, but different on each installation, which may be reachable by others.
        password = salted_hmac("demo password", cast.SLUG, algorithm="sha256").hexdigest()[:12]
        firm = Firm.objects.filter(slug=cast.SLUG).first()
        if firm is None:
            progress("Making the demo firm…")
            firm = build_demo(now=timezone.now(), password=password)
        elif firm.email != cast.FIRM["email"]:
            raise Refusal(
                f"The firm at /f/{cast.SLUG}/ is not the demo. Use another INVUP_HOME for the demo."
            )
        self.stdout.write(f"Demo firm: {settings.BASE_URL}{firm.url('home')}")
        self.stdout.write(f"Sign in with the password {password} as:")
        for person in cast.PEOPLE[:3]:
            self.stdout.write(f"  {person.email} ({person.role})")
